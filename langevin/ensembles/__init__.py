"""Running many particles: their random streams, their blocks, and the workers that share them."""

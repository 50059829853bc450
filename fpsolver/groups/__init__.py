"""Fits to parts of an experiment: its groups of animals, and one half of them."""

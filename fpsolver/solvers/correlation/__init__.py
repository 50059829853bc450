"""Mean squared displacements and autocorrelations in the stationary state."""

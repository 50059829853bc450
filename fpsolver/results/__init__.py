"""The frozen answers of the solvers."""

"""The stationary density, with restarts or without."""

from fpsolver.solvers.stationary.question import discretize, prepare, stationary

__all__ = ["discretize", "prepare", "stationary"]

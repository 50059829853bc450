"""A first-passage time: its mean, and its distribution."""

from fpsolver.results.passage.time import PassageTime

__all__ = ["PassageTime"]

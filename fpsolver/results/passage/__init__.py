"""A first-passage time: its mean, and its distribution."""

from fpsolver.results.passage.time import PassageTime, start_text

__all__ = ["PassageTime", "start_text"]

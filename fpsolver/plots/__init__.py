"""Pictures of results. `figure` gives all panels of one; `write` saves them."""

from fpsolver.plots.figures import FORMATS, figure, write

__all__ = ["FORMATS", "figure", "write"]

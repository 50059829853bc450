"""The fractional Fokker-Planck equation of a searcher that steers by its home."""

from fpsolver.model import SearchModel, SteeredModel
from fpsolver.version import __version__

__all__ = ["SearchModel", "SteeredModel", "__version__"]

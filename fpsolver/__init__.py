"""The fractional Fokker-Planck equation of a searcher that steers by its home.

The public names are listed in `__init__.pyi`. They load on first use, so that the command line
starts at once and the PDE never loads Numba.
"""

import lazy_loader

from fpsolver.version import __version__ as __version__

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

"""Monte Carlo paths of a searcher that steers by its home, with stable noise in its heading.

The public names are listed in `__init__.pyi`. They load on first use, so that `langevin.checks`
serves the PDE without Numba.
"""

import lazy_loader

from langevin.version import __version__ as __version__

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
__all__.append("__version__")

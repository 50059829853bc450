"""The fractional Fokker-Planck equation of a searcher that steers by its home.

Names load on first use, so that the command line starts at once and the PDE never loads Numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fpsolver.version import __version__ as __version__

if TYPE_CHECKING:
    from fpsolver import theory as theory
    from fpsolver.crosscheck.checking import check as check
    from fpsolver.crosscheck.checking import compare as compare
    from fpsolver.discretization.operator import Operator as Operator
    from fpsolver.errors import ConvergenceError as ConvergenceError
    from fpsolver.errors import ToleranceWarning as ToleranceWarning
    from fpsolver.model import SearchModel as SearchModel
    from fpsolver.model import SteeredModel as SteeredModel
    from fpsolver.model.starts import Ring as Ring
    from fpsolver.plots.sweep import plot_sweep as plot_sweep
    from fpsolver.results.comparison import Comparison as Comparison
    from fpsolver.results.density import Density as Density
    from fpsolver.results.history import History as History
    from fpsolver.results.optimum import OptimalNoise as OptimalNoise
    from fpsolver.results.passage import PassageTime as PassageTime
    from fpsolver.results.spectrum import Spectrum as Spectrum
    from fpsolver.solvers.evolution.question import evolve as evolve
    from fpsolver.solvers.passage.optimal_noise import optimal_noise as optimal_noise
    from fpsolver.solvers.passage.radial import exit_time as exit_time
    from fpsolver.solvers.passage.radial import return_time as return_time
    from fpsolver.solvers.passage.search import search_time as search_time
    from fpsolver.solvers.spectrum.question import spectrum as spectrum
    from fpsolver.solvers.stationary import discretize as discretize
    from fpsolver.solvers.stationary import stationary as stationary
    from fpsolver.storage.files import load as load
    from fpsolver.storage.files import save as save
    from fpsolver.sweeps.running import sweep as sweep

_HOMES = {
    "check": "crosscheck.checking",
    "compare": "crosscheck.checking",
    "Operator": "discretization.operator",
    "ConvergenceError": "errors",
    "ToleranceWarning": "errors",
    "SearchModel": "model",
    "SteeredModel": "model",
    "plot_sweep": "plots.sweep",
    "Comparison": "results.comparison",
    "Density": "results.density",
    "History": "results.history",
    "OptimalNoise": "results.optimum",
    "PassageTime": "results.passage",
    "Spectrum": "results.spectrum",
    "Ring": "model.starts",
    "evolve": "solvers.evolution.question",
    "optimal_noise": "solvers.passage.optimal_noise",
    "exit_time": "solvers.passage.radial",
    "return_time": "solvers.passage.radial",
    "search_time": "solvers.passage.search",
    "spectrum": "solvers.spectrum.question",
    "discretize": "solvers.stationary",
    "stationary": "solvers.stationary",
    "load": "storage.files",
    "save": "storage.files",
    "sweep": "sweeps.running",
}
__all__ = [*_HOMES, "theory"]


def __getattr__(name: str) -> Any:
    if name == "theory":
        return import_module("fpsolver.theory")
    if name not in _HOMES:
        raise AttributeError(f"module 'fpsolver' has no attribute {name!r}")
    return getattr(import_module(f"fpsolver.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted([*globals(), *__all__])

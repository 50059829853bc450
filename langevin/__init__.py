"""Monte Carlo paths of a searcher that steers by its home, with stable noise in its heading."""

from langevin.questions.correlation import correlation
from langevin.questions.escape import escape_probability
from langevin.questions.noise import stable_noise
from langevin.questions.passage import exit_time, return_time, search_time
from langevin.questions.paths import simulate
from langevin.questions.stationary import stationary
from langevin.results.correlation import CorrelationSample
from langevin.results.escape import EscapeSample
from langevin.results.passage import PassageSample
from langevin.results.paths import Paths
from langevin.results.stationary import StationarySample
from langevin.version import __version__

__all__ = [
    "CorrelationSample",
    "EscapeSample",
    "PassageSample",
    "Paths",
    "StationarySample",
    "__version__",
    "correlation",
    "escape_probability",
    "exit_time",
    "return_time",
    "search_time",
    "simulate",
    "stable_noise",
    "stationary",
]

# The public names. Type checkers read this list, and so does `__init__.py`.

from . import plots as plots
from . import theory as theory
from .crosscheck.checking import check as check
from .crosscheck.checking import compare as compare
from .discretization.operator import Operator as Operator
from .errors import ConvergenceError as ConvergenceError
from .errors import ToleranceWarning as ToleranceWarning
from .fitting.question import fit as fit
from .model import SearchModel as SearchModel
from .model import SteeredModel as SteeredModel
from .model import SwitchingModel as SwitchingModel
from .model.starts import Ring as Ring
from .model.starts import Spot as Spot
from .results.comparison import Comparison as Comparison
from .results.correlation import Correlation as Correlation
from .results.density import Density as Density
from .results.escape import Escape as Escape
from .results.fit import Fit as Fit
from .results.history import History as History
from .results.optimum import OptimalNoise as OptimalNoise
from .results.passage import PassageTime as PassageTime
from .results.spectrum import Spectrum as Spectrum
from .results.swarm import Swarm as Swarm
from .solvers.correlation.question import correlation as correlation
from .solvers.evolution.question import evolve as evolve
from .solvers.passage.escape import escape_probability as escape_probability
from .solvers.passage.radial import exit_time as exit_time
from .solvers.passage.radial import return_time as return_time
from .solvers.search.optimal_noise import optimal_noise as optimal_noise
from .solvers.search.question import search_time as search_time
from .solvers.spectrum.question import spectrum as spectrum
from .solvers.stationary import discretize as discretize
from .solvers.stationary import stationary as stationary
from .solvers.swarm.question import swarm as swarm
from .storage.files import load as load
from .storage.files import save as save
from .sweeps.plot import plot_sweep as plot_sweep
from .sweeps.running import sweep as sweep
from .tracks.reading import read_tracks as read_tracks
from .tracks.tracks import Track as Track
from .tracks.tracks import Tracks as Tracks

__version__: str

# The public names. Type checkers read this list, and so does `__init__.py`.

from .questions.correlation import correlation as correlation
from .questions.escape import escape_probability as escape_probability
from .questions.noise import stable_noise as stable_noise
from .questions.passage import exit_time as exit_time
from .questions.passage import return_time as return_time
from .questions.passage import search_time as search_time
from .questions.paths import simulate as simulate
from .questions.stationary import stationary as stationary
from .questions.swarm import swarm as swarm
from .results.correlation import CorrelationSample as CorrelationSample
from .results.escape import EscapeSample as EscapeSample
from .results.passage import PassageSample as PassageSample
from .results.paths import Paths as Paths
from .results.stationary import StationarySample as StationarySample
from .results.swarm import SwarmSample as SwarmSample

__version__: str

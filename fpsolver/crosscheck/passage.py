"""A first-passage time against the simulator: its mean, its deviation and its survival curve."""

import math
from typing import Any, NamedTuple

import numpy as np

import langevin
from fpsolver.arrays import Floats
from fpsolver.crosscheck import statistics
from fpsolver.crosscheck.history import LOST_START
from fpsolver.model import Model
from fpsolver.model.recording import RecordedFunction
from fpsolver.results.comparison import Comparison, Inconclusive
from fpsolver.results.passage import PassageTime
from fpsolver.results.passage.start import StartedResult

_SHARES = (
    0.001,
    0.003,
    0.01,
    0.03,
    0.1,
    0.3,
    0.5,
    0.7,
    0.9,
)  # of the arrivals, by which the survival is compared
_BESIDE_ATOM = 0.02  # of its time; nearer to it, the simulator's step decides the side
_DRAWN = np.r_[0.001, 0.003, 0.01, np.linspace(0.02, 0.98, 25)]
# A skewed estimate lies low, with a small error, more often than Student's law says. To first
# order, the error must grow by this multiple of its skewness at the level at which a check fails.
_SKEW_ALLOWANCE = 1.5


class Row(NamedTuple):
    """`allowance` multiplies the simulator's error in the verdict."""

    quantity: str
    pde: float
    pde_error: float
    mc: float
    mc_error: float
    allowance: float = 1.0


def same_start(result: StartedResult, question: str, options: dict[str, Any]) -> dict[str, Any]:
    """The simulator's `options`, with the start of this result."""
    for name in options.keys() & {"start", "heading", "initial", "restart_rate"}:
        raise ValueError(
            f"{name} must be given to fpsolver.{question}, and not to check: both engines must "
            "answer the same question"
        )
    if isinstance(result.initial, RecordedFunction):
        raise ValueError(LOST_START.format(question))
    names = ("start", "heading") if result.initial is None else ("initial",)
    asked = {name: getattr(result, name) for name in (*names, "restart_rate")}
    return options | {name: value for name, value in asked.items() if value is not None}


def check(time: PassageTime, model: Model, **options: Any) -> Comparison:
    question = f"{time.question}_time"
    goal = {"radius": time.radius} | ({} if time.distance is None else {"distance": time.distance})
    sample = getattr(langevin, question)(model, **goal, **same_start(time, question, options))
    if sample.lower_bound:
        raise Inconclusive(
            f"{sample.unfinished} runs were unfinished, so the simulation gives only a lower "
            f"bound: raise max_time from {sample.max_time:.3g}"
        )
    rows, curves = [Row("mean", time.mean, time.error, sample.mean, sample.error)], {}
    if time.std and time.std_error is not None and np.ptp(sample.times):
        rows.append(Row("std", time.std, time.std_error, *_deviation(sample.times)))
    if time.curve and time.resolution:
        rows += _survival_rows(time, sample)
        arrival = sample.quantile(_DRAWN)
        curves = {"arrival": arrival, "survival": sample.survival(arrival)}
    quantity, *columns = zip(*rows, strict=True)
    pde, pde_error, mc, mc_error, allowance = np.array(columns)
    error = np.hypot(pde_error, allowance * mc_error)
    p_value = statistics.largest_deviation(mc - pde, error, sample.n)
    both = (pde, pde_error), (mc, mc_error)
    return statistics.side_by_side(time, sample, quantity, *both, curves, p_value)


def _deviation(times: Floats) -> tuple[float, float, float]:
    """The standard deviation, its standard error, and the allowance for its skewness."""
    std, squares = times.std(ddof=1), (times - times.mean()) ** 2
    spread = squares.std() * math.sqrt(times.size)
    skewness = ((squares - squares.mean()) ** 3).sum() / spread**3 if spread else 0.0
    return std, spread / times.size / (2 * std), 1 + _SKEW_ALLOWANCE * max(skewness, 0)


def _survival_rows(time: PassageTime, sample: Any) -> list[Row]:
    assert time.curve
    t = time.quantile(_SHARES)
    if atom := time.curve.atom:
        beside = atom[0] * (1 + _BESIDE_ATOM * np.array([-1, 1]))
        t = np.append(t[(t < beside[0]) | (t > beside[1])], beside)
    t = np.unique(t)
    chances, errors = time.survival(t), np.interp(t, time.curve.times, time.curve.errors)
    rows = []
    for at, chance, error, share in zip(t, chances, errors, sample.survival(t), strict=True):
        # The count of the first few arrivals is skewed, as Poisson's law is.
        skewness = abs(2 * chance - 1) / (spread := share_error(chance, sample.n)) / sample.n
        rows.append(Row(f"survival(t={at:.7g})", chance, error, share, spread, 1 + skewness))
    return rows


def share_error(chance: float, runs: int) -> float:
    """The standard error of a share of the runs. One more run allows for the tail of rare ones."""
    return math.sqrt(chance * (1 - chance) / runs + 1 / runs**2)

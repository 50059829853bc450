"""`predict`: any question, put to a fit."""

import math
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.errors import ConvergenceError
from fpsolver.numerics.progress import Progress, advance, reporting, require_progress, stage
from fpsolver.prediction.answers import LIMITS, Curve, own_errors, quantities
from fpsolver.prediction.copies import checked_seed
from fpsolver.prediction.placing import PlacedModel
from fpsolver.prediction.posing import Posed
from fpsolver.prediction.propagation import interval, variations
from fpsolver.results.experiment.prediction import Prediction
from fpsolver.results.fit import Fit

_STEPS = 2e8  # of particles, that all simulations of a prediction aim for together
_FEWEST_RUNS, _MOST_RUNS = 256, 16_384  # for one model
_RECORD = 40  # steps that take as long as recording and summing up one position
_ESTIMATE_WEIGHT = 3  # times as many runs go to the estimate as to any varied model
_LONGEST_RUN = 10  # times the longest of a trial


def predict(
    fit: Fit,
    question: str,
    *,
    method: str | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Prediction:
    """The answer for the typical animal, with 95% intervals from the fit's joint uncertainty.

    It holds within the fit's arena and in clock time. Places are in the tracks' coordinates, while
    `start`, `radius` and the other distances count from the home.

    question: the name of one, such as "return_time", "search_time" or "stationary".
    options: its keywords. "search_time" also takes target=(x, y) in place of distance.
    method: "mc" or "pde". By default the simulator answers, except that the PDE gives what is
        stationary where it takes the arena.

    Returns `estimates` and `intervals` by the names in the question's own summary.
    """
    seed, placed = checked_seed(seed), PlacedModel.of(fit)
    require_progress(progress)
    varied = [PlacedModel.of(fit, changes) for ends in variations(fit) for changes in ends]
    centred = not any(isinstance(each.model.arena, tuple) for each in (placed, *varied))
    posed = Posed.of(question, method, options, centred)
    with reporting(progress), stage(0, 1):
        settings, ample = _sampling(posed, placed, seed, len(varied))
        result = posed.ask(placed, **(settings | ample))
        curve, names = Curve.of(posed.question, result), tuple(quantities(result))
        centre, ends = _read(result, curve, placed), []
        for done, other in enumerate(varied):
            advance((done + _ESTIMATE_WEIGHT) / (len(varied) + _ESTIMATE_WEIGHT))
            answer = _answer_or_none(posed, other, settings)
            ends.append(centre * math.nan if answer is None else _read(answer, curve, other))

    # Runs that were cut short give a lower bound, which is then all that is known.
    bounded = np.isnan(centre)
    centre[bounded] = _read(result, curve, placed, bounds=True)[bounded]
    errors = np.append([own_errors(result)[name] for name in names], 0 * curve.axis)
    limits = np.transpose([LIMITS[name] for name in names] + [curve.limits] * curve.axis.size)
    low, high = interval(centre, np.reshape(ends, (-1, 2, centre.size)), errors, limits)
    high[bounded], count = limits[1, bounded], len(names)
    converged = not bounded.any() and result.summary().get("converged", True)
    return Prediction(
        model=placed.model,
        question=posed.question,
        asked=str(posed),
        method=posed.method,
        converged=bool(converged),
        quantity=names,
        estimate=centre[:count],
        low=low[:count],
        high=high[:count],
        labels=curve.labels,
        axis=np.array(curve.axis),
        curve=centre[count:],
        band=np.array([low[count:], high[count:]]),
        seed=seed,
        notes=(
            *_on_the_answer(posed, result, bool(np.isnan(ends).any()), centred),
            *_on_the_fit(fit),
        ),
    )


def _sampling(
    posed: Posed, placed: PlacedModel, seed: int, models: int
) -> tuple[dict[str, Any], dict[str, int]]:
    """The simulator's settings for a varied model, and those that differ for the estimate.

    A small trial shows the cost of a run. The clock is never asked, so a seed repeats the result.
    """
    settings: dict[str, Any] = {"seed": seed} if posed.method == "mc" else {}
    if not settings or _has_many_starts(posed.options.get("initial")):
        return settings, {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        trial = posed.ask(placed, n=_FEWEST_RUNS, seed=seed)
    budget = _STEPS / (models + _ESTIMATE_WEIGHT)
    if hasattr(trial, "max_time"):
        # If the trial's runs do not all end, longer ones would only raise a lower bound.
        affordable = trial.dt * budget / _FEWEST_RUNS
        longest = affordable if trial.lower_bound else _LONGEST_RUN * trial.times.max()
        settings["max_time"] = min(trial.max_time, longest or math.inf)
        steps = np.minimum(trial.times, settings["max_time"]).mean() / trial.dt
    elif hasattr(trial, "duration"):
        steps = (trial.burn_in + trial.duration) / trial.dt
    else:
        duration = getattr(trial, "burn_in", 0) + trial.times[-1]
        steps = duration / trial.dt + _RECORD * trial.times.size
    runs = int(np.clip(budget / max(steps, 1), _FEWEST_RUNS, _MOST_RUNS))
    return settings | {"n": runs}, {"n": _ESTIMATE_WEIGHT * runs}


def _has_many_starts(initial: Any) -> bool:
    """Then their number is that of the runs."""
    return isinstance(initial, tuple | list | np.ndarray) and any(np.size(v) > 1 for v in initial)


def _answer_or_none(posed: Posed, placed: PlacedModel, settings: dict[str, Any]) -> Any:
    """The estimate's own answer has shown that the arguments are sound, and given any warning."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return posed.ask(placed, **settings)
        except ValueError, ConvergenceError:
            return None


def _read(result: Any, curve: Curve, placed: PlacedModel, bounds: bool = False) -> Floats:
    """The quantities, with places in the tracks' coordinates, and then the curve."""
    shifts = {"mean_x": placed.home.real, "mean_y": placed.home.imag}
    values = [value + shifts.get(name, 0) for name, value in quantities(result, bounds).items()]
    return np.append(values, values[0] if curve.name in LIMITS else curve.read(result))


def _on_the_answer(posed: Posed, result: Any, open_ended: bool, centred: bool) -> Iterator[str]:
    if getattr(result, "lower_bound", False):
        yield (
            f"{result.unfinished / result.n:.1%} of the runs were still under way at the time "
            f"{result.max_time:.3g}, so the estimates are lower bounds, except for a median "
            "below that time."
        )
    elif open_ended:
        yield (
            "Some models within the fit's uncertainty have no answer, as when they hardly home. "
            "The intervals are open-ended for that reason."
        )
    if lengths := posed.default_lengths:
        used = " and ".join(f"{name}={value:g}" for name, value in lengths.items())
        yield f"By default, {used}, in the tracks' unit of length. Give what suits your animals."
    if posed.question == "search_time" and posed.target is None and not centred:
        yield "The target lies in the direction of +x from the home. Place it with target=(x, y)."


def _on_the_fit(fit: Fit) -> Iterator[str]:
    where = "on open ground, without a wall" if fit.arena is None else "within the wall"
    rests = f", with {1 - fit.moving_share:.0%} of it spent standing" * (fit.moving_share < 0.995)
    yield f"This is for the typical animal, {where}, in clock time{rests}."
    if not fit.converged:
        yield "The fit had not settled, so this should not be relied on."
    if not fit.homing:
        yield "The fit found no significant homing."
    if not fit.adequate:
        yield (
            "The tracks do not turn quite as the model does, and the intervals leave that out. A "
            "score on held-out tracks shows how far its predictions can be trusted."
        )
    if fit.correlation is None:
        yield "This fit holds no correlations, so its errors were taken to be independent."

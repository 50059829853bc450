"""Survival curves of seeded random models, against references that share no grid with them.

Each curve meets the simulator from its first arrivals on, and the mean time, which is another solve
on other grids. Every few curves also meet a solve with a fifth of the tolerance. The last ones are
Brownian, inside and outside a disc, and meet the exact law.

    python -m validation.survey.survival [--models 300] [--first 0] [--runs 200000] [--finer 5]
                                         [--seed 1]
"""

import argparse
import math
import sys
import time
import warnings
from functools import partial
from typing import Any

import numpy as np
from scipy.special import ive, kve
from scipy.stats import beta

import fpsolver
import langevin
from fpsolver.arrays import Floats
from fpsolver.results.passage import PassageTime
from validation.survey.models import any_model, log_uniform, room

_FALSE_ALARM = 1e-7  # for each time at which the simulator's bounds are used
_SIMULATED = 12.0  # the time for which the simulator runs
_BROWNIAN = 0.1  # the share of the curves


def brownian_survival(t: Floats, start: float, radius: float, terms: int = 24) -> Floats:
    """For unit diffusion, to a circle from either side, by Talbot's inversion of its transform."""
    angles = np.arange(1, terms) * np.pi / terms
    cot = 1 / np.tan(angles)
    s = 2 * terms / (5 * t[:, None]) * np.append(1, angles * (cot + 1j))
    root, weights = np.sqrt(s), np.append(0.5, 1 + 1j * (angles + (angles * cot - 1) * cot))
    if start > radius:
        arrival = kve(0, start * root) / kve(0, radius * root) * np.exp((radius - start) * root)
    else:
        arrival = ive(0, start * root) / ive(0, radius * root)
        arrival *= np.exp((start - radius) * root.real)
    return np.asarray(2 / (5 * t) * (np.exp(t[:, None] * s) * (1 - arrival) / s @ weights).real)


def drawn(number: int, brownian: bool, seed: int = 1) -> tuple[Any, dict[str, Any]]:
    rng = np.random.default_rng([seed, number])
    if brownian:
        arena, radius = log_uniform(rng, 10, 300), log_uniform(rng, 0.02, 9)
        still = fpsolver.SearchModel(alpha=2, noise=1, kappa=0, v0=0, diffusion=1, arena=arena)
        return still, {"start": 1.0, "radius": float(radius)}
    model = any_model(rng)
    lengths = np.array((0.4, 0.8) if rng.random() < 0.4 else (0.7, 0.25))
    start, radius = (room(model) * lengths * rng.uniform(0.7, 1.2, 2)).tolist()
    if start > radius and rng.random() < 0.5:
        start, radius = start / 2, radius / 4
    heading = rng.uniform(-math.pi, math.pi) if rng.random() < 0.5 else None
    return model, {"start": start, "radius": radius, "heading": heading}


def excess(result: PassageTime, t: Floats, low: Floats, high: Floats) -> float:
    """How many times its error at each time the curve lies outside these bounds, at worst."""
    assert result.curve
    values, errors = result.survival(t), np.interp(t, result.curve.times, result.curve.errors)
    return float((np.maximum(np.maximum(low - values, values - high), 0) / (errors + 1e-9)).max())


def against_simulator(result: PassageTime, runs: int, seed: int) -> float:
    asked = {name: getattr(result, name) for name in ("start", "radius", "heading")}
    simulate = getattr(langevin, f"{result.question}_time")
    simulate = partial(simulate, result.model, **asked, n=runs, seed=seed, threads=1)
    t = result.quantile(np.r_[np.geomspace(1e-5, 0.1, 40), np.linspace(0.11, 0.999, 60)])
    t = t[(t < _SIMULATED) & (np.abs(t / (result.curve.atom or (-1,))[0] - 1) > 0.01)]  # type: ignore[union-attr]
    if not t.size:
        return 0.0
    sample = simulate(max_time=_SIMULATED)
    left = sample.survival(t)
    # The default step suits the mean, and is too long for the very first arrivals.
    early = t < t[0] + sample.dt
    left[early] = simulate(max_time=t[0] + sample.dt, dt=sample.dt / 10).survival(t[early])
    left = np.rint(runs * left)
    low = np.nan_to_num(beta.ppf(_FALSE_ALARM, left, runs - left + 1))
    high = np.nan_to_num(beta.isf(_FALSE_ALARM, left + 1, runs - left), nan=1)
    return excess(result, t, low, high)


def against_mean(result: PassageTime) -> float:
    assert result.curve
    curve, first = result.curve, result.curve.times[0]
    t = np.union1d(curve.times, first + np.geomspace(1e-9, 1, 20_000) * (curve.times[-1] - first))
    integral = first + np.trapezoid(result.survival(t), t) + curve.values[-1] / curve.decay_rate
    return float(
        abs(integral - result.mean) / (result.error + np.trapezoid(curve.errors, curve.times))
    )


def examine(number: int, options: argparse.Namespace) -> tuple[bool, dict[str, float]]:
    """Whether the curve warns, and its true error over its estimate by each reference."""
    brownian = number >= (1 - _BROWNIAN) * options.models
    model, asked = drawn(number, brownian, options.seed)
    solve = fpsolver.return_time if asked["start"] > asked["radius"] else fpsolver.exit_time
    begun = time.process_time()
    try:
        result = solve(model, distribution=True, **asked)
    except ValueError as refusal:
        print(number, "refused", model, asked, refusal, flush=True)
        return True, {}
    seconds, found = time.process_time() - begun, {"mean": against_mean(result)}
    if brownian:  # a wall is not felt until it has been reached and left again
        t = np.geomspace(1e-3, (model.arena / 4) ** 2 if solve is fpsolver.return_time else 50, 400)
        exact = brownian_survival(t, **asked)
        found["exact"] = excess(result, t, exact, exact)
    elif options.runs:
        found["simulator"] = against_simulator(result, options.runs, number)
    if options.finer and number % options.finer == 0 and result.converged and not brownian:
        finer = solve(model, distribution=True, tol=result.tol / 5, **asked).curve
        assert finer
        t, values, errors = (each[1:-1] for each in (finer.times, finer.values, finer.errors))
        apart = np.abs(t / (finer.atom or (-1,))[0] - 1) > 1e-4
        found["finer"] = excess(
            result, t[apart], (values - errors)[apart], (values + errors)[apart]
        )
    ratios = " ".join(f"{name} {value:.2f}" for name, value in found.items())
    status = f"{'met' if result.converged else 'WARNS'} {result.survival_error:.1e}"
    print(number, status, f"{seconds:.1f} s", ratios, model, asked, flush=True)
    return not result.converged, found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    defaults = {"models": 300, "first": 0, "runs": 200_000, "finer": 5, "seed": 1}
    for name, default in defaults.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    outcomes = [examine(number, options) for number in range(options.first, options.models)]
    warned = sum(warns for warns, _ in outcomes)
    worst = max(max(found.values(), default=0) for _, found in outcomes)
    print(f"{warned} of {len(outcomes)} warn or refuse; the worst error is {worst:.2f} estimates")
    return int(worst > 3 or warned > 0.03 * len(outcomes))


if __name__ == "__main__":
    sys.exit(main())

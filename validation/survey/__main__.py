"""Ask each question of seeded random models, and compare its error estimate with the true error.

An answer must lie within 3 times its estimate of a reference, unless it warns or refuses. The
reference is an exact result, a solve of another domain, or a finer solve. The last shares the blind
spots of the rule for the grid, so the simulator checks every answer too. Survival curves have a
survey of their own, in `survival.py`.

    python -m validation.survey [QUESTION ...] [--models N] [--simulate N] [--seed 1]
"""

import argparse
import math
import sys
import time
import warnings
from dataclasses import dataclass

import numpy as np

import fpsolver
from validation.estimates import PDE_ERRORS
from validation.survey.trials import TRIALS, Request, Trial

_FALSE_ALARM = 1e-3  # for the smallest p-value of all, after Bonferroni's correction


@dataclass(frozen=True)
class Outcome:
    """excess: the true error over the estimate. It and `p_value` are NaN where not measured.

    pause: the most seconds for which the progress stood still.
    """

    status: str
    seconds: float
    pause: float
    excess: float = math.nan
    p_value: float = math.nan
    remark: str = ""


def examine(trial: Trial, request: Request, seed: int | None) -> Outcome:
    """With a seed, the simulator checks the answer too."""
    clock = [time.process_time()]

    def times() -> tuple[float, float]:
        gaps = np.diff([*clock, time.process_time()])
        return gaps.sum(), gaps.max()

    try:
        result = request(progress=lambda _: clock.append(time.process_time()))
    except ValueError as refusal:
        return Outcome("refused", *times(), remark=str(refusal))
    taken, excess, p_value, remark = times(), math.nan, math.nan, ""
    try:
        if result.converged:  # a reference for the others takes long
            excess = trial.excess(request, result)
    except ValueError as refusal:
        remark = f"no reference: {refusal}"
    try:
        if seed is not None and not isinstance(result, fpsolver.OptimalNoise):
            p_value = fpsolver.check(result, seed=seed, threads=1).p_value
    except ValueError as refusal:
        remark += f" no simulation: {refusal}"
    return Outcome("met" if result.converged else "warned", *taken, excess, p_value, remark)


def survey(name: str, models: range, simulated: int, seed: int) -> list[Outcome]:
    trial, outcomes = TRIALS[name], []
    for number in models:
        request = trial.draw(np.random.default_rng([seed, number]))
        outcome = examine(trial, request, number if number < simulated else None)
        outcomes.append(outcome)
        print(
            f"{name} {number:4} {outcome.status:7} {outcome.seconds:5.2f} s, "
            f"pause {outcome.pause:4.1f} s, true / estimate {outcome.excess:4.2f}, "
            f"p {outcome.p_value:.2g}, {request.args[0]} {outcome.remark}",
            flush=True,
        )
    return outcomes


def verdict(name: str, outcomes: list[Outcome]) -> tuple[bool, str]:
    statuses, seconds = [each.status for each in outcomes], [each.seconds for each in outcomes]
    excesses = np.array([each.excess for each in outcomes if each.status == "met"])
    p_values = np.array([each.p_value for each in outcomes if not math.isnan(each.p_value)])
    worst, smallest = np.nan_to_num(excesses).max(initial=0), p_values.min(initial=1)
    counts = ", ".join(f"{statuses.count(word)} {word}" for word in ("met", "warned", "refused"))
    line = (
        f"{name}: {counts}; {np.isnan(excesses).sum()} without a reference; "
        f"true / estimate at most {worst:.2f}; "
        f"CPU time {np.median(seconds):.2f} s in the median, {max(seconds):.1f} s at most; "
        f"progress paused for {max(each.pause for each in outcomes):.1f} s at most"
    )
    if p_values.size:
        line += f"; of {p_values.size} checks {(p_values < 0.05).sum()} below p = 0.05"
        line += f", the least {smallest:.2g}"
    holds = (
        "met" in statuses
        and worst <= PDE_ERRORS
        and smallest * max(p_values.size, 1) > _FALSE_ALARM
    )
    return bool(holds), line


def main() -> int:
    parser = argparse.ArgumentParser(description="Check the solvers on random models.")
    parser.add_argument("questions", nargs="*", help=f"of {', '.join(TRIALS)}; by default all")
    parser.add_argument("--models", type=int, help="for each question")
    parser.add_argument("--first", type=int, default=0, help="the number of the first model")
    parser.add_argument(
        "--simulate",
        type=int,
        default=sys.maxsize,
        help="how many the simulator checks; by default all",
    )
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    if unknown := set(options.questions) - TRIALS.keys():
        parser.error(f"there is no question {unknown.pop()}")
    warnings.simplefilter("ignore", fpsolver.ToleranceWarning)
    verdicts = []
    for name in options.questions or TRIALS:
        models = range(options.first, options.first + (options.models or TRIALS[name].models))
        verdicts.append(verdict(name, survey(name, models, options.simulate, options.seed)))
    for holds, line in verdicts:
        print("pass" if holds else "FAIL", line)
    return 0 if all(holds for holds, _ in verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())

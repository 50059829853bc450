"""Whether `fit` is as accurate and as honest as it says, on simulated tracks with a known truth.

python -m validation.fitting [--sets 100] [--flawed 5] [--free 100] [--wrong 10]
                             [--terms 100] [--followers 50]
"""

import argparse
from dataclasses import replace
from typing import Any

import numpy as np

import fpsolver
from fpsolver.fitting.arguments import Request
from fpsolver.fitting.homing import steers_beyond_the_wall
from fpsolver.fitting.measuring.wall import Wall
from fpsolver.fitting.preparing import Prepared
from fpsolver.results.fit import LEVEL, Fit
from validation.benchmarks.timing import print_table
from validation.fitting_tracks import SETTINGS, TERMS, WALL_FOLLOWERS, Experiment

FLAWS: dict[str, dict[str, Any]] = {
    "5% missing": {"missing": 0.05},
    "pixels of a third of a frame": {"pixel": 1 / 3},
    "stopped for 20%": {"stopped": 0.2},
    "speed varies by 30%": {"varying": 0.3},
}
NAMES = ("alpha", "noise", "kappa", "gamma", "v0", "position_error")
_DIFFERENCES = ("drift with", "late halves", "disagree")


def fits(experiment: Experiment, count: int, first: int, **options: Any) -> list[Fit]:
    seeds = range(first, first + count)
    return [fpsolver.fit(experiment.record(seed), seed=seed, **options) for seed in seeds]


def coverage(found: list[Fit], truths: list[dict[str, float]], name: str) -> str:
    """How many intervals hold the truth, and the mean and spread of the errors in their units."""
    truth = np.array([each[name] for each in truths])
    value, error, low, high = np.array([fit.rows[fit.parameters.index(name)] for fit in found]).T
    scores = (value - truth) / error
    return f"{np.sum((low <= truth) & (truth <= high))} ({scores.mean():+z.1f}, {scores.std():.1f})"


def verdicts(found: list[Fit]) -> list[str]:
    noted = (any(word in note for note in fit.notes for word in _DIFFERENCES) for fit in found)
    return [str(sum(not fit.adequate for fit in found)), str(sum(noted))]


def typical_errors(found: list[Fit]) -> list[str]:
    errors = {name: np.array([fit.errors[name] for fit in found]) for name in NAMES[:4]}
    errors["noise"] /= [fit.model.noise for fit in found]
    return [f"{values.mean():.3f}" for values in errors.values()]


def study_coverage(count: int) -> None:
    print(f"Intervals of {count} that hold the truth (mean and spread of error / standard error)\n")
    rows, errors = [], []
    for number, (label, experiment) in enumerate(SETTINGS.items()):
        found = fits(experiment, count, 1000 * (number + 1))
        covered = [coverage(found, [experiment.truth] * count, name) for name in NAMES]
        rows.append([label, *covered, *verdicts(found)])
        errors.append([label, *typical_errors(found)])
    print_table(["Setting", *NAMES, "inadequate", "noted a difference"], rows)
    print_table(["Mean standard error", "alpha", "log noise", "kappa", "gamma"], errors)


def study_flaws(count: int) -> None:
    print(f"The same for {count * len(SETTINGS)} flawed recordings, of the settings in turn\n")
    rows = []
    for number, (label, flaw) in enumerate(FLAWS.items()):
        found, truths = [], []
        for offset, setting in enumerate(SETTINGS.values()):
            experiment = replace(setting, **flaw)
            found += fits(experiment, count, 10_000 * (number + 1) + 1000 * offset)
            truths += [experiment.truth] * count
        rows.append([label, *(coverage(found, truths, name) for name in NAMES), *verdicts(found)])
    print_table(["Flaw", *NAMES, "inadequate", "noted a difference"], rows)


def study_verdicts(free: int, wrong: int) -> None:
    walkers = replace(SETTINGS["levy"], kappa=0, noise=0.3, tracks=5)
    cases: list[tuple[str, Experiment, int, Any]] = [
        ("Free walkers, a free home", walkers, free, "free"),
        ("Free walkers, a given home", walkers, free // 2, (0, 0)),
        *(
            (
                f"A turning rate that lasts {memory:g} / kappa",
                replace(SETTINGS["gaussian"], error=0.1, memory=memory),
                wrong,
                (0, 0),
            )
            for memory in (0.3, 2)
        ),
    ]
    rows = []
    for number, (label, experiment, count, home) in enumerate(cases):
        found = fits(experiment, count, 100_000 * (number + 1), home=home)
        rows.append([label, str(count), str(sum(fit.homing for fit in found)), verdicts(found)[0]])
    print_table(["Tracks", "data sets", "homing", "inadequate"], rows)


def fit_with_terms(label: str, number: int) -> tuple[Fit, dict[str, float]]:
    """One study, of the label's settings in turn, and its truth."""
    experiment, options = TERMS[label][number % len(TERMS[label])]
    return fits(experiment, 1, 500_000 + number, **options)[0], experiment.truth


def study_terms(count: int) -> None:
    print(f"Intervals of {count} that hold the mean of animals that differ\n")
    for label in TERMS:
        found, truths = map(
            list, zip(*(fit_with_terms(label, n) for n in range(count)), strict=True)
        )
        covered = [coverage(found, truths, name) for name in found[0].parameters]
        unsettled = str(sum(not fit.converged for fit in found))
        print_table(["Fit", *found[0].parameters, "unsettled"], [[label, *covered, unsettled]])


def study_followers(count: int) -> None:
    """Homing needs this test to pass, and two more."""
    print(f"Of {count} sets of animals without a home, those that seem to steer to a place\n")
    homes, rows = (1.8, -1.4j, -1.5 + 1.5j, 0, 0.6), []
    for label, experiment in WALL_FOLLOWERS.items():
        request = Request.checked((1.8, 0), experiment.arena, (), "turns", None, None)
        sets = [Prepared.of(experiment.record(seed), request, seed).turns for seed in range(count)]
        wall = Wall(experiment.arena)
        passed = (sum(steers_beyond_the_wall(t, wall, home, LEVEL) for t in sets) for home in homes)
        rows.append([label, *map(str, passed)])
    print_table(["Animals", *(f"{home.real:zg}, {home.imag:zg}" for home in homes)], rows)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sets", type=int, default=100, help="data sets for each setting")
    parser.add_argument("--flawed", type=int, default=5, help="for each setting and each flaw")
    parser.add_argument("--free", type=int, default=100, help="of walkers without a home")
    parser.add_argument("--wrong", type=int, default=10, help="of each wrong model")
    parser.add_argument("--terms", type=int, default=100, help="for each further term")
    parser.add_argument("--followers", type=int, default=50, help="for each wall without a home")
    counts = parser.parse_args(arguments)
    if counts.sets:
        study_coverage(counts.sets)
    if counts.flawed:
        study_flaws(counts.flawed)
    if counts.free or counts.wrong:
        study_verdicts(counts.free, counts.wrong)
    if counts.terms:
        study_terms(counts.terms)
    if counts.followers:
        study_followers(counts.followers)


if __name__ == "__main__":
    main()

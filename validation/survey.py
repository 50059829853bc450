"""Does `stationary` keep its promises over the whole tested range?

Draws seeded random models and compares each error estimate with the true error, taken from a finer
solve and from the exact moment identities. 200 models take about five minutes and 4 GB:

    python -m validation.survey [--models 200] [--seed 1]
"""

import argparse
import math
import sys
import time
import warnings
from dataclasses import dataclass

import numpy as np

import fpsolver
from fpsolver import Density, SearchModel


@dataclass(frozen=True)
class Outcome:
    model: SearchModel
    estimate: float
    true_error: float
    negative: float
    converged: bool
    seconds: float


def random_models(count: int, seed: int) -> list[SearchModel]:
    """alpha and gamma are uniform over the tested range, and noise is uniform in its logarithm."""
    models = []
    for first, second, third in np.random.default_rng(seed).random((count, 3)):
        alpha = 0.5 + 1.5 * first
        least = 0.001 if alpha >= 1 else 0.01
        noise = least * (10 / least) ** second
        models.append(SearchModel(alpha=alpha, noise=noise, gamma=1.3 * (2 * third - 1)))
    return models


def identity_error(density: Density, model: SearchModel) -> float:
    """The largest relative defect of the three exact moment identities, at v0 = kappa = 1."""
    steer = model.steering
    defects = [
        density.expect(lambda r, z: np.cos(z)),
        density.expect(lambda r, z: r * np.sin(z) * steer(r, z) - 1) / density.mean_r,
        density.expect(lambda r, z: r * np.cos(z) * steer(r, z) - model.noise * r * np.sin(z))
        / (density.mean_r * (1 + model.noise)),
    ]
    return max(map(abs, defects))


def distance(density: Density, finer: Density) -> float:
    nodes = finer.table()
    l1 = np.abs(density.radial(nodes["r"]) - nodes["radial"]) @ nodes["dr"]
    return max(l1, abs(density.mean_r / finer.mean_r - 1))


def examine(model: SearchModel) -> Outcome:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fpsolver.ToleranceWarning)
        start = time.process_time()
        density = fpsolver.stationary(model)
        seconds = time.process_time() - start
        radial, angular = density.resolution
        sizes = (round(1.4 * radial), 4 * math.ceil(1.4 * angular / 4))
        # The lower tolerance changes the layout too, so the two solves share no nodes.
        finer = fpsolver.stationary(model, tol=1e-6, resolution=sizes, memory=8e9)
    true_error = max(distance(density, finer), identity_error(density, model))
    negative = -np.minimum(density.values * density.grid.weights, 0).sum()
    return Outcome(model, density.error, true_error, negative, density.converged, seconds)


def verdicts(outcomes: list[Outcome]) -> dict[str, bool]:
    met = np.mean([outcome.converged for outcome in outcomes])
    worst = max(outcome.estimate for outcome in outcomes)
    ratio = max(outcome.true_error / outcome.estimate for outcome in outcomes)
    negative = max(outcome.negative / outcome.estimate for outcome in outcomes)
    return {
        f"{met:.1%} meet the default tolerance (at least 95%)": bool(met >= 0.95),
        f"the largest estimate is {worst:.1e} (at most 1e-3)": worst <= 1e-3,
        f"the true error is at most {ratio:.2f} of the estimate (at most 3)": ratio <= 3,
        f"negative probability is at most {negative:.2f} of the estimate (at most 1)": negative
        <= 1,
    }


def main() -> int:
    parser = argparse.ArgumentParser(description="Check the stationary solver on random models.")
    parser.add_argument("--models", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    outcomes = []
    print("alpha   noise  gamma  estimate     true  seconds")
    for model in random_models(options.models, options.seed):
        outcomes.append(outcome := examine(model))
        print(
            f"{model.alpha:5.2f} {model.noise:7.4f} {model.gamma:6.2f}  {outcome.estimate:8.1e} "
            f"{outcome.true_error:8.1e} {outcome.seconds:8.2f}",
            flush=True,
        )
    seconds = [outcome.seconds for outcome in outcomes]
    print(f"CPU time: median {np.median(seconds):.2f} s, longest {max(seconds):.1f} s")
    checks = verdicts(outcomes)
    for claim, holds in checks.items():
        print("pass" if holds else "FAIL", claim)
    return 0 if all(checks.values()) else 1


if __name__ == "__main__":
    sys.exit(main())

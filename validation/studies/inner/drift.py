"""A compass that drifts spreads the searcher out, and slows its way home.

The error gamma is an Ornstein-Uhlenbeck process about 0, at alpha = 2 and noise 0.3. A fast drift
only weakens the steering, by exp(-spread^2 / 2). A slow one acts like a constant gamma, and with
little noise it keeps the searcher near the ring r = 1.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import fpsolver
from fpsolver import SearchModel
from validation import drawing
from validation.claims import cross_checked, equal
from validation.estimates import density_mean, sampled, stack
from validation.studies.inner.both import TARGET, Times, mean_times
from validation.study import Item, Picture, Setup, Table

STEADY = SearchModel(alpha=2, noise=0.3)
SLOW = replace(STEADY, gamma_spread=0.3, gamma_memory=10)
HOME = {"start": 1, "radius": 0.3}


def drifting(spread: float, memory: float) -> SearchModel:
    return replace(STEADY, gamma_spread=spread, gamma_memory=memory)


def run(setup: Setup) -> Iterator[Item]:
    yield equal(
        "A fast drift weakens the steering: ⟨r⟩ = 2 exp(spread² / 2), at a spread of 0.4",
        2 * math.exp(0.08),
        pde=density_mean(fpsolver.stationary(drifting(0.4, 1e-3), tol=1e-3), "mean_r"),
        within=2e-3,
    )
    spreads = setup.choose([0, 0.3, 0.6], quick=[0.3])
    figure, axes = drawing.panels(1, 3)
    for style, memory in enumerate(setup.choose([0.3, 2, 10], quick=[2])):
        models = [drifting(spread, memory) for spread in spreads]
        densities = [fpsolver.stationary(model, tol=1e-3) for model in models]
        n = setup.choose(1024, quick=256)
        checks = [fpsolver.check(density, n=n, seed=setup.seed()) for density in densities]
        distances = Times(
            stack(density_mean(density, "mean_r") for density in densities),
            stack(sampled(check.mc[0], check.mc_error[0]) for check in checks),
        )
        home = mean_times(setup, "return_time", ((model, HOME) for model in models))
        search = mean_times(setup, "search_time", ((model, TARGET) for model in models))
        yield cross_checked(f"The densities, at a memory of {memory}", checks)
        yield home.agree(f"The return time, at a memory of {memory}")
        yield search.agree(f"The search time, at a memory of {memory}")
        columns = {"⟨r⟩": distances, "return time": home, "search time": search}
        yield Table(
            f"From the PDE, at a memory of {memory}",
            {"spread": spreads, **{name: list(each.pde) for name, each in columns.items()}},
        )
        for ax, (name, each) in zip(axes, columns.items(), strict=True):
            each.draw(ax, np.array(spreads), style, f"memory {memory}")
            ax.set(xlabel="spread of gamma, in radians", ylabel=name)
    drawing.legend_below(figure)
    yield Picture("drift", "The PDE (lines) and the simulation (symbols).", figure)
    yield from _in_place_of_noise(setup)


def _in_place_of_noise(setup: Setup) -> Iterator[Item]:
    """A small and slow drift against a steady compass, for food on the ring and beyond it."""
    noises = setup.choose([0.05, 0.1, 0.2, 0.4, 0.8], quick=[0.4])
    distances, compasses = setup.choose([1, 2], quick=[1]), {"steady": STEADY, "drifting": SLOW}
    figure, axes = drawing.panels(1, 2)
    for ax, distance in zip(axes, distances, strict=False):
        columns, target = {}, TARGET | {"distance": distance}
        for style, (name, model) in enumerate(compasses.items()):
            cases = ((replace(model, noise=noise), target) for noise in noises)
            times = mean_times(setup, "search_time", cases)
            yield times.agree(f"The search time by noise, {name}, at a distance of {distance}")
            times.draw(ax, np.array(noises), style, name)
            columns[name] = list(times.pde)
        yield Table(f"The search time at a distance of {distance}", {"noise": noises, **columns})
        ax.set(xscale="log", xlabel="noise", ylabel=f"search time at a distance of {distance}")
        ax.set_xticks(noises, map(str, noises))
        ax.minorticks_off()
    drawing.legend_below(figure)
    yield Picture("drift_noise", "A steady compass, and a spread of 0.3 that lasts for 10.", figure)

"""Noise brings a misled searcher home.

At gamma = 0.6 the limit cycle avoids the home, and both heavy tails and a stronger noise lead back
to it. The paper argues from the density at r = 0.2; we take the probability within r = 0.2, and add
the mean return time from r = 1 to r = 0.1. All parameters are our choice.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes

import fpsolver
import langevin
from fpsolver import SearchModel
from validation import drawing
from validation.claims import agree, between
from validation.estimates import Estimate, local_value, mean_time, sampled, stack
from validation.study import Finding, Item, Picture, Setup, Table

GAMMA, NEAR = 0.6, 0.2


def run(setup: Setup) -> Iterator[Item]:
    alphas = setup.choose([2, 1.5, 1, 0.5], quick=[2, 1])
    figure, (left, right) = drawing.panels(1, 2, (4.8, 4))
    yield from near_home(setup, alphas, left)
    yield from return_times(setup, alphas, right)
    drawing.legend_below(figure)
    caption = (
        "The PDE (lines) and the simulation (symbols) at gamma = 0.6. For Gaussian noise below 0.1 "
        "the probability is too small to sample."
    )
    yield Picture("homing", caption, figure)


def near_home(setup: Setup, alphas: list[float], ax: Axes) -> Iterator[Item]:
    noises = setup.choose([0.01, 0.03, 0.1, 0.3, 1, 4], quick=[0.01, 0.1, 4])
    models = [[SearchModel(alpha=a, noise=noise, gamma=GAMMA) for noise in noises] for a in alphas]
    pde = stack(stack(map(solved_share, row)) for row in models)
    simulation = stack(stack(simulated_share(setup, model) for model in row) for row in models)
    resolved = np.ones(pde.value.shape, bool)
    resolved[0] = np.array(noises) >= 0.1  # below that too few Gaussian samples come this near
    yield agree("The probability near the home", pde=pde[resolved], simulation=simulation[resolved])
    yield between(
        "At noise 0.01 a Gaussian searcher is practically never there",
        high=1e-5,
        pde=pde[0, 0],
        simulation=simulation[0, 0],
    )
    yield between(
        "At noise 0.01 it rises with each fall in alpha: the rise", 0, pde=pde[1:, 0] - pde[:-1, 0]
    )
    yield between(
        "It rises with the noise, for each alpha: its value at noise 0.01 over that at 4",
        high=0.1,
        pde=pde[:, 0] / pde[:, -1],
        simulation=simulation[:, 0] / simulation[:, -1],
    )
    for style in range(len(alphas)):
        shown = resolved[style]
        draw(ax, np.array(noises)[shown], pde[style, shown], simulation[style, shown], style)
    ax.set_ylabel(f"probability within $r$ = {NEAR}")


def solved_share(model: SearchModel) -> Estimate:
    return local_value(fpsolver.stationary(model, tol=2e-3), lambda d: d.cumulative(NEAR))


def simulated_share(setup: Setup, model: SearchModel) -> Estimate:
    n = setup.choose(8192 if model.noise < 1 else 4096, quick=4096 if model.noise < 1 else 1024)
    sample = langevin.stationary(model, n=n, bins=[0, NEAR, np.inf], seed=setup.seed())
    return sampled(sample.probability[0], sample.probability_error[0])


def return_times(setup: Setup, alphas: list[float], ax: Axes) -> Iterator[Item]:
    noises = setup.choose([0.1, 0.2, 0.5, 1, 2, 4, 10], quick=[0.1, 1, 4])
    models = [[SearchModel(alpha=a, noise=noise, gamma=GAMMA) for noise in noises] for a in alphas]
    pde = stack(stack(mean_time(fpsolver.return_time(m, tol=1e-2)) for m in row) for row in models)
    n = setup.choose(10_000, quick=3000)
    simulation = stack(
        stack(mean_time(langevin.return_time(model, n=n, seed=setup.seed())) for model in row)
        for row in models
    )
    middle = noises.index(1)
    yield agree("The return time", pde=pde, simulation=simulation)
    yield between(
        "At noise 0.1 heavy tails shorten the return: its time over the Gaussian one",
        high=1,
        pde=pde[1:, 0] / pde[0, 0],
        simulation=simulation[1:, 0] / simulation[0, 0],
    )
    yield between(
        "A stronger noise shortens it: its time at noise 1 over that at 0.1",
        high=1,
        pde=pde[:, middle] / pde[:, 0],
        simulation=simulation[:, middle] / simulation[:, 0],
    )
    yield Finding(
        "The paper concludes from the density that a stronger noise helps the return. The return "
        "time adds a limit to that: it has a minimum, beyond which slow diffusion lengthens it.",
        [
            between(
                f"The return time at noise {noises[-1]} over that at 1",
                1,
                pde=pde[:, -1] / pde[:, middle],
                simulation=simulation[:, -1] / simulation[:, middle],
            )
        ],
    )
    columns = {f"alpha = {alpha}": list(pde[style]) for style, alpha in enumerate(alphas)}
    yield Table("The return time from the PDE", {"noise": noises, **columns})
    for style, alpha in enumerate(alphas):
        draw(ax, noises, pde[style], simulation[style], style, label=rf"$\alpha$ = {alpha}")
    ax.set_ylabel("mean return time")


def draw(
    ax: Axes, noises: Any, pde: Estimate, simulation: Estimate, style: int, **options: Any
) -> None:
    ax.loglog(noises, pde.value, color=drawing.COLOURS[style], linewidth=1)
    drawing.symbols(ax, noises, simulation, style, **options)
    ax.set_xlabel(drawing.NOISE)

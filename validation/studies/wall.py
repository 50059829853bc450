"""Swimmers pile up at a wall along which they slide, and not at one that reflects them.

A swimmer that keeps its heading pushes against a sliding wall until it has turned away. Diffusion
spreads those at the wall over a layer of width diffusion / v0. A mirror leaves the density uniform.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import fpsolver
import langevin
from fpsolver import SearchModel
from validation import drawing
from validation.claims import agree, between, cross_checked, equal
from validation.estimates import Estimate, density_mean, sampled, solved, stack
from validation.study import Item, Picture, Setup

ARENA = 2
SWIMMER = SearchModel(alpha=2, noise=1, kappa=0, diffusion=0.05, arena=ARENA, wall="slide")
RIM = 0.9 * ARENA  # a uniform density has 19% beyond this


def run(setup: Setup) -> Iterator[Item]:
    n = setup.choose(4096, quick=256)
    densities = [fpsolver.stationary(replace(SWIMMER, wall=wall)) for wall in ("slide", "reflect")]
    checks = [fpsolver.check(density, n=n, seed=setup.seed()) for density in densities]
    yield cross_checked("The stationary densities at both kinds of wall", checks)
    yield equal(
        "A mirror leaves the density uniform: ⟨r⟩ = 2 / 3 of the radius",
        2 / 3 * ARENA,
        pde=density_mean(densities[1], "mean_r"),
        simulation=sampled(checks[1].mc[0], checks[1].mc_error[0]),
    )

    noises = np.geomspace(0.2, 10, setup.choose(5, quick=2))
    models = [replace(SWIMMER, noise=noise) for noise in noises]
    pde = stack(map(share_at_rim, models))
    bins = [RIM, np.inf]
    samples = [langevin.stationary(each, n=n, bins=bins, seed=setup.seed()) for each in models]
    simulation = stack(sampled(each.probability[0], each.probability_error[0]) for each in samples)
    yield agree("The share in the outer tenth of the radius", pde=pde, simulation=simulation)
    yield between("It exceeds the uniform 19%", 0.19, pde=pde, simulation=simulation)
    yield between("It falls as the noise grows", 0, pde=pde[:-1] - pde[1:])

    figure, (left, right) = drawing.panels(1, 2, (4.8, 3.8))
    r = np.linspace(0, ARENA, 400)
    for style, (density, check) in enumerate(zip(densities, checks, strict=True)):
        left.semilogy(r[1:], density.radial(r[1:]), color=drawing.COLOURS[style])
        drawing.histogram(left, check, style, label=f'wall="{density.model.wall}"')
    left.set(xlabel=drawing.DISTANCE, ylabel="$P(r)$", ylim=(0.02, None))
    right.semilogx(noises, pde.value, color=drawing.COLOURS[0])
    drawing.symbols(right, noises, simulation)
    right.axhline(0.19, label="uniform", **drawing.LAW)
    right.set(xlabel="noise", ylabel="share in the outer tenth of the radius", ylim=(0, 1))
    drawing.legend_below(figure)
    yield Picture("wall", "The PDE (lines) and the simulation (symbols) in an arena.", figure)


def share_at_rim(model: SearchModel) -> Estimate:
    density = fpsolver.stationary(model)
    return solved(1 - density.cumulative(RIM), density.error)

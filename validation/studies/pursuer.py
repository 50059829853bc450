"""A diffusing pursuer stays closest to its target at an intermediate speed.

A slow one is carried off by diffusion, and a fast one overshoots by its turning length v0 / kappa.
Here kappa = 16, and the noise and the diffusion are 1.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize_scalar

import fpsolver
import langevin
from fpsolver import SearchModel
from validation import drawing
from validation.claims import agree, between, equal
from validation.estimates import Estimate, density_mean, sampled, solved, stack
from validation.study import Item, Picture, Setup, Table

PURSUER = SearchModel(alpha=2, noise=1, kappa=16, diffusion=1)


def run(setup: Setup) -> Iterator[Item]:
    best = minimize_scalar(
        lambda v0: mean_distance(v0).value, bounds=(2, 10), options={"xatol": 0.01}
    )
    yield Table("The closest pursuit", {"v0": [f"{best.x:.2f}"], "⟨r⟩": [mean_distance(best.x)]})
    speeds = best.x * np.array([0.5, 1, 2])
    models = [replace(PURSUER, v0=v0) for v0 in speeds]
    n = setup.choose(8192, quick=512)
    samples = [langevin.stationary(model, n=n, seed=setup.seed()) for model in models]
    pde = stack(map(mean_distance, speeds))
    simulation = stack(sampled(each.mean_r, each.mean_r_error) for each in samples)
    yield agree("⟨r⟩ at the best speed, half and twice that", pde=pde, simulation=simulation)
    yield between(
        "Half and twice the best speed both do worse",
        0,
        pde=pde[::2] - pde[1],
        simulation=simulation[::2] - simulation[1],
    )
    yield equal("v0 ⟨cos z⟩ + diffusion ⟨1 / r⟩ = 0", 0, pde=stack(map(net_outflow, models)))

    figure, (ax,) = drawing.panels(1, 1, (6, 4))
    fine = np.geomspace(1, 20, setup.choose(30, quick=8))
    ax.loglog(fine, stack(map(mean_distance, fine)).value, color=drawing.COLOURS[0], label="PDE")
    drawing.symbols(ax, speeds, simulation, label="simulation")
    ax.plot(fine, 2 * fine / PURSUER.kappa, label="without diffusion", **drawing.LAW)
    ax.set(xlabel="speed, $v_0$", ylabel=r"$\langle r \rangle$", ylim=(0.5, 3))
    for axis, ticks in ((ax.xaxis, [1, 2, 5, 10, 20]), (ax.yaxis, [0.5, 1, 2, 3])):
        axis.set_ticks(ticks, map(str, ticks))
        axis.set_ticks([], minor=True)
    drawing.legend_below(figure)
    yield Picture("pursuer", "The mean distance from the target against the speed.", figure)


def mean_distance(v0: float) -> Estimate:
    return density_mean(fpsolver.stationary(replace(PURSUER, v0=v0)), "mean_r")


def net_outflow(model: SearchModel) -> Estimate:
    density = fpsolver.stationary(model)
    speed = density.expect(lambda r, z: model.v0 * np.cos(z) + model.diffusion / r)
    return solved(speed, density.error * model.v0)

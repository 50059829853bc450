"""Exact results from outside the paper.

The mean stay on either side of a circle, which depends on neither alpha nor the noise; a free
particle's mean squared displacement; and three identities among the stationary moments.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes

import fpsolver
import langevin
from fpsolver import SearchModel, theory
from validation import drawing
from validation.claims import equal
from validation.estimates import density_mean, mean_time, sample_mean, stack
from validation.study import Item, Picture, Setup

PAIRS = [(2, 0.4), (1, 1)]  # alpha and noise
# Each has the mean 0 in the stationary state, because it is the rate of change of a function.
IDENTITIES: dict[str, Callable[[SearchModel], Callable[[Any, Any], Any]]] = {
    "⟨cos z⟩": lambda m: lambda r, z: np.cos(z),
    "⟨r sin z sin(z + gamma)⟩ - 1": lambda m: lambda r, z: r * np.sin(z) * m.steering(r, z) - 1,
    "⟨r cos z sin(z + gamma)⟩ - noise ⟨r sin z⟩": lambda m: (
        lambda r, z: r * np.cos(z) * m.steering(r, z) - m.noise * r * np.sin(z)
    ),
}


def run(setup: Setup) -> Iterator[Item]:
    n = setup.choose(100_000, quick=10_000)
    figure, (left, right) = drawing.panels(1, 2, (4.8, 4))
    yield from mean_chords(setup, n, left)
    yield from free_particle(setup, n, right)
    yield from identities(setup, n)
    drawing.legend_below(figure)
    yield Picture("exact", "The simulation (symbols) and the exact laws.", figure)


def mean_chords(setup: Setup, n: int, ax: Axes) -> Iterator[Item]:
    radii, fine = [0.5, 1, 2], np.linspace(0.4, 2.2)
    models = [SearchModel(alpha=alpha, noise=noise) for alpha, noise in PAIRS]
    for side, passage in (("inside", langevin.exit_time), ("outside", langevin.return_time)):
        inside, stays = side == "inside", []
        for style, model in enumerate(models):
            samples = [
                passage(model, radius=r, initial=crossing(setup, n, r, inside), seed=setup.seed())
                for r in radii
            ]
            stays.append(stack(map(mean_time, samples)))
            label = rf"$\alpha$ = {model.alpha:g}, noise {model.noise:g}"
            drawing.symbols(ax, radii, stays[-1], style, label=label)
        exact = [theory.mean_chord_time(models[0], r, inside=inside) for r in radii]
        yield equal(f"The mean stay {side} a circle", exact, simulation=stack(stays))
        curve = [theory.mean_chord_time(models[0], r, inside=inside) for r in fine]
        ax.plot(fine, curve, label="exact", **drawing.LAW)
        ax.annotate(side, (fine[3], curve[3]), xytext=(12, -12), textcoords="offset points")
    ax.set(xlabel="radius of the circle", ylabel="mean stay")


def crossing(setup: Setup, n: int, radius: float, inward: bool) -> tuple[float, float, Any]:
    """Starts on the circle, with headings by the cosine law."""
    off_normal = np.arcsin(np.random.default_rng(setup.seed()).uniform(-1, 1, n))
    return radius, 0.0, off_normal + np.pi * inward


def free_particle(setup: Setup, n: int, ax: Axes) -> Iterator[Item]:
    """With uniform headings, <r^2> grows by the mean squared displacement."""
    times, start = np.array([0, 0.3, 1, 3, 10]), fpsolver.Ring(distance=1, width=0.4)
    for style, (alpha, noise) in enumerate(PAIRS):
        model = SearchModel(alpha=alpha, noise=noise, kappa=0)
        history = fpsolver.evolve(model, start, times, tol=1e-3)
        squares = stack(density_mean(density, "mean_r2") for density in history)
        paths = langevin.simulate(model, n, times=times[1:], initial=(0, 0, 0), seed=setup.seed())
        simulation = sample_mean(paths.r**2)
        yield equal(
            f"A free particle's mean squared displacement, at alpha = {alpha}",
            theory.free_mean_squared_displacement(model, times[1:]),
            pde=squares[1:] - squares[0],
            simulation=simulation,
        )
        fine = np.geomspace(0.2, 15)
        ax.loglog(fine, theory.free_mean_squared_displacement(model, fine), **drawing.LAW)
        drawing.symbols(ax, times[1:], simulation, style)
    ax.set(xlabel="time, $t$", ylabel="mean squared displacement")


def identities(setup: Setup, n: int) -> Iterator[Item]:
    cases = [(2, 0.1, 0.6), (1.5, 0.4, -0.9), (0.7, 1, 0.3)]
    models = [SearchModel(alpha=a, noise=noise, gamma=g) for a, noise, g in cases]
    densities = [fpsolver.stationary(model, tol=1e-4) for model in models]
    # By t = 150 the start is forgotten: the slowest of these relaxes in about 10.
    runs = [langevin.simulate(model, n, times=[150], seed=setup.seed()) for model in models]
    for name, identity in IDENTITIES.items():
        functions = [identity(model) for model in models]
        yield equal(
            f"{name} = 0",
            0,
            pde=stack(map(density_mean, densities, functions, strict=True)),
            simulation=stack(
                sample_mean(function(each.r[0], each.z[0]))
                for function, each in zip(functions, runs, strict=True)
            ),
        )

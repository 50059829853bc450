"""Noisy paths and ensembles.

Noise makes a searcher forget its orbit in the time tau, whatever its type, and strong noise keeps
an ensemble near the home. The figures have the paper's parameters. The PDE cannot start on the
circle r = 0.1, so both engines are compared from a ring of width 0.03 there.
"""

import math
from collections.abc import Iterator

import numpy as np

import fpsolver
import langevin
from fpsolver import SearchModel, theory
from fpsolver.plots.plane import plane_pixels
from validation import drawing
from validation.claims import between, cross_checked, equal
from validation.estimates import sample_mean, stack
from validation.study import Item, Picture, Setup


def run(setup: Setup) -> Iterator[Item]:
    yield from single_paths(setup)
    yield from ensembles(setup)


def single_paths(setup: Setup) -> Iterator[Item]:
    models = [SearchModel(alpha=alpha, noise=noise) for alpha in (1, 2) for noise in (0.01, 0.1)]
    figure, axes = drawing.panels(2, 2, (3.6, 3.5))
    n, kept = setup.choose(50_000, quick=5000), []
    for ax, model in zip(axes, models, strict=True):
        times = np.linspace(0, 50, 2001)
        path = langevin.simulate(model, n=1, times=times, initial=(0, 0, 0), seed=setup.seed())
        drawing.path(ax, path, rf"$\alpha$ = {model.alpha:g}, noise {model.noise:g}")
        end = langevin.simulate(model, n, times=[50], initial=(1, 0, np.pi / 2), seed=setup.seed())
        kept.append(sample_mean(theory.integral_of_motion(model, end.r[0], end.z[0]) * math.e))
    yield Picture("paths", "Paths from the home, up to t = 50.", figure)
    for noise, first in ((0.01, 0), (0.1, 1)):
        yield equal(
            f"At noise {noise} the share of X left at t = 50 is exp(-t / tau), for alpha 1 and 2",
            np.exp(-50 * noise),
            simulation=stack(kept[first::2]),
        )


def ensembles(setup: Setup) -> Iterator[Item]:
    models = [SearchModel(alpha=2, noise=noise) for noise in (0.01, 0.4, 4)]
    runs = [langevin.simulate(model, times=[5], seed=setup.seed()) for model in models]
    reach = stack(sample_mean(each.r[0]) for each in runs)
    yield between(
        "At t = 5, ⟨r⟩ falls from noise 0.01 to 0.4 to 4: each fall",
        0,
        simulation=reach[:-1] - reach[1:],
    )
    ring = fpsolver.Ring(distance=0.1, width=0.03)
    histories = [
        fpsolver.evolve(model, ring, times=[5], tol=tol)  # the weakest noise leaves thin fronts
        for model, tol in zip(models, (0.03, 5e-3, 5e-3), strict=True)
    ]
    yield cross_checked(
        "Four moments at t = 5, for each noise",
        [fpsolver.check(history, seed=setup.seed()) for history in histories],
    )

    figure, axes = drawing.panels(1, 3, (3.7, 3.2))
    for ax, model, each, history in zip(axes, models, runs, histories, strict=True):
        # The root shows the thin inside of a front too. What is below the error stays white.
        pixels, extent = plane_pixels(history[0], 6), (-6, 6, -6, 6)
        shade = np.sqrt(np.maximum(pixels - history.error / (np.pi * 5**2), 0))
        ax.imshow(
            shade, extent=extent, origin="lower", cmap="Greys", vmin=0, vmax=1.6 * shade.max()
        )
        x, y, theta = (values[0, :100] for values in (each.x, each.y, each.theta))
        arrows = ax.quiver(
            x, y, np.cos(theta), np.sin(theta), theta, cmap="viridis", scale=20, width=0.008
        )
        arrows.set_clim(-np.pi, np.pi)
        drawing.plane(ax, f"noise {model.noise:g}")
        ax.set(xlim=(-6, 6), ylim=(-6, 6))
    figure.colorbar(arrows, ax=axes, label=r"heading, $\theta$")
    caption = (
        "100 searchers at t = 5, from r = 0.1, with alpha = 2, over the PDE's density in grey."
    )
    yield Picture("ensembles", caption, figure)

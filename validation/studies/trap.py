"""An active Brownian particle in a trap changes from a peak to a ring.

A particle that turns often stays near the bottom of the trap. One that keeps its heading for longer
than 1 / trap swims out to where the trap stops it, at r = v0 / trap. There is no steering.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import fpsolver
import langevin
from fpsolver import SearchModel
from validation import drawing
from validation.claims import between, cross_checked, equal
from validation.estimates import density_mean, local_value, sample_mean, solved, stack
from validation.exact_motion import trap_decay_rates, trap_moments
from validation.study import Item, Picture, Setup

COLLOID = SearchModel(alpha=2, noise=1, kappa=0, v0=2, trap=1, diffusion=0.1)
NOISES = (4, 1.2, 0.3)
SETTLED = 12  # in times of the trap, which forgets a start at least as fast as exp(-t)


def run(setup: Setup) -> Iterator[Item]:
    models = [replace(COLLOID, noise=noise) for noise in NOISES]
    densities = [fpsolver.stationary(model) for model in models]
    n = setup.choose(100_000, quick=5000)
    runs = [langevin.simulate(model, n, times=[SETTLED], seed=setup.seed()) for model in models]
    for power, exact in zip((2, 4), np.transpose([*map(trap_moments, models)]), strict=True):
        yield equal(
            f"⟨r^{power}⟩ has its closed form",
            exact,
            pde=stack(density_mean(each, lambda r, z, p=power: r**p) for each in densities),  # type: ignore[misc]
            simulation=stack(sample_mean(each.r[0] ** power) for each in runs),
        )
    for m in (0, 1):
        modes = fpsolver.spectrum(COLLOID, k=3, m=m, tol=1e-3)
        rates = solved(-modes.eigenvalues.real, modes.errors)
        exact_rates = trap_decay_rates(COLLOID, m, 3)
        yield equal(f"The decay rates at m = {m} do not depend on v0", exact_rates, pde=rates)

    def rim_over_centre(density: fpsolver.Density) -> float:
        return float(density.cartesian(1.5, 0) / density.cartesian(0, 0))

    peak, _, ring = (local_value(density, rim_over_centre) for density in densities)
    yield between("At noise 4 the density at r = 1.5 is below that at the home", high=1, pde=peak)
    yield between("At noise 0.3 it is above", low=1, pde=ring)
    size = setup.choose(4096, quick=512)
    checks = [fpsolver.check(each, n=size, seed=setup.seed()) for each in densities]
    yield cross_checked("The stationary densities", checks)
    yield picture(densities, checks)


def picture(densities: list[fpsolver.Density], checks: list[fpsolver.Comparison]) -> Picture:
    figure, (*maps, profiles) = drawing.panels(1, 4, (3.3, 3.3))
    x = np.linspace(-3, 3, 201)
    for style, (density, check) in enumerate(zip(densities, checks, strict=True)):
        label = f"noise {density.model.to_attrs()['noise']:g}"
        maps[style].imshow(density.cartesian(x, x[:, None]), extent=(-3, 3, -3, 3), origin="lower")
        maps[style].set(title=label, xlabel="$x$", ylabel="$y$")
        profiles.plot(x[100:], density.radial(x[100:]), color=drawing.COLOURS[style])
        drawing.histogram(profiles, check, style, label=label)
    profiles.set(xlabel=drawing.DISTANCE, ylabel="$P(r)$", xlim=(0, 3))
    drawing.legend_below(figure)
    return Picture("trap", "The density in the plane, and P(r) from both engines.", figure)

"""Run-and-tumble particles in a trap gather at its edge if they tumble rarely.

With uniform tumbles and nothing else, the probability within r is
1 - (1 - (trap r / v0)^2)^(tumble_rate / trap). Its density diverges at r = v0 / trap once the
tumbles are rarer than the trap's rate. Tumbles that are more frequent on the way out confine by
themselves, as in chemotaxis.
"""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes

import fpsolver
import langevin
from fpsolver import SearchModel, SteeredModel
from validation import drawing
from validation.claims import equal
from validation.estimates import density_mean, sampled, solved, stack
from validation.exact_motion import tumbler_cumulative
from validation.study import Item, Picture, Setup

RATES = (0.6, 1, 3)
EDGES = np.linspace(0, 0.96, 17)


def run(setup: Setup) -> Iterator[Item]:
    figure, (left, right) = drawing.panels(1, 2, (4.8, 3.8))
    n = setup.choose(8192, quick=1024)
    yield from trapped(setup, n, left)
    yield from chemotaxis(setup, n, right)
    drawing.legend_below(figure)
    yield Picture("tumbles", "The PDE (lines), the simulation (symbols) and exact laws.", figure)


def trapped(setup: Setup, n: int, ax: Axes) -> Iterator[Item]:
    r = np.linspace(0, 0.995, 400)
    for style, rate in enumerate(RATES):
        model = SearchModel(alpha=2, noise=0, kappa=0, trap=1, tumble_rate=rate)
        density = fpsolver.stationary(model, tol=1e-3)
        sample = langevin.stationary(model, n=n, bins=EDGES, seed=setup.seed())
        shares = sampled(sample.probability, sample.probability_error)
        yield equal(
            f"The probability in each bin of r, at a tumble rate of {rate}",
            np.diff(tumbler_cumulative(model, EDGES)),
            pde=solved(np.diff(density.cumulative(EDGES)), density.error),
            simulation=shares,
        )
        ax.plot(r, density.radial(r), color=drawing.COLOURS[style])
        ax.plot(r, np.gradient(tumbler_cumulative(model, r), r), label="exact", **drawing.LAW)
        centres, label = (EDGES[1:] + EDGES[:-1]) / 2, f"tumble rate {rate}"
        drawing.symbols(ax, centres, shares / np.diff(EDGES), style, label=label)
    ax.set(xlabel=drawing.DISTANCE, ylabel="$P(r)$", ylim=(0, 4), title="in a trap")


def chemotaxis(setup: Setup, n: int, ax: Axes) -> Iterator[Item]:
    """At the rate 2 (1 + bias cos z), P(r) is r exp(-2 bias r), so <r> = 1 / bias."""
    biases = np.array([0.4, 0.6, 0.9])
    models = [
        SteeredModel(steering="0", tumble_rate=f"2 * (1 + {bias} * cos(z))", alpha=2, noise=0)
        for bias in biases
    ]
    pde = stack(density_mean(fpsolver.stationary(model), "mean_r") for model in models)
    samples = [langevin.stationary(model, n=n // 4, seed=setup.seed()) for model in models]
    simulation = stack(sampled(each.mean_r, each.mean_r_error) for each in samples)
    yield equal("Biased tumbles give ⟨r⟩ = 1 / bias", 1 / biases, pde=pde, simulation=simulation)
    fine = np.linspace(0.35, 1)
    ax.plot(fine, 1 / fine, **drawing.LAW)
    ax.plot(biases, pde.value, color=drawing.COLOURS[3], linewidth=0, marker="+", label="PDE")
    drawing.symbols(ax, biases, simulation, 3, label="biased tumbles")
    ax.set(xlabel="bias of the tumble rate", ylabel=r"$\langle r \rangle$", title="with no trap")

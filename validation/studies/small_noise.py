"""The crater at small noise.

At noise 0.01 the paper approximates P(r) by a stable law about r = 1 / cos(gamma). Keeping the
inertia that it drops gives a law that holds for every alpha. The values of gamma are our choice,
and we take a peak within 10% as a good fit.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes

import fpsolver
from fpsolver import SearchModel, theory
from validation import drawing
from validation.claims import between, cross_checked, equal
from validation.estimates import Estimate, local_value, misplaced, stack
from validation.study import Finding, Item, Picture, Setup, Table

NOISE, GOOD = 0.01, (0.9, 1.1)


def run(setup: Setup) -> Iterator[Item]:
    alphas = np.array(setup.choose([2, 1.9, 1.5, 1, 0.5], quick=[2, 1]))
    gammas = setup.choose([0.3, 0.6, 1.2], quick=[0.6, 1.2])
    models = [SearchModel(alpha=a, noise=NOISE, gamma=g) for a in alphas for g in gammas]
    densities = [fpsolver.stationary(model, tol=2e-3) for model in models]
    n = setup.choose(None, quick=2048)
    comparisons = [fpsolver.check(density, n=n, seed=setup.seed()) for density in densities]
    yield cross_checked("The moments and the binned P(r)", comparisons)

    # Rows by alpha and columns by gamma.
    grid = np.arange(len(models)).reshape(len(alphas), len(gammas))
    peak = stack(local_value(each, lambda d: d.radial(centre(d.model))) for each in densities)
    paper, inertial = (
        np.array([law(model, centre(model)) for model in models])
        for law in (theory.overdamped_density, theory.inertial_density)
    )
    share = (peak / paper)[grid]
    error = stack(misplaced(each, theory.overdamped_density) for each in densities)[grid]

    yield between("The Gaussian law fits: the true peak over its own", *GOOD, pde=share[0])
    yield between(
        "The peak rises with each fall in alpha: the ratio", 1, pde=peak[grid[1:]] / peak[grid[:-1]]
    )
    yield between(
        "The paper's law is better at alpha = 2 than at 1 or less: the error saved, at gamma = 0.6",
        0,
        pde=(error[alphas <= 1] - error[0])[:, gammas.index(0.6)],
    )
    yield Finding(
        "For alpha < 2 the paper's law drops the inertia, which is small only where the motion "
        "about the circle is overdamped, for gamma > 1.107. At smaller gamma its crater is too "
        "high and narrow. The law that keeps the inertia fits throughout.",
        [
            between(
                "The true peak over the paper's, for alpha ≤ 1.5 and gamma ≤ 0.6",
                high=GOOD[0],
                pde=share[alphas <= 1.5, :-1],
            ),
            between("The same at alpha = 1 and gamma = 1.2", *GOOD, pde=share[alphas == 1, -1]),
            between("The true peak over that of the law with inertia", *GOOD, pde=peak / inertial),
        ],
    )
    yield Finding(
        "The paper finds its law better at smaller gamma. For alpha ≤ 1.5 we find the opposite.",
        [
            between(
                "The probability that it misplaces, less that at the next larger gamma",
                0,
                pde=(error[:, :-1] - error[:, 1:])[alphas <= 1.5],
            )
        ],
    )
    yield Finding(
        "The paper's Fourier integral for P(r) lacks a factor 1 / (2π). Its Gaussian and Cauchy "
        "formulas have it.",
        [
            equal(
                "The true peak over that of the integral as printed, at alpha = 2, to 10%",
                1 / (2 * np.pi),
                pde=peak[grid[0]] / [printed_peak(gamma) for gamma in gammas],
                within=0.1 / (2 * np.pi),
            )
        ],
    )
    yield table(models, peak, paper, inertial)
    for gamma, column in zip(gammas, grid.T, strict=True):
        yield picture(gamma, [comparisons[index] for index in column])


def centre(model: Any) -> float:
    return 1 / np.cos(model.gamma)


def printed_peak(gamma: float) -> float:
    k = np.linspace(-100, 100, 2001)
    return np.trapezoid(np.exp(-NOISE * k**2 / (2 * np.sin(gamma) * np.cos(gamma) ** 2)), k)


def table(models: list[SearchModel], peak: Estimate, paper: Any, inertial: Any) -> Table:
    columns: dict[str, list[Any]] = {
        "alpha": [f"{model.alpha:g}" for model in models],
        "gamma": [model.gamma for model in models],
        "PDE": list(peak),
        "the paper's law": [f"{value:.4g}" for value in paper],
        "with inertia": [f"{value:.4g}" for value in inertial],
    }
    return Table("P(r) at r = 1 / cos(gamma)", columns)


def picture(gamma: float, comparisons: list[fpsolver.Comparison]) -> Picture:
    figure, axes = drawing.panels(1, len(comparisons), (2.7, 3.2))
    for ax, comparison in zip(axes, comparisons, strict=True):
        draw_crater(ax, comparison)
    axes[0].set_ylabel("$P(r)$")
    drawing.legend_below(figure, 4)
    caption = f"The crater at gamma = {gamma} and noise {NOISE}, cut off at about twice its height."
    return Picture(f"small_noise_{gamma}", caption, figure)


def draw_crater(ax: Axes, comparison: fpsolver.Comparison) -> None:
    density, model = comparison.solution, comparison.model
    assert isinstance(density, fpsolver.Density) and isinstance(model, SearchModel)
    peak = density.radial(centre(model))
    r = centre(model) + np.linspace(-1.3, 1.3, 801) / peak
    ax.plot(r, density.radial(r), color=drawing.COLOURS[0], linewidth=2.2, label="PDE")
    drawing.histogram(ax, comparison, 1, label="simulation")
    ax.plot(r, theory.overdamped_density(model, r), label="the paper's law", **drawing.LAW)
    ax.plot(r, theory.inertial_density(model, r), "k:", label="the law with inertia")
    ax.set(xlabel="distance, $r$", xlim=r[[0, -1]], ylim=(0, min(ax.get_ylim()[1], 2.1 * peak)))
    ax.set_title(rf"$\alpha$ = {model.alpha:g}")
    ax.locator_params(axis="x", nbins=3)

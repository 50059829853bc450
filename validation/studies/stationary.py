"""The stationary density does not depend on the noise.

At gamma = 0 it is r exp(-r) / (2 pi) for every type and strength of noise. The pairs of alpha and
noise are our choice.
"""

from collections.abc import Iterator

import numpy as np
from scipy.stats import gamma as gamma_distribution

import fpsolver
import langevin
from fpsolver import SearchModel, theory
from validation import drawing
from validation.claims import between, equal
from validation.estimates import Estimate, density_mean, sample_mean, sampled, solved, stack
from validation.study import Finding, Item, Picture, Setup

PAIRS = [(2, 0.01), (2, 4), (1.5, 0.1), (1, 1), (0.5, 0.01), (0.5, 4)]
EDGES = np.linspace(0, 6, 21)  # further bins would hold too few samples for a standard error
RAYLEIGH_VARIATION = np.sqrt(4 / np.pi - 1)


def run(setup: Setup) -> Iterator[Item]:
    models = [SearchModel(alpha=alpha, noise=noise) for alpha, noise in PAIRS]
    densities = [fpsolver.stationary(model, tol=1e-6) for model in models]
    n = setup.choose(4096, quick=512)
    samples = [langevin.stationary(model, n=n, bins=EDGES, seed=setup.seed()) for model in models]
    shares = stack(sampled(each.probability, each.probability_error) for each in samples)

    yield equal("P(r, z) = r exp(-r) / (2π): the L1 error", 0, pde=stack(map(error, densities)))
    yield equal(
        "The probability in each bin of r is that of r exp(-r)",
        np.diff(gamma_distribution(2).cdf(EDGES)),
        simulation=shares,
    )
    yield equal(
        "⟨r⟩ = 2",
        2,
        pde=stack(density_mean(each, "mean_r") for each in densities),
        simulation=stack(sampled(each.mean_r, each.mean_r_error) for each in samples),
    )
    pde, simulation = stack(map(pde_variation, densities)), stack(map(variation, samples))
    yield equal("The coefficient of variation is √0.5", 0.5**0.5, pde=pde, simulation=simulation)
    yield Finding(
        "The paper calls r exp(-r) a Rayleigh distribution. Its formula is right, but the name is "
        "that of r exp(-r² / 2): this one is the gamma distribution of shape 2.",
        [
            between(
                "The coefficient of variation exceeds that of any Rayleigh distribution",
                RAYLEIGH_VARIATION,
                pde=pde,
                simulation=simulation,
            )
        ],
    )
    yield picture(densities, shares / np.diff(EDGES))


def error(density: fpsolver.Density) -> Estimate:
    r, z = np.linspace(0, 30, 1501), np.linspace(-np.pi, np.pi, 32, endpoint=False)
    gap = 2 * np.pi * density(r, z[:, None]) - theory.radial_density(
        SearchModel(alpha=2, noise=1), r
    )
    return solved(np.trapezoid(np.abs(gap).mean(axis=0), r), density.tol)


def pde_variation(density: fpsolver.Density) -> Estimate:
    mean = density_mean(density, "mean_r")
    ratio = density_mean(density, "mean_r2") / mean / mean
    value = np.sqrt(ratio.value - 1)
    return solved(value, ratio.error / (2 * value))


def variation(sample: langevin.StationarySample) -> Estimate:
    """Linearised about the means, each group of particles gives an independent value."""
    first, second = (sample.group_moments[:, :2] / [sample.mean_r, sample.mean_r2]).T
    ratio = sample.mean_r2 / sample.mean_r**2
    value = np.sqrt(ratio - 1)
    return sample_mean(value + ratio * (second - 2 * first + 1) / (2 * value))


def picture(densities: list[fpsolver.Density], histograms: Estimate) -> Picture:
    figure, (ax,) = drawing.panels(1, 1, (7, 4.4))
    r, centres = np.linspace(0, 7, 300), (EDGES[1:] + EDGES[:-1]) / 2
    for style, (density, (alpha, noise)) in enumerate(zip(densities, PAIRS, strict=True)):
        ax.plot(r, density.radial(r), color=drawing.COLOURS[style], linewidth=1)
        label = rf"$\alpha$ = {alpha}, noise {noise}"
        drawing.symbols(ax, centres, histograms[style], style, label=label)
    ax.plot(r, r * np.exp(-r), label="$r e^{-r}$", **drawing.LAW)
    ax.set(xlabel=drawing.DISTANCE, ylabel="$P(r)$")
    drawing.legend_below(figure, 3)
    return Picture("stationary", "The PDE (lines) and the simulation (symbols) coincide.", figure)

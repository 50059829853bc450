"""The density at large noise, and where each approximation holds.

P(r) tends to cos²(gamma) r exp(-r cos(gamma)) for every alpha. The paper's caption gives
gamma = 0.6, 0.9 and again 0.9, and we take 1.2 for the third. A law's error is the share of the
probability that it misplaces, and we take 2% as a good fit.
"""

from collections.abc import Iterator

import numpy as np
from matplotlib.colors import LogNorm

import fpsolver
from fpsolver import SearchModel, theory
from validation import drawing
from validation.claims import between, cross_checked, equal
from validation.estimates import density_mean, local_value, misplaced, sampled, stack
from validation.study import Finding, Item, Picture, Setup

ALPHAS, GAMMAS = (2, 1), (0.6, 0.9, 1.2)
LAWS = {
    "the paper's small-noise law": theory.overdamped_density,
    "the law with inertia": theory.inertial_density,
    "the large-noise law": theory.large_noise_density,
}


def run(setup: Setup) -> Iterator[Item]:
    models = [SearchModel(alpha=a, noise=4, gamma=g) for a in ALPHAS for g in GAMMAS]
    densities = [fpsolver.stationary(model, tol=1e-6) for model in models]
    n = setup.choose(4096, quick=512)
    comparisons = [fpsolver.check(density, n=n, seed=setup.seed()) for density in densities]
    yield cross_checked("The moments and the binned P(r) at noise 4", comparisons)
    error = stack(misplaced(density, theory.large_noise_density) for density in densities)
    yield between("The law fits at noise 4, for alpha 1 and 2: its error", 0, 0.02, pde=error)
    louder = fpsolver.stationary(SearchModel(alpha=1, noise=16, gamma=GAMMAS[-1]), tol=1e-6)
    yield between(
        "It is the limit: its error at noise 16 over that at 4, for alpha = 1 and gamma = 1.2",
        high=0.25,
        pde=misplaced(louder, theory.large_noise_density) / error[-1],
    )
    yield hierarchy(densities[0], comparisons[0])
    yield picture(densities, comparisons)
    yield error_map(setup)


def hierarchy(density: fpsolver.Density, comparison: fpsolver.Comparison) -> Finding:
    row = list(comparison.quantity).index("mean_sin_z")
    return Finding(
        "In the paper's hierarchy for the Fourier amplitudes P_n, the term in sin(gamma) has the "
        "wrong sign for its definition of P_n. As printed it mirrors the rotation. The large-noise "
        "law is not affected.",
        [
            equal(
                "The factor on that term which satisfies the equations n = 1 and 2, printed as 1",
                -1,
                pde=local_value(density, lambda d: np.array([factor(d, 1), factor(d, 2)])),
                within=1e-3,  # for the derivative of an interpolated density
            ),
            between(
                "⟨sin z⟩ at gamma = 0.6, which the printed sign makes negative",
                0,
                pde=density_mean(density, "mean_sin_z"),
                simulation=sampled(comparison.mc[row], comparison.mc_error[row]),
            ),
        ],
    )


def factor(density: fpsolver.Density, n: int) -> float:
    """The least-squares factor on the term in sin(gamma) of the printed equation for P_n."""
    model, r = density.model, np.linspace(0.5, 5, 901)
    assert isinstance(model, SearchModel)
    below, mode, above = (density.mode(n + shift, r) for shift in (-1, 0, 1))
    term = 0.5j * n * np.sin(model.gamma) * (above + below)
    others = (
        -np.gradient(above + below, r, edge_order=2) / 2
        + n / 2 * (np.cos(model.gamma) - 1 / r) * (above - below)
        - model.noise * n**model.alpha * mode
    )
    return float(-np.vdot(term, others).real / np.vdot(term, term).real)


def picture(densities: list[fpsolver.Density], comparisons: list[fpsolver.Comparison]) -> Picture:
    figure, axes = drawing.panels(1, 2, (4.8, 3.8), sharey=True)
    r = np.linspace(0, 15, 300)
    for index, (density, comparison) in enumerate(zip(densities, comparisons, strict=True)):
        panel, style = divmod(index, len(GAMMAS))
        ax, model = axes[panel], density.model
        assert isinstance(model, SearchModel)
        ax.plot(r, density.radial(r), color=drawing.COLOURS[style], linewidth=1.5)
        drawing.histogram(ax, comparison, style, label=rf"$\gamma$ = {model.gamma}")
        ax.plot(r, theory.large_noise_density(model, r), label="large-noise law", **drawing.LAW)
        ax.set(xlabel=drawing.DISTANCE, xlim=(0, 15), title=rf"$\alpha$ = {model.alpha:g}")
    axes[0].set_ylabel("$P(r)$")
    drawing.legend_below(figure)
    return Picture("large_noise", "Noise 4: the PDE (lines) and the simulation (symbols).", figure)


def error_map(setup: Setup) -> Picture:
    noises = setup.choose([0.01, 0.03, 0.1, 0.3, 1, 3, 10], quick=[0.03, 0.3, 3])
    gammas = setup.choose([0.2, 0.4, 0.6, 0.8, 1.0, 1.2], quick=[0.4, 1.0])
    figure, axes = drawing.panels(2, len(LAWS), (3.9, 3), sharex=True, sharey=True)
    for alpha, row in zip(ALPHAS, (axes[:3], axes[3:]), strict=True):
        models = [SearchModel(alpha=alpha, noise=n, gamma=g) for g in gammas for n in noises]
        densities = [fpsolver.stationary(model, tol=1e-3) for model in models]
        for ax, (name, law) in zip(row, LAWS.items(), strict=True):
            error = 100 * stack(misplaced(each, law) for each in densities).value
            error = error.reshape(len(gammas), len(noises))
            cells = ax.imshow(error.clip(1), norm=LogNorm(1, 100), origin="lower", aspect="auto")
            for (i, j), value in np.ndenumerate(error):
                text, ink = f"{value:.0f}" if value >= 1 else "<1", "k" if value > 15 else "w"
                ax.text(j, i, text, color=ink, ha="center", va="center", fontsize=9)
            ax.set_xticks(range(len(noises)), map(str, noises))
            ax.set_yticks(range(len(gammas)), map(str, gammas))
            ax.set(xlabel=drawing.NOISE, ylabel=r"$\gamma$", title=rf"$\alpha$ = {alpha}: {name}")
            ax.label_outer()
    figure.colorbar(cells, ax=axes, label="probability misplaced, %")
    return Picture("approximations", "Each approximation's error against the PDE.", figure)

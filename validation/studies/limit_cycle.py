"""The limit cycle of a searcher that mistakes the home's bearing by gamma.

It ends on the circle r = 1 / cos(gamma), and small noise spreads it about that circle. The values
of gamma and of the noise are the paper's; the starts of the flow diagrams are our choice.
"""

from collections.abc import Iterator

import numpy as np

import fpsolver
import langevin
from fpsolver import SearchModel, theory
from validation import drawing
from validation.claims import agree, between, equal
from validation.estimates import density_mean, local_value, sampled, stack
from validation.study import Finding, Item, Picture, Setup

GAMMA, STEP = 0.6, 1e-3
RADIUS = 1 / np.cos(GAMMA)
BIAS = 10 * STEP**2  # second order, with rates of about 1


def run(setup: Setup) -> Iterator[Item]:
    yield from flow(setup)
    yield from focus(setup)
    yield from with_noise(setup)


def flow(setup: Setup) -> Iterator[Item]:
    times, start = np.linspace(0, 100, 5001), (RADIUS, 0, np.linspace(-2.8, 2.8, 8))
    models = [SearchModel(alpha=2, noise=0, gamma=gamma) for gamma in (GAMMA, -GAMMA)]
    runs = [
        langevin.simulate(model, times=times, initial=start, dt=STEP, seed=setup.seed())
        for model in models
    ]
    last_r = sampled([each.r[-1] for each in runs])
    yield equal("Every path ends at r = 1 / cos(gamma)", RADIUS, simulation=last_r, within=BIAS)
    checks = []
    for model, each in zip(models, runs, strict=True):
        angle = np.unwrap(np.arctan2(each.y[-2:], each.x[-2:]), axis=0)
        speed = sampled((angle[1] - angle[0]) / (times[-1] - times[-2]))
        sign, case = np.sign(model.gamma), f"At gamma = {model.gamma}"
        checks += [
            equal(
                f"{case} z ends at", sign * np.pi / 2, simulation=sampled(each.z[-1]), within=BIAS
            ),
            equal(f"{case} the angular velocity is", sign / RADIUS, simulation=speed, within=BIAS),
        ]
    yield Finding(
        "The paper's flow diagram is labelled gamma = 0.6, with a stable lower focus and clockwise "
        "motion. That is the flow at gamma = -0.6, as the paper's own stability analysis says.",
        checks,
    )

    figure, axes = drawing.panels(2, 2, (4.2, 3.5))
    for model, each, left, right in zip(models, runs, axes[::2], axes[1::2], strict=True):
        wraps = np.abs(np.diff(each.z, axis=0, prepend=each.z[:1])) > np.pi
        left.plot(each.r, np.where(wraps, np.nan, each.z), color=drawing.COLOURS[0], linewidth=0.7)
        for point in theory.fixed_points(model):
            look, label = ("ko", "stable focus") if point.stable else ("kx", "unstable focus")
            left.plot(point.r, point.z, look, label=label)
        drawing.portrait(left, rf"$\gamma$ = {model.gamma}")
        x, y, theta = each.x[-1, 0], each.y[-1, 0], each.theta[-1, 0]
        right.quiver(x, y, np.cos(theta), np.sin(theta), scale=6, width=0.012, zorder=3)
        drawing.path(right, each, rf"$\gamma$ = {model.gamma}")
    drawing.legend_below(figure)
    yield Picture("limit_cycle", "The flow in (r, z), and one path with its last heading.", figure)


def focus(setup: Setup) -> Iterator[Item]:
    """A sampled damped oscillation obeys a two-term recurrence, whose roots give its rates."""
    model, offset = SearchModel(alpha=2, noise=0, gamma=GAMMA), 1e-4
    start = (RADIUS + offset, 0, np.pi / 2)
    path = langevin.simulate(model, 1, times=range(12), initial=start, dt=STEP, seed=setup.seed())
    gap = path.r[:, 0] - RADIUS
    recurrence = np.linalg.lstsq(np.c_[gap[1:-1], gap[:-2]], gap[2:])[0]
    rate = np.log(np.roots([1, *-recurrence]).astype(complex))[0]
    yield equal(
        "The focus has the eigenvalues -sin(gamma) / 2 ± √(5 sin²(gamma) / 4 - 1): both parts",
        [-np.sin(GAMMA) / 2, np.sqrt(1 - 1.25 * np.sin(GAMMA) ** 2)],
        simulation=sampled([rate.real, abs(rate.imag)]),
        within=10 * offset,  # the terms that the linearisation drops
    )


def with_noise(setup: Setup) -> Iterator[Item]:
    models = [SearchModel(alpha=alpha, noise=0.01, gamma=-GAMMA) for alpha in (1, 2)]
    densities = [fpsolver.stationary(model, tol=2e-3) for model in models]
    edges, n = [0, RADIUS - 0.1, RADIUS + 0.1, RADIUS + 1, np.inf], setup.choose(8192, quick=2048)
    samples = [langevin.stationary(model, n=n, bins=edges, seed=setup.seed()) for model in models]
    simulation = stack(sampled(each.probability, each.probability_error) for each in samples)
    pde = stack(
        local_value(each, lambda d: np.diff([*d.cumulative(edges[:-1]), 1])) for each in densities
    )
    for claim, where in [
        ("keeps closer to the circle: its excess probability within 0.1", 1),
        ("makes larger excursions: its excess probability beyond 1", 3),
    ]:
        yield between(
            f"Beside Gaussian noise, Cauchy noise {claim}",
            0,
            pde=pde[0, where] - pde[1, where],
            simulation=simulation[0, where] - simulation[1, where],
        )
    yield agree(
        "⟨sin z⟩ at gamma = -0.6, which is negative for clockwise motion",
        pde=stack(density_mean(each, "mean_sin_z") for each in densities),
        simulation=stack(sampled(each.mean_sin_z, each.mean_sin_z_error) for each in samples),
    )

    figure, axes = drawing.panels(1, 2, (3.8, 3.6))
    for ax, model in zip(axes, models, strict=True):
        times = np.linspace(0, 500, 10_001)
        path = langevin.simulate(model, n=1, times=times, initial=(0, 0, 0), seed=setup.seed())
        drawing.path(ax, path, rf"$\alpha$ = {model.alpha:g}")
    caption = "Paths from the home up to t = 500, at gamma = -0.6 and noise 0.01."
    yield Picture("noisy_cycle", caption, figure)

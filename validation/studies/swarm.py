"""Searchers that align circle the home together, and a wide view makes them clump.

The mean field gives the threshold of circling and the growth of clumps. Finite swarms approach it
where it is stable, and keep their distance where it is not. A member searches a ring above all.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy.optimize import brentq
from scipy.special import i0, i1

import fpsolver
import langevin
from fpsolver import SearchModel, Swarm
from validation import drawing, reference
from validation.claims import agree, between, cross_checked, equal
from validation.estimates import Estimate, density_mean, mean_time, sampled, solved, stack
from validation.study import Item, Picture, Setup, Table

MODEL = SearchModel(alpha=2, noise=0.3)
ALIGNMENT, NARROW, WIDE = 1.2, 0.3, 1.0
TARGET = 0.1  # the radius of the food, and of the home
_RADIUS, _ALIGNMENT = "sensing radius", "alignment"


def run(setup: Setup) -> Iterator[Item]:
    yield from known_results(setup)
    yield from thresholds(setup)
    yield from finite_swarms(setup)
    yield from members(setup)


def known_results(setup: Setup) -> Iterator[Item]:
    cases = reference.cases("swarm")
    flocks = [
        fpsolver.swarm(
            SearchModel(**case["model"]),
            alignment=case["alignment"],
            sensing_radius=case["sensing_radius"],
        )
        for case in cases
    ]
    for name in ("mean_r", "mean_sin_z"):
        found = stack(density_mean(flock, name) for flock in flocks)
        expected = [case[name] for case in cases]
        yield equal(f"{name} is that of an independent method", expected, pde=found, within=2e-5)
    n = setup.choose(4096, quick=512)
    checks = [fpsolver.check(flock, n=n, seed=setup.seed()) for flock in flocks]
    yield cross_checked("Independent searchers in the frozen field have its density", checks)

    free = langevin.swarm(
        replace(MODEL, kappa=0),
        alignment=ALIGNMENT,
        sensing_radius=math.inf,
        n=setup.choose(20_000, quick=4000),
        seed=setup.seed(),
    )
    stiffness = ALIGNMENT / MODEL.noise
    yield equal(
        "Where each senses all, the order solves u = I1(x) / I0(x), with x = alignment u / noise",
        brentq(lambda u: i1(stiffness * u) / i0(stiffness * u) - u, 0.1, 1),
        simulation=sampled(
            free.polarization - free.step_bias["polarization"], free.polarization_error
        ),
    )


def _threshold_ratio(alpha: float, noise: float, radius: float) -> Estimate:
    """The threshold over twice the noise."""
    flock = fpsolver.swarm(
        SearchModel(alpha=alpha, noise=noise), alignment=0, sensing_radius=radius
    )
    return solved(flock.threshold or math.nan, flock.threshold_error or math.nan) / (2 * noise)


def thresholds(setup: Setup) -> Iterator[Item]:
    alphas = (2, 1.5, 1)
    at_a_point = stack(_threshold_ratio(alpha, MODEL.noise, 0) for alpha in alphas)
    yield equal(
        "At a radius of 0 the threshold is twice the noise, for any alpha", 1, pde=at_a_point
    )

    figure, (by_radius, by_noise) = drawing.panels(1, 2)
    radii = np.linspace(0, 3, setup.choose(13, quick=2))
    noises = np.geomspace(0.01, 10, setup.choose(10, quick=2))
    columns: dict[str, list[object]] = {"noise": [f"{noise:.2g}" for noise in noises]}
    for style, alpha in enumerate(alphas):
        look: dict[str, Any] = {
            "color": drawing.COLOURS[style],
            "marker": drawing.MARKERS[style],
            "markersize": 3,
        }
        ratios = stack(_threshold_ratio(alpha, MODEL.noise, radius) for radius in radii)
        by_radius.plot(radii, ratios.value, label=rf"$\alpha$ = {alpha:g}", **look)
        yield between(
            f"At alpha = {alpha:g} a wider view raises it", 0, pde=ratios[1:] - ratios[:-1]
        )
        ratios = stack(_threshold_ratio(alpha, noise, WIDE) for noise in noises)
        by_noise.semilogx(noises, ratios.value, **look)
        columns[f"alpha = {alpha:g}"] = [str(ratio) for ratio in ratios]
    by_radius.set(xlabel=_RADIUS, ylabel="threshold / (2 noise)", title=f"noise {MODEL.noise:g}")
    by_noise.set(xlabel=drawing.NOISE, ylabel="threshold / (2 noise)", title=f"{_RADIUS} {WIDE:g}")
    drawing.legend_below(figure)
    yield Table(f"The threshold over twice the noise, at a sensing radius of {WIDE:g}", columns)
    yield Picture("swarm_threshold", "The threshold of circling, over twice the noise.", figure)


def _clump_growth(flock: Swarm) -> Estimate:
    assert flock.growth_rates is not None and flock.growth_rate_errors is not None
    return solved(flock.growth_rates.real, flock.growth_rate_errors)


def finite_swarms(setup: Setup) -> Iterator[Item]:
    figure, (phases, gaps, clumps) = drawing.panels(1, 3, (4.0, 3.6))
    runs = setup.choose(
        {500: 3000, 2000: 1200, 8000: 400, 32_000: 250}, quick={500: 500, 4000: 150}
    )
    sizes, last = np.array(list(runs)), {}
    columns: dict[str, list[object]] = {"n": list(runs)}
    for style, radius in enumerate((NARROW, WIDE)):
        problem: dict[str, Any] = {"alignment": ALIGNMENT, "sensing_radius": radius}
        flock = fpsolver.swarm(MODEL, modes=1, **problem)
        bounds = {NARROW: (-math.inf, 0), WIDE: (0, math.inf)}[radius]
        verb = "dies out" if radius == NARROW else "grows"
        yield between(
            f"At a radius of {radius:g} a clump {verb}", *bounds, pde=_clump_growth(flock)[1]
        )
        samples = [
            langevin.swarm(MODEL, n=n, duration=time, burn_in=150, seed=setup.seed(), **problem)
            for n, time in runs.items()
        ]
        last[radius] = samples[-1]
        gap = stack(sampled(s.mean_r - s.step_bias["mean_r"], s.mean_r_error) for s in samples)
        gap = (gap - flock.mean_r) / (flock.mean_r / 100)
        clumping = stack(sampled(s.clumping, s.clumping_error) for s in samples)
        drawing.symbols(gaps, sizes, gap, style, label=f"{_RADIUS} {radius:g}", linestyle="-")
        drawing.symbols(clumps, sizes, clumping, style, linestyle="-")
        drawing.symbols(phases, [radius], sampled([ALIGNMENT]), style, markeredgewidth=1.5)
        columns[f"gap in <r> at radius {radius:g}, %"] = [str(each) for each in gap]
        columns[f"clumping at radius {radius:g}"] = [str(each) for each in clumping]
        if radius == NARROW:
            yield between("There the gap closes as n grows", high=0.5, simulation=gap[-1] / gap[0])
        else:
            yield between("There the largest swarm clumps", low=0.1, simulation=clumping[-1])
    clumps.plot(sizes, np.sqrt(np.pi / 4 / sizes), label="at random", **drawing.LAW)
    logarithmic = {"xlabel": "searchers, $n$", "xscale": "log", "yscale": "log"}
    gaps.set(ylabel=r"$\langle r \rangle$ above the mean field's, %", **logarithmic)
    clumps.set(ylabel="clumping", **logarithmic)
    _label_plainly(gaps, [1, 2, 5, 10])
    _label_plainly(clumps, [0.01, 0.03, 0.1, 0.3])
    _draw_phases(phases, setup)
    drawing.legend_below(figure)
    yield Table(f"Finite swarms at an alignment of {ALIGNMENT:g}, less the step's bias", columns)
    yield Picture("swarm_finite", "Where the mean field is stable, and who approaches it.", figure)

    figure, snapshots = drawing.panels(1, 2, (4.6, 3.7))
    for ax, (radius, sample) in zip(snapshots, last.items(), strict=True):
        sample.plot(ax).set_title(f"{_RADIUS} {radius:g}, clumping {sample.clumping:.2g}")
    yield Picture("swarm_snapshots", "Some of the searchers of the largest swarms.", figure)


def _label_plainly(ax: Axes, ticks: list[float]) -> None:
    ax.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
    ax.tick_params(axis="y", which="minor", labelleft=False)


def _draw_phases(ax: Axes, setup: Setup) -> None:
    radii = np.linspace(0, 2.4, setup.choose(9, quick=2))
    alignments = np.linspace(0.5, 2.5, setup.choose(9, quick=2))
    flocks = [
        [fpsolver.swarm(MODEL, alignment=a, sensing_radius=r, modes=1, tol=1e-3) for r in radii]
        for a in alignments
    ]
    growth = [[_clump_growth(flock).value[1] for flock in row] for row in flocks]
    ax.contourf(radii, alignments, growth, [0, np.inf], colors=drawing.COLOURS[4], alpha=0.35)
    ax.plot(
        radii,
        np.array([flock.threshold for flock in flocks[0]], float),
        "k",
        label="threshold of circling",
    )
    ax.fill([], [], color=drawing.COLOURS[4], alpha=0.35, linewidth=0, label="a clump grows")
    ax.set(xlabel=_RADIUS, ylabel=_ALIGNMENT)


def members(setup: Setup) -> Iterator[Item]:
    alignments = setup.choose([0.6, 0.65, 0.7, 0.8, 1.0, 1.2, 1.5], quick=[0.6, 1.2])
    distances = setup.choose([0.5, 1, 2, 3], quick=[1])
    models = [fpsolver.swarm(MODEL, alignment=a, sensing_radius=NARROW).member for a in alignments]
    times = {
        f"to find food at {distance:g}": stack(
            mean_time(fpsolver.search_time(model, distance=distance, radius=TARGET, tol=0.02))
            for model in models
        )
        for distance in distances
    }
    home = "to return from 1"
    times[home] = stack(
        mean_time(fpsolver.return_time(model, start=1, radius=TARGET, tol=0.01)) for model in models
    )
    circling, ring = alignments.index(ALIGNMENT), times["to find food at 1"]
    yield between("A member finds food on the ring sooner", high=1, pde=ring[circling] / ring[0])
    yield between("It takes longer to come home", low=1, pde=times[home][circling] / times[home][0])
    flies = langevin.search_time(
        models[circling],
        distance=1,
        radius=TARGET,
        n=setup.choose(20_000, quick=2000),
        seed=setup.seed(),
    )
    yield agree("A member's search time", pde=ring[circling], simulation=mean_time(flies))

    figure, (ax,) = drawing.panels(1, 1, (6, 3.8))
    for style, (label, time) in enumerate(times.items()):
        look: dict[str, Any] = {
            "color": drawing.COLOURS[style],
            "marker": drawing.MARKERS[style],
            "markersize": 3,
        }
        ax.semilogy(alignments, time.value / time.value[0], label=label, **look)
    ax.axhline(1, **drawing.LAW)
    _label_plainly(ax, [0.5, 1, 2, 5])
    ax.set(xlabel=_ALIGNMENT, ylabel="mean time, over a lone searcher's")
    drawing.legend_below(figure, 3)
    columns = {label: [str(each) for each in time] for label, time in times.items()}
    yield Table(
        f"A member's mean times, at a radius of {NARROW:g}", {_ALIGNMENT: alignments, **columns}
    )
    yield Picture("swarm_member", "What aligning does to a member's times.", figure)

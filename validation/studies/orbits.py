"""Deterministic orbits.

Without noise X = r exp(-r) sin z is conserved, the motion in (r, z) is periodic, and the path is a
precessing rosette. The rosette's start is the paper's; the headings of the portrait are our choice.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from scipy.interpolate import CubicSpline

import langevin
from fpsolver import SearchModel, theory
from validation import drawing
from validation.claims import between, equal
from validation.estimates import sampled
from validation.study import Finding, Item, Picture, Setup

MODEL = SearchModel(alpha=2, noise=0)
HEADINGS = np.pi / 16 * np.array([1, 2, 3, 4.5, 6, 7.5, -1, -2, -3, -4.5, -6, -7.5])
STEP = 1e-3


def run(setup: Setup) -> Iterator[Item]:
    times = np.arange(0, 50, 5 * STEP)
    orbits = langevin.simulate(
        MODEL, times=times, initial=(1, 0, HEADINGS), dt=STEP, seed=setup.seed()
    )
    x = theory.integral_of_motion(MODEL, 1, HEADINGS)
    nearest = np.array([theory.turning_points(MODEL, each)[0] for each in x])
    bias = (STEP / nearest.min()) ** 2  # second order, and the fastest turn is at the perihelion
    period, perihelion, advance = np.transpose([revolution(orbits, i) for i in range(orbits.n)])

    drift = np.abs(theory.integral_of_motion(MODEL, orbits.r, orbits.z) / x - 1).max(axis=0)
    yield equal("X is conserved: its relative drift", 0, simulation=sampled(drift), within=bias)
    for claim, expected, measured in [
        ("The closest approach follows from X", nearest, perihelion),
        ("The period follows from X", [theory.orbit_period(MODEL, each) for each in x], period),
        ("The precession follows from X", [theory.precession(MODEL, each) for each in x], advance),
    ]:
        ratio = sampled(measured / expected)
        yield equal(f"{claim}: measured / exact", 1, simulation=ratio, within=bias)
    yield between(
        "Next to the centre the period is 2π, to 1%: their ratio",
        0.99,
        1.01,
        simulation=sampled(period[x.argmax()] / (2 * np.pi)),
    )
    growth = sampled(-np.diff(period[x > 0]))
    yield between("The period grows from each orbit to the next larger", 0, simulation=growth)
    yield Finding(
        "The paper calls the rosette's precession anticlockwise. The searcher runs anticlockwise, "
        "but turns less than once about the home from one perihelion to the next. In the usual "
        "sense the perihelion therefore moves clockwise, against the motion.",
        [
            between(
                "The perihelion's advance, in radians", -np.pi, 0, simulation=sampled(advance[0])
            )
        ],
    )
    yield picture(orbits, x)


def revolution(orbits: langevin.Paths, index: int) -> tuple[float, float, float]:
    """The period, the least r, and the angle swept in a period less a full turn."""
    r = CubicSpline(orbits.times, orbits.r[:, index])
    angle = CubicSpline(orbits.times, np.unwrap(np.arctan2(orbits.y, orbits.x)[:, index]))
    turns = r.derivative().roots(extrapolate=False)
    first, second = turns[r(turns, 2) > 0][:2]
    swept = angle(second) - angle(first)
    return second - first, float(r(first)), swept - 2 * np.pi * np.sign(swept)


def picture(orbits: langevin.Paths, x: Any) -> Picture:
    figure, (left, right) = drawing.panels(1, 2, (4.8, 4))
    scale = ScalarMappable(Normalize(-1 / math.e, 1 / math.e), colormaps["viridis"])
    drawing.path(left, orbits, r"Rosette from $(1, 0)$, $\theta_0 = \pi/16$")
    for r, z, colour in zip(orbits.r.T, orbits.z.T, scale.to_rgba(x), strict=True):
        right.plot(r, z, color=colour, linewidth=1.2)
    drawing.portrait(right, "Orbits from $r = 1$")
    figure.colorbar(scale, ax=right, label=r"$X = r e^{-r} \sin z$")
    return Picture("orbits", "The rosette up to t = 50, and the orbits in (r, z) by X.", figure)

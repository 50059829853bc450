"""Where in the complex plane to look for slow modes.

Arnoldi's method does best with a shift as far from the edge as the modes are.
"""

import math

import numpy as np

from fpsolver.geometry.continuum import Continuum
from fpsolver.geometry.landscape import Landscape
from fpsolver.geometry.scales import PROBE_ANGLES
from fpsolver.solvers.spectrum.arnoldi import Window

_DISC_MODE = 15  # the slowest radial mode of a disc decays at about this diffusivity / radius^2


def search_windows(
    landscape: Landscape, continuum: Continuum, reach: float, m: int
) -> list[Window]:
    """The window of the usual modes, then any in which a faster oscillation might hide from it."""
    noise, edge = landscape.noise, continuum.edge + continuum.error
    if noise <= -2 * edge:
        frequency = _frequency(landscape, reach, m)
        decay = min(2 * _decay(landscape, continuum, edge), landscape.rate)
        frequency = max(frequency / (1 + 4 * noise / frequency), decay)
        return [Window(edge, shift=frequency, frequency=frequency)]
    # Oscillation needs modes in z, which this noise damps beyond the edge. What is left is a series
    # as in the hydrogen atom, which starts the nearer to the edge the larger m is.
    series = Window(edge, shift=edge * (1 - 6 / (2 * abs(m) + 3) ** 2), frequency=-edge)
    if not _outruns_noise(landscape, reach):
        return [series]
    fastest = 2 * max(_frequency(landscape, reach, m), landscape.rate)
    lows = -2 * edge * 4.0 ** np.arange(max(math.log(fastest / (-2 * edge), 4), 1))
    faster = [Window(edge, 2 * low, 2 * low, band=(low, 4 * low)) for low in lows]
    return [series._replace(band=(0, lows[0])), *faster]


def _decay(landscape: Landscape, continuum: Continuum, edge: float) -> float:
    """The scale of the slow modes' decay rates."""
    equation = landscape.equation
    if not equation.pull and math.isinf(equation.wall.radius):
        return -edge
    diffusivity = equation.speed**2 / (2 * landscape.noise) + equation.diffusion
    return max(continuum.decay, equation.pull, _DISC_MODE * diffusivity / equation.wall.radius**2)


def _frequency(landscape: Landscape, reach: float, m: int) -> float:
    """The fastest beat of an orbit's own oscillation, or a wall's echo, with the way round."""
    equation = landscape.equation
    rates = [
        math.sqrt(orbit.stiffness) + abs(m * float(equation.orbital(orbit.r, orbit.z)))
        for orbit in landscape.orbits(0, reach, repelling=True)
    ]
    echo = (math.pi + abs(m)) * equation.speed / equation.wall.radius
    return max(echo, max(rates, default=landscape.rate * (1 + abs(m))))


def _outruns_noise(landscape: Landscape, reach: float) -> bool:
    """Whether a law may keep an oscillation alive near the home, though not far from it."""
    if landscape.equation.is_sine:
        return False
    radii = np.geomspace(0.1 * landscape.length, reach, 400)
    strongest = np.abs(landscape.equation.turning(radii[:, None], PROBE_ANGLES)).max()
    return bool(strongest > landscape.noise)

"""Where in the complex plane to look for slow modes.

Arnoldi's method does best with a shift as far from the edge as the modes are.
"""

import math

import numpy as np

from fpsolver.geometry.continuum import Continuum
from fpsolver.geometry.lengths import PROBE_ANGLES
from fpsolver.geometry.scales import Scales
from fpsolver.solvers.spectrum.arnoldi import Window


def search_windows(scales: Scales, continuum: Continuum, extent: float, m: int) -> list[Window]:
    """The window of the usual modes, then any in which a faster oscillation might hide from it."""
    noise, edge = scales.noise, continuum.edge + continuum.error
    if noise <= -2 * edge:
        frequency = _frequency(scales, extent, m)
        decay = max(continuum.decay, scales.confined_rate) if scales.confined_rate else -edge
        decay = min(2 * decay, scales.rate)
        frequency = max(frequency / (1 + 4 * noise / frequency), decay)
        return [Window(edge, shift=frequency, frequency=frequency)]
    # Oscillation needs modes in z, which this noise damps beyond the edge. What is left is a series
    # as in the hydrogen atom, which starts the nearer to the edge the larger m is.
    series = Window(edge, shift=edge * (1 - 6 / (2 * abs(m) + 3) ** 2), frequency=-edge)
    if not _outruns_noise(scales, extent):
        return [series]
    fastest = 2 * max(_frequency(scales, extent, m), scales.rate)
    lows = -2 * edge * 4.0 ** np.arange(max(math.log(fastest / (-2 * edge), 4), 1))
    faster = [Window(edge, 2 * low, 2 * low, band=(low, 4 * low)) for low in lows]
    return [series._replace(band=(0, lows[0])), *faster]


def _frequency(scales: Scales, extent: float, m: int) -> float:
    """The fastest beat of an orbit's own oscillation, or a wall's echo, with the way round."""
    equation = scales.equation
    rates = [
        math.sqrt(orbit.stiffness) + abs(m * float(equation.orbital(orbit.r, orbit.z)))
        for orbit in scales.orbits(0, extent, repelling=True)
    ]
    echo = (math.pi + abs(m)) * scales.speed / equation.radius
    return max(echo, max(rates, default=scales.rate * (1 + abs(m))))


def _outruns_noise(scales: Scales, extent: float) -> bool:
    """Whether a law may keep an oscillation alive near the home, though not far from it."""
    if not scales.equation.has_functions:
        return False
    radii = np.geomspace(0.1 * scales.length, extent, 400)
    strongest = np.abs(scales.equation.turning(radii[:, None], PROBE_ANGLES)).max()
    return bool(strongest > scales.noise)

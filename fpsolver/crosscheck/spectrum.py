"""The slowest mode against the simulator: its decay rate and frequency, measured from paths.

Any plain observable mixes modes whose rates may differ by a few percent. The mode's own observable,
the left eigenfunction, has a mean that follows one exponential exactly. The PDE supplies that
function; the paths alone supply its rate.
"""

import math
from typing import Any

import numpy as np

import langevin
from fpsolver.arrays import Array, Floats
from fpsolver.crosscheck import statistics
from fpsolver.model import Model
from fpsolver.results.comparison import Comparison
from fpsolver.results.spectrum import Spectrum
from fpsolver.solvers.spectrum.modes import observable


def check(spectrum: Spectrum, model: Model, **options: Any) -> Comparison:
    index = int(spectrum.m == 0)
    if spectrum.eigenvalues.size <= index:
        raise ValueError("result must hold a decaying mode to check: raise k, if there is one")
    eigenvalue, grid = spectrum.eigenvalues[index], spectrum.grid
    field = observable(spectrum.model, grid, spectrum.weight, spectrum.m, eigenvalue)
    # Paths start where the mode and its observable overlap most, which gives the clearest signal.
    overlap = np.abs(field * spectrum.values[index])
    i, j = np.unravel_index(overlap.argmax(), grid.shape)
    times = _times(eigenvalue)
    start = (grid.r.nodes[i], 0.0, grid.angles[i, j])
    run = langevin.simulate(model, times=times, initial=start, **{"n": 20_000, **options})

    values = grid.interpolate(field / field[i, j], np.minimum(run.r, grid.r.nodes[-1]), run.z)
    values *= np.exp(-1j * spectrum.m * np.arctan2(run.y, run.x))
    signal = values.mean(axis=1)
    relative = values[-1] / signal[-1]
    rate = _rate(times, signal)
    errors = statistics.mean_and_error(np.array([relative.real, relative.imag]))[1]
    return statistics.side_by_side(
        spectrum,
        run,
        ["decay_rate", "frequency"],
        pde=([-eigenvalue.real, eigenvalue.imag], [spectrum.errors[index]] * 2),
        mc=([-rate.real, rate.imag], errors / times[-1]),
        curves={"signal_time": times, "signal_real": signal.real, "signal_imag": signal.imag},
    )


def _times(eigenvalue: complex) -> Floats:
    """One decay time, entered by doublings so that the phase can be followed from the start."""
    last = -1 / eigenvalue.real
    doublings = max(math.ceil(math.log2(last * abs(eigenvalue) / 16)), 0)
    return last / 16 * np.r_[0.5 ** np.arange(doublings, 0, -1), np.arange(1, 17)]


def _rate(times: Floats, signal: Array) -> complex:
    """log(signal) / t at the last time. Each estimate picks the branch of the next."""
    rate = 0j
    for time, value in zip(times, signal, strict=True):
        rate += np.log(value * np.exp(-rate * time)) / time
    return rate

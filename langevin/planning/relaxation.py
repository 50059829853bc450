"""The scales of a model's stationary state, and whether it has one."""

import math
from typing import NamedTuple

import numpy as np

from langevin.ensembles.block import Legs
from langevin.ensembles.streams import pilot_generator
from langevin.geometry import Points, observables
from langevin.inputs import steering
from langevin.inputs.dynamics import Dynamics
from langevin.model import Field, Floats
from langevin.planning.confinement import farthest_well, returns_from_afar
from langevin.planning.pilot import COARSE, PILOT_SIZE, pilot_frames

_FRAMES = 64
_MOST_PILOT_STEPS = 2**18
_NOT_CONFINED = "steering does not confine the searcher, so there is no stationary state"


class Scales(NamedTuple):
    rate: float  # of the steering
    time: float  # in which the start is forgotten
    reach: float  # a start spread from r = 0 to here is near enough to the stationary state


def scales_of(dynamics: Dynamics) -> Scales:
    if dynamics.noise == 0:
        raise ValueError("noise must be > 0 for a stationary state; simulate follows orbits")
    if dynamics.steering is not None:
        return _measured_scales(dynamics, dynamics.steering)
    if dynamics.kappa == 0:
        raise ValueError("kappa must be > 0 for a stationary state: a free particle drifts away")
    noise, kappa = dynamics.noise, dynamics.kappa
    sin, cos = abs(math.sin(dynamics.gamma)), math.cos(dynamics.gamma)
    # Orbits decay by noise and by the limit cycle's damping; creeping or diffusing home is slower.
    time = 1 / (noise + kappa * sin / 2) + (sin / 2 + 9 * noise / kappa) / kappa / cos**2
    return Scales(kappa, time, 3 * dynamics.v0 / kappa / cos)


def spread_start(reach: float, n: int, rng: np.random.Generator) -> Points:
    return Points.at_distances(reach * (1 - rng.random(n)), rng)


def correlation_time(series: Floats, spacing: float) -> float:
    """The integrated correlation time of series[frame, particle], from the spread of its means."""
    return float(len(series) * spacing / 2 * series.mean(axis=0).var() / series.var())


def _measured_scales(dynamics: Dynamics, law: Field) -> Scales:
    """Watch a pilot for ever longer, until it has settled and each particle has mixed."""
    length = steering.turning_length(law, dynamics.v0)
    steering.check_steering(law, dynamics.v0, length or dynamics.v0 / dynamics.noise)
    if length is None or not returns_from_afar(dynamics, law, length):
        raise ValueError(_NOT_CONFINED)
    rate = steering.rate_near(law, dynamics.v0, length)
    reach = max(4 * length, 1.5 * farthest_well(law, dynamics.v0, length))
    points, steps = spread_start(reach, PILOT_SIZE, pilot_generator()), 2
    feasible = 1e-5 < dynamics.noise / rate < 50  # beyond, even the sine's pilot would run out
    while feasible and steps * _FRAMES <= _MOST_PILOT_STEPS:
        dt = COARSE / max(rate, dynamics.noise / 4)
        frames = pilot_frames(dynamics, points, Legs.equal(_FRAMES, steps, dt))
        visited, points = Points.from_frames(frames), Points.from_frames(frames[:, -1])
        rate = max(rate, steering.typical_rate(law, dynamics.v0, visited.r, visited.z))
        time = 1.5 * _slowest_correlation(frames, steps * dt)
        if _FRAMES * steps * dt > 12 * time and rate * dt < 2 * COARSE:
            return Scales(rate, time, 2 * float(visited.r.mean()))
        steps *= 2
    raise ValueError(
        "the particles do not settle in a trial run: the steering confines too weakly or traps "
        "them apart, or the noise is too small or too large"
    )


def _slowest_correlation(frames: Floats, spacing: float) -> float:
    """Over r, sin z and the amplitude of r, which outlasts r itself when that oscillates."""
    r, _, _, sin_z = observables(frames)
    ranks = r.ravel().argsort().argsort().reshape(r.shape) / r.size
    return max(correlation_time(series, spacing) for series in (r, sin_z, np.abs(ranks - 0.5)))

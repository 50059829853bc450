"""The scales of a model's stationary state, and whether it has one."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from langevin import checks
from langevin.ensembles.block import Legs
from langevin.ensembles.streams import pilot_generator
from langevin.geometry import Points, observables
from langevin.inputs.arena import PLANE, Arena
from langevin.inputs.dynamics import Dynamics
from langevin.inputs.steering import ANGLES
from langevin.model import Floats
from langevin.planning.confinement import farthest_well, returns_from_afar
from langevin.planning.pilot import (
    COARSE,
    PILOT_SIZE,
    known_rate,
    pilot_frames,
    pilot_step,
    rate_at,
)

_FRAMES = 64
_MOST_PILOT_STEPS = 2**18
_FEASIBLE = 1e-5, 50  # noise over the rate; beyond, even the sine's pilot would run out of steps
_RAREST_DRIFT = 5  # in standard deviations
_SLOW = 10  # an inner state that lasts this many of the motion's times is as good as frozen
_NOT_CONFINED = "steering does not confine the searcher, so there is no stationary state"


class Scales(NamedTuple):
    rate: float  # that a step must resolve
    time: float  # in which the start is forgotten
    extent: float  # a start spread from r = 0 to here is near enough to the stationary state


def scales_of(dynamics: Dynamics) -> Scales:
    if not dynamics.randomness(1.0) and not dynamics.laws_of("tumble_rate", "noise"):
        raise ValueError(
            "noise must be > 0 for a stationary state, unless there are tumbles or diffusion; "
            "simulate follows orbits"
        )
    for name, is_there in (
        ("kappa", dynamics.most("kappa") or dynamics.laws),
        ("v0", dynamics.most("v0")),
    ):
        if not (is_there or _is_enclosed(dynamics)):
            raise ValueError(
                f"{name} must be > 0 for a stationary state, unless there is a trap, an arena or a "
                "restart_rate: a free particle drifts away"
            )
    if not (dynamics.most("v0") or dynamics.most("diffusion")):
        raise ValueError(
            "v0 or diffusion must be > 0, or the trap draws all searchers to one point"
        )
    if dynamics.switching_rate and (frozen := _frozen_scales(dynamics)):
        return frozen
    if not dynamics.is_plain:
        return _measured_scales(_with_short_drift(dynamics))
    [state] = dynamics.states
    noise, kappa = state.noise, state.kappa
    sin, cos = abs(math.sin(state.gamma)), math.cos(state.gamma)
    # Orbits decay by noise and by the limit cycle's damping; creeping or diffusing home is slower.
    time = 1 / (noise + kappa * sin / 2) + (sin / 2 + 9 * noise / kappa) / kappa / cos**2
    return Scales(kappa, time, 3 * dynamics.v0 / kappa / cos)


def spread_start(extent: float, n: int, rng: np.random.Generator, arena: Arena = PLANE) -> Points:
    """Up to `reach` from the home, or from the point of the arena that is nearest to it."""
    distances = extent * (1 - rng.random(n))
    if extent <= arena.gap(0j):
        return Points.at_distances(distances, rng)
    centre = arena.nearest_points(0j)
    spokes = arena.uniform_points(n, rng) - centre
    return Points.at_places(centre + spokes * np.minimum(distances / np.abs(spokes), 1), rng)


def correlation_time(series: Floats, spacing: float) -> float:
    """The integrated correlation time of series[frame, particle], from the spread of its means."""
    share = series.mean(axis=0).var() / series.var() if series.var() else 0.0
    return float(len(series) * spacing / 2 * share)


def _is_enclosed(dynamics: Dynamics) -> bool:
    return bool(dynamics.most("trap") or dynamics.wall)


def _frozen_scales(dynamics: Dynamics) -> Scales | None:
    """If each state settles long before it is left, no run need wait for the states to mix."""
    if _SLOW * dynamics.switching_rate > known_rate(dynamics):
        return None
    try:
        alone = (replace(dynamics, states=(s,), rates=np.zeros((1, 1))) for s in dynamics.states)
        slowest = Scales(*map(max, zip(*map(scales_of, alone), strict=True)))
    except ValueError:  # one of them has no stationary state of its own
        return None
    return slowest if _SLOW * dynamics.switching_rate * slowest.time < 1 else None


def _with_short_drift(dynamics: Dynamics) -> Dynamics:
    """A start draws gamma's drift from its stationary law, so no run need wait for it to mix.

    That holds unless a slow drift turns the steering outwards, and so makes long excursions.
    """
    state, rate = dynamics.states[0], max(known_rate(dynamics), checks.SMALLEST)
    widest = dynamics.most("gamma") + _RAREST_DRIFT * state.gamma_spread
    homes = widest < math.pi / 2 and not dynamics.laws_of("steering")
    if not state.gamma_spread or not (homes or _is_enclosed(dynamics)):
        return dynamics
    memory = min(state.gamma_memory, _SLOW / min(rate, dynamics.heading_noise or rate))
    return replace(dynamics, states=tuple(replace(s, gamma_memory=memory) for s in dynamics.states))


def _first_reach(dynamics: Dynamics) -> float:
    """A distance beyond all places where searchers may gather."""
    diffusion, trap, kappa = map(dynamics.most, ("diffusion", "trap", "kappa"))
    v0, lengths = dynamics.v0, [law.turning_length for law in dynamics.laws if law.turning_length]
    lengths += [v0 / kappa] if kappa else []
    by_sine = len(dynamics.states) == 1 and not dynamics.laws
    held = bool(lengths) and (by_sine or returns_from_afar(dynamics, min(lengths)))
    if not held and not _is_enclosed(dynamics):
        for law in dynamics.laws:  # the cause may be that it ends too soon
            law.function(*np.meshgrid(law.length * np.geomspace(1, 30, 30), ANGLES))
        raise ValueError(_NOT_CONFINED)
    extent = 4 * min(lengths) + 4 * diffusion / v0 if held else math.inf
    for law in dynamics.laws_of("steering") if held else []:
        extent = max(extent, 1.5 * farthest_well(law.function, v0, min(lengths)))
    in_trap = v0 / trap + 3 * math.sqrt(diffusion / trap) if trap else math.inf
    return min(extent, in_trap, dynamics.arena.farthest)


def _measured_scales(dynamics: Dynamics) -> Scales:
    """Watch a pilot for ever longer, until it has settled and each particle has mixed."""
    points = spread_start(_first_reach(dynamics), PILOT_SIZE, pilot_generator(), dynamics.arena)
    rate, steps = known_rate(dynamics), 2
    noise = dynamics.randomness(rate)
    feasible = not dynamics.flies_straight or _FEASIBLE[0] * rate < noise < _FEASIBLE[1] * rate
    while feasible and steps * _FRAMES <= _MOST_PILOT_STEPS:
        dt = pilot_step(dynamics, rate)
        frames = pilot_frames(dynamics, points, Legs.equal(_FRAMES, steps, dt))
        visited, points = Points.from_frames(frames), Points.from_frames(frames[:, -1])
        rate = max(rate, rate_at(dynamics, visited))
        time = 1.5 * _slowest_correlation(frames, steps * dt)
        if _FRAMES * steps * dt > 12 * time and rate * dt < 2 * COARSE:
            return Scales(rate, time, min(2 * float(visited.r.mean()), dynamics.extent_from(0)))
        steps *= 2
    raise ValueError(
        "the particles do not settle in a trial run: the steering confines too weakly or traps "
        "them apart, the noise is too small or too large, or the inner state changes too slowly"
    )


def _slowest_correlation(frames: Floats, spacing: float) -> float:
    """Over r, sin z and the amplitude of r, which outlasts r itself when that oscillates."""
    r, _, _, sin_z = observables(frames)
    ranks = r.ravel().argsort().argsort().reshape(r.shape) / r.size
    return max(correlation_time(series, spacing) for series in (r, sin_z, np.abs(ranks - 0.5)))

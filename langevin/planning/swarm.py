"""How a swarm starts, in what steps it moves, and for how long."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from langevin import checks
from langevin.checks.functions import probe
from langevin.checks.machine import fits_in_memory
from langevin.ensembles.block import Legs
from langevin.ensembles.streams import pilot_generator
from langevin.geometry import Points, observables, standard_error
from langevin.inputs.dynamics import Dynamics
from langevin.planning.confinement import is_free
from langevin.planning.pilot import PILOT_SIZE, pilot_frames, pilot_step
from langevin.planning.relaxation import Scales, scales_of, spread_start

BATCHES = 32
COARSER = 3  # the step of the run that measures the bias, over the true one
_STEP, _LONGEST_STEP = 0.08, 0.5  # times the fastest rate
_FLIGHT = 0.3  # a step's length, in sensing radii, unless that takes a tenth of the usual step
_BURN_IN, _DURATION = 10, 48  # in a lone searcher's relaxation times
_START_SPREAD = 0.7  # of the headings, in radians
_FLOATS_EACH = 64
_LONG, _TOO_LONG = 1800.0, 86400.0  # in seconds
# The terms that are known to prefer neither sense of rotation, or that `is_mirrored` looks at.
_UNHANDED = {
    *("model", "alpha", "noise", "v0", "gamma", "kappa", "steering", "parameters", "diffusion"),
    *("trap", "tumble_rate", "tumble_persistence", "arena", "wall", "wall_avoidance"),
    *("wall_following", "wall_range", "gamma_spread", "gamma_memory", "turning_memory"),
}


@dataclass(frozen=True)
class Schedule:
    """rate: the fastest that a step must resolve."""

    rate: float
    dt: float
    burn_steps: int
    steps: int

    @property
    def for_bias(self) -> Schedule:
        """A shorter run in longer steps, which goes on from the end of this one."""
        steps = max(self.steps // (4 * COARSER), 2)
        return Schedule(self.rate, COARSER * self.dt, steps // 3, steps)

    @property
    def longer(self) -> Schedule:
        return Schedule(self.rate, self.dt, 0, 3 * self.steps)

    @property
    def all_steps(self) -> int:
        return sum(each.burn_steps + each.steps for each in (self, self.for_bias))


def swarm_scales(dynamics: Dynamics, radius: float) -> Scales:
    """A swarm that nothing holds drifts away, but its headings come to a stationary state."""
    if not is_free(dynamics) or not (noise := dynamics.heading_noise):
        return scales_of(dynamics)
    return Scales(
        noise, 1 / noise + dynamics.most("turning_memory"), min(radius / 4, dynamics.v0 / noise)
    )


def schedule_for(
    dynamics: Dynamics,
    scales: Scales,
    alignment: float,
    radius: float,
    given: tuple[float | None, float | None, float | None],
) -> Schedule:
    """given: the user's dt, burn_in and duration."""
    dt, burn_in, duration = given
    rate = math.hypot(scales.rate, alignment, dynamics.jump_rate)
    if dt is None:
        dt = _STEP / rate / min(max(_STEP / rate * dynamics.v0 / (_FLIGHT * radius), 1), 10)
    elif (dt := checks.within("dt", dt)) * rate > _LONGEST_STEP:
        raise ValueError(
            f"dt must be at most {_LONGEST_STEP / rate:.3g} for this swarm, got {dt:g}"
        )
    burn_in = _BURN_IN * scales.time if burn_in is None else checks.within("burn_in", burn_in, 0)
    duration = _DURATION * scales.time if duration is None else checks.within("duration", duration)
    return Schedule(rate, dt, round(burn_in / dt), max(round(duration / dt), 2))


def seconds_for(dynamics: Dynamics, scales: Scales, n: int, radius: float, steps: int) -> float:
    """Roughly, on one core."""
    share = (radius / scales.extent) ** 2
    neighbours = n * min(share, 1) if share < 1e3 else 0  # it costs nothing to sense everyone
    each = 5e-8 + 7e-9 * math.sqrt(neighbours)
    return steps * (5e-5 + n * each) + 4e-9 * dynamics.work(n, steps)


def require_affordable(n: int, seconds: float) -> None:
    fits_in_memory(_FLOATS_EACH * n, "lower n")
    remedy = "lower n or duration, or raise dt"
    if seconds > _TOO_LONG:
        raise ValueError(f"this would take too long, about {seconds / 3600:.3g} hours: {remedy}")
    if seconds > _LONG:
        checks.warn(
            f"this swarm will take about {seconds / 3600:.2g} hours: to be done sooner, {remedy}"
        )


def is_brief(seconds: float) -> bool:
    return seconds <= _LONG


def is_mirrored(model: Any, extent: float) -> bool:
    """Whether the mirror image of a swarm is known to be as likely as the swarm itself."""
    r, z = extent * np.geomspace(0.01, 3, 50)[:, None], np.linspace(0.05, 3.1, 40)
    for state in getattr(model, "states", {"": model}).values():
        if not {name.removesuffix("_kind") for name in state.to_attrs()} <= _UNHANDED:
            return False
        for name, parity in (("steering", -1), ("noise", 1), ("tumble_rate", 1)):
            if callable(law := getattr(state, name, None)):
                left, right = (np.nan_to_num(probe(name, law, r, side * z)) for side in (1, -1))
                if np.abs(left - parity * right).max() > checks.ROUND_OFF * np.abs(left).max():
                    return False
    return not isinstance(getattr(model, "arena", None), tuple)


def preferred_sense(dynamics: Dynamics, scales: Scales) -> float:
    """-1 if lone searchers circle clockwise in a trial run, or by gamma where that cannot tell."""
    dt = pilot_step(dynamics, scales.rate)
    start = spread_start(scales.extent, PILOT_SIZE, pilot_generator(), dynamics.arena)
    frames = pilot_frames(dynamics, start, Legs.equal(64, math.ceil(scales.time / 4 / dt), dt))
    circling = observables(frames)[3, 16:].mean(axis=0)
    is_plain = abs(circling.mean()) > 4 * standard_error(circling)
    lean = circling.mean() if is_plain else dynamics.shares @ [s.gamma for s in dynamics.states]
    return -1.0 if lean < 0 else 1.0


def ordered_start(
    dynamics: Dynamics, scales: Scales, n: int, sense: float, rng: np.random.Generator
) -> Points:
    """Circling the home, or flying one way if there is none. Order decays sooner than it forms."""
    x, y, _ = spread_start(scales.extent, n, rng, dynamics.arena)
    along = 0.0 if is_free(dynamics) else np.arctan2(y, x) + sense * math.pi / 2
    return Points(x, y, along + _START_SPREAD * rng.standard_normal(n))

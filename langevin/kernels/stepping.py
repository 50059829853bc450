"""The one loop that moves particles, for every question, model and method."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numba import float64, int64, typeof, uint64

from langevin.kernels.compiling import entry_point, inner
from langevin.kernels.flights.plain import fly
from langevin.kernels.flights.with_terms import fly_with_terms
from langevin.kernels.layout import (
    ARRIVED,
    COS,
    SIN,
    STEPS_DONE,
    STOP,
    Circles,
    Integers,
    Law,
    Table,
    Tables,
    Terms,
    Words,
    X,
    Y,
)
from langevin.kernels.motion import euler_angles, kick, kick_size, plain_step, rotate, turn
from langevin.kernels.tumbles import tumble_in_place
from langevin.model import Floats


@cache
def compiled(with_terms: bool) -> Callable[..., None]:
    """`advance` as machine code. Plain models do not wait for the terms to be compiled."""
    table = Table(np.zeros((1, 1, 4, 4)))
    return entry_point(
        float64[:, ::1],
        uint64[:, ::1],
        int64,
        float64[:, ::1],
        typeof(Law(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, False, 0, False)),
        typeof((table, table)),
        typeof(Terms() if with_terms else None),
        typeof(Circles()),
        int64[::1],
        float64[::1],
        float64[:, :, ::1],
        float64[:, ::1],
        int64[::1],
    )(advance)


def advance(
    lanes: Floats,
    words: Words,
    count: int,
    quantiles: Floats,
    law: Law,
    tables: Tables,
    terms: Terms | None,
    circles: Circles,
    leg_steps: Integers,
    leg_dt: Floats,
    frames: Floats,
    path_lengths: Floats,
    status: Integers,
) -> None:
    """Run legs of equal steps, and copy x, y, cos and sin into frames[:, leg] after each.

    The splitting's step is half a kick, half a flight, the turn, half a flight and half a kick.
    Within a leg the half kicks of neighbouring steps are drawn as one, which is exact.

    With terms the flights cost most, so it is they that are joined: the step is half a flight, the
    turn and the kick, and half a flight. The order of turn and kick alternates, which makes each
    pair of steps symmetric in time.

    Euler's step is a whole flight, then the turn and kick that were due at its start.
    """
    started, flown, v0 = count, 0.0, law.speed
    watching = max(circles.target_radius, circles.exit_radius, circles.home_radius) > 0
    for leg in range(len(leg_steps)):
        steps, dt = leg_steps[leg], leg_dt[leg]
        length, half = v0 * dt, v0 * dt / 2
        whole_kick, half_kick = kick_size(law, dt), kick_size(law, dt / 2)
        for step in range(steps):
            if status[STOP] or count == 0:
                return
            path, last = flown + step * length, step == steps - 1
            if law.euler:
                euler_angles(lanes, words, count, law, tables, dt)
                if terms is None:
                    count = fly(lanes, words, count, circles, length, path, path_lengths)
                else:
                    count = fly_with_terms(
                        lanes, words, count, v0, terms, circles, dt, path, path_lengths
                    )
                rotate(lanes, count, 1.0)
                if terms is not None:
                    tumble_in_place(lanes, words, count, law, terms, tables, dt)
            elif terms is not None:
                if step == 0:
                    count = fly_with_terms(
                        lanes, words, count, v0, terms, circles, dt / 2, path, path_lengths
                    )
                if status[STEPS_DONE] % 2:
                    kick(lanes, words, count, quantiles, whole_kick)
                    tumble_in_place(lanes, words, count, law, terms, tables, dt)
                    turn(lanes, words, count, law, tables, dt)
                else:
                    turn(lanes, words, count, law, tables, dt)
                    tumble_in_place(lanes, words, count, law, terms, tables, dt)
                    kick(lanes, words, count, quantiles, whole_kick)
                time, path = dt / 2 if last else dt, path + half
                count = fly_with_terms(
                    lanes, words, count, v0, terms, circles, time, path, path_lengths
                )
            else:
                if step == 0:
                    kick(lanes, words, count, quantiles, half_kick)
                size = half_kick if last else whole_kick
                if watching:
                    count = fly(lanes, words, count, circles, half, path, path_lengths)
                    turn(lanes, words, count, law, tables, dt)
                    count = fly(lanes, words, count, circles, half, path + half, path_lengths)
                    kick(lanes, words, count, quantiles, size)
                elif law.own_steering or size == 0:
                    _fly_blindly(lanes, count, half)
                    turn(lanes, words, count, law, tables, dt)
                    _fly_blindly(lanes, count, half)
                    kick(lanes, words, count, quantiles, size)
                else:
                    plain_step(lanes, words, count, law, quantiles, dt, size)
            status[STEPS_DONE] += 1
            status[ARRIVED] = started - count
        flown += steps * length
        for row in range(SIN + 1):
            for lane in range(count):
                frames[row, leg, lane] = lanes[row, lane]


@inner
def _fly_blindly(lanes: Floats, count: int, length: float) -> None:
    for lane in range(count):
        lanes[X, lane] += length * lanes[COS, lane]
        lanes[Y, lane] += length * lanes[SIN, lane]

"""The one loop that moves particles, for every question, model and method."""

from numba import float64, int64, typeof, uint64

from langevin.kernels.compiling import entry_point, inner
from langevin.kernels.crossings import fly
from langevin.kernels.layout import (
    ARRIVED,
    SIN,
    STEPS_DONE,
    STOP,
    Circles,
    Integers,
    Law,
    Words,
)
from langevin.kernels.motion import (
    add_formula_kicks,
    kick,
    kick_size,
    rotate,
    steering_angles,
    turn_by_sine,
)
from langevin.model import Floats


@inner
def _turn(lanes: Floats, count: int, law: Law, dt: float) -> None:
    if law.callback:
        steering_angles(lanes, count, law, dt)
        rotate(lanes, count, 1.0)
    else:
        turn_by_sine(lanes, count, law, dt, 0.0)


@entry_point(
    float64[:, ::1],
    uint64[:, ::1],
    int64,
    float64[:, ::1],
    typeof(Law(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, False, 0)),
    typeof(Circles()),
    int64[::1],
    float64[::1],
    float64[:, :, ::1],
    float64[::1],
    int64[::1],
)
def advance(
    lanes: Floats,
    words: Words,
    count: int,
    table: Floats,
    law: Law,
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
    Euler's step is a whole flight, then the turn and kick that were due at its start.
    """
    started, flown = count, 0.0
    watching = circles.goal_side != 0 or circles.home_radius > 0
    for leg in range(len(leg_steps)):
        steps, dt = leg_steps[leg], leg_dt[leg]
        length, half = law.speed * dt, law.speed * dt / 2
        whole_kick, half_kick = kick_size(law, dt), kick_size(law, dt / 2)
        if steps > 0 and not law.euler:
            kick(lanes, words, count, table, half_kick)
        for step in range(steps):
            if status[STOP] or count == 0:
                return
            path = flown + step * length
            if law.euler:
                steering_angles(lanes, count, law, dt)
                add_formula_kicks(lanes, words, count, law, whole_kick)
                count = fly(lanes, words, count, circles, length, path, path_lengths)
                rotate(lanes, count, 1.0)
            else:
                if watching or law.callback:
                    count = fly(lanes, words, count, circles, half, path, path_lengths)
                    _turn(lanes, count, law, dt)
                    count = fly(lanes, words, count, circles, half, path + half, path_lengths)
                else:
                    turn_by_sine(lanes, count, law, dt, half)
                kick(lanes, words, count, table, whole_kick if step < steps - 1 else half_kick)
            status[STEPS_DONE] += 1
            status[ARRIVED] = started - count
        flown += steps * length
        for row in range(SIN + 1):
            for lane in range(count):
                frames[row, leg, lane] = lanes[row, lane]

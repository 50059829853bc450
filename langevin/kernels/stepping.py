"""The one loop that moves particles, for every question, model and method.

A step is a list of stages. A stage is a function `(lanes, words, count, law, span)` that acts on
the first `count` lanes for a span of time, and returns how many are still under way. Each is
compiled and cached on its own and called by its address, so a model waits only for those it uses.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numba import float64, from_dtype, int64, typeof, uint64

from langevin.kernels.compiling import entry_point
from langevin.kernels.intrinsics import call_stage
from langevin.kernels.layout import (
    ARRIVED,
    CALL,
    LABEL,
    LAW,
    SIN,
    STEPS_DONE,
    STOP,
    Address,
    Integers,
    Law,
    Span,
    Words,
)
from langevin.model import Floats

Stage = Callable[[Floats, Words, int, Law, Span], int]

_STAGE_TYPES = float64[:, ::1], uint64[:, ::1], int64, from_dtype(LAW), typeof(Span(0.0, 0.0, 0.0))


@cache
def compiled_stage(stage: Stage) -> Any:
    return entry_point(*_STAGE_TYPES, no_cpython_wrapper=True)(stage)


@cache
def address_of(stage: Stage) -> Address:
    [code] = compiled_stage(stage).overloads.values()
    return code.library.get_pointer_to_function(code.fndesc.llvm_func_name)


@cache
def compiled_loop() -> Callable[..., float]:
    state = float64[:, :, ::1], uint64[:, :, ::1], int64[::1]
    program = from_dtype(LAW)[::1], from_dtype(CALL)[:, ::1]
    legs = int64[::1], float64[::1]
    outputs = float64[:, :, ::1], int64[::1], int64[::1]
    return entry_point(*state, *program, *legs, float64, *outputs)(advance)


def advance(
    lanes: Floats,
    words: Words,
    counts: Integers,
    laws: np.ndarray,
    calls: np.ndarray,
    leg_steps: Integers,
    leg_dt: Floats,
    time: float,
    frames: Floats,
    status: Integers,
    progress: Integers,
) -> float:
    """Run legs of equal steps, and return the time. After each, frames[:, leg] gets the first rows.

    Even steps make the calls in calls[0], and odd ones those in calls[1]. A span that reaches into
    the next step is cut at the ends of a leg, which therefore opens with what is left of step -1.
    A fifth row of `frames` gets the state.
    """
    started = arrived = 0
    for count in counts:
        started += count
    for leg in range(len(leg_steps)):
        steps, dt = leg_steps[leg], leg_dt[leg]
        for step in range(-1, steps):
            if status[STOP] or arrived == started:
                return time
            for number in range(calls.shape[1]):
                call = calls[progress[STEPS_DONE] & 1, number]
                begin = 1.0 if step < 0 else call.begin
                end = 1.0 if step == steps - 1 and call.end > 1 else call.end
                state = call.state
                if begin < end and counts[state]:
                    whole = 0.0 if step < 0 else dt
                    span = Span(time + (step + begin) * dt, (end - begin) * dt, whole)
                    arguments = lanes[state], words[state], counts[state], laws[state], span
                    counts[state] = call_stage(call.stage, arguments)
            arrived = started
            for state in range(len(counts)):
                arrived -= counts[state]
            progress[STEPS_DONE] += step >= 0
            progress[ARRIVED] = arrived
        time += steps * dt
        for state in range(len(counts)):
            for lane in range(counts[state]):
                label = int(lanes[state, LABEL, lane])
                for row in range(len(frames)):
                    frames[row, leg, label] = lanes[state, row, lane] if row <= SIN else state
    return time

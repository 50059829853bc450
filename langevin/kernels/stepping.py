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
from langevin.kernels.intrinsics import call_stage, floats_at, integers_at
from langevin.kernels.layout import (
    ARRIVED,
    CALL,
    LABEL,
    LAW,
    RUN,
    SIN,
    STEPS_DONE,
    STOP,
    Address,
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
def compiled_loop() -> Callable[[np.ndarray, np.ndarray, np.ndarray], None]:
    return entry_point(*(from_dtype(kind)[::1] for kind in (RUN, LAW, CALL)))(advance)


def advance(runs: np.ndarray, laws: np.ndarray, calls: np.ndarray) -> None:
    """Make one `Run`, with a `Law` for each state.

    Even steps make the first half of the calls, and odd ones the second. A span that reaches into
    the next step is cut at the ends of a leg, which therefore opens with what is left of step -1.
    """
    run, per_step = runs[0], len(calls) // 2
    counts, frames = integers_at(run.counts), floats_at(run.frames)
    status, progress = integers_at(run.status), integers_at(run.progress)
    under_way = run.size
    for leg in range(run.legs):
        steps, dt = integers_at(run.leg_steps)[leg], floats_at(run.leg_dt)[leg]
        for step in range(-1, steps):
            if status[STOP] or under_way == 0:
                return
            first = per_step * (progress[STEPS_DONE] & 1)
            for number in range(first, first + per_step):
                call = calls[number]
                begin = 1.0 if step < 0 else call.begin
                end = 1.0 if step == steps - 1 and call.end > 1 else call.end
                law, count = laws[call.state], counts[call.state]
                if begin < end and count:
                    span = Span(
                        run.time + (step + begin) * dt, (end - begin) * dt, dt * (step >= 0)
                    )
                    rows = law.lanes, law.words, law.width
                    counts[call.state] = call_stage(call.stage, rows, (count, law, span))
            under_way = 0
            for state in range(len(laws)):
                under_way += counts[state]
            progress[STEPS_DONE] += step >= 0
            progress[ARRIVED] = run.size - under_way
        run.time += steps * dt
        for state in range(len(laws)):
            lanes, width = floats_at(laws[state].lanes), laws[state].width
            for row in range(run.frame_rows):
                first = (row * run.legs + leg) * run.size
                for lane in range(counts[state]):
                    value = lanes[row * width + lane] if row <= SIN else float(state)
                    frames[first + int(lanes[LABEL * width + lane])] = value

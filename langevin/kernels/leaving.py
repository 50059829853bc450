"""How a particle leaves its lane: at a goal, at its deadline, or for the lanes of another state.

The lane is refilled from the end, so that none idles. Each loop here and in the flights therefore
runs backwards, and the particle that moves in has had its turn.
"""

from langevin.kernels.compiling import inner
from langevin.kernels.intrinsics import floats_at, integers_at
from langevin.kernels.layout import (
    DEADLINE,
    FLOAT_ROWS,
    LABEL,
    NEXT_SWITCH,
    OWN_ROWS,
    STREAM_ROWS,
    WORD_ROWS,
    Law,
    Span,
    Words,
)
from langevin.kernels.sampling import exponential, next_word, uniform
from langevin.model import Floats


@inner
def vacate(lanes: Floats, words: Words, count: int, lane: int) -> int:
    """Return the new count."""
    for row in range(OWN_ROWS):
        lanes[row, lane] = lanes[row, count - 1]
    for row in range(STREAM_ROWS):
        words[row, lane] = words[row, count - 1]
    return count - 1


@inner
def record_arrival(lanes: Floats, lane: int, law: Law, goal: int, time: float) -> None:
    floats_at(law.arrivals)[2 * int(lanes[LABEL, lane]) + goal] = time


def drop_overdue(lanes: Floats, words: Words, count: int, law: Law, span: Span) -> int:
    for lane in range(count - 1, -1, -1):
        if lanes[DEADLINE, lane] < span.begin:
            count = vacate(lanes, words, count, lane)
    return count


def switch_states(lanes: Floats, words: Words, count: int, law: Law, span: Span) -> int:
    """Follow each particle's Markov chain from jump to jump, up to the end of the span."""
    now, here, states = span.begin + span.duration, law.switches.state, law.switches.states
    rates, counts = floats_at(law.switches.rates), integers_at(law.switches.counts)
    all_lanes, all_words = floats_at(law.lanes), integers_at(law.words)
    width = law.width
    for lane in range(count - 1, -1, -1):
        if lanes[NEXT_SWITCH, lane] > now:
            continue
        state = here
        while lanes[NEXT_SWITCH, lane] <= now:
            first = state * states
            drawn, state = uniform(next_word(words, lane)) * rates[first + states - 1], 0
            while rates[first + state] < drawn:
                state += 1
            leaving_rate = rates[state * states + states - 1]
            lanes[NEXT_SWITCH, lane] += exponential(next_word(words, lane)) / leaving_rate
        if state != here:
            ahead, free = state - here, counts[state]
            for row in range(OWN_ROWS):
                all_lanes[(ahead * FLOAT_ROWS + row) * width + free] = lanes[row, lane]
            for row in range(STREAM_ROWS):
                all_words[(ahead * WORD_ROWS + row) * width + free] = words[row, lane]
            counts[state] += 1
            count = vacate(lanes, words, count, lane)
    return count

"""Sudden turns. Each particle has a clock that runs down at the tumble rate."""

from numpy import uint64

from langevin.kernels.compiling import inner
from langevin.kernels.elementary import cos_sin_pi
from langevin.kernels.layout import (
    ANGLE,
    CLOCK,
    COS,
    SIN,
    SOURCE,
    TIME_LEFT,
    Law,
    Span,
    Words,
)
from langevin.kernels.lookup import look_up
from langevin.kernels.motion import set_polar, to_polar, turned
from langevin.kernels.sampling import exponential, next_word, uniform
from langevin.model import Floats


@inner
def tumbled(c: float, s: float, persistence: float, word: uint64) -> tuple[float, float]:
    """The heading after a wrapped Cauchy angle, whose half has a Cauchy tangent."""
    cos, sin = cos_sin_pi(uniform(word) - 0.5)
    return turned(c, s, (1 + persistence) * cos, (1 - persistence) * sin)


def tumble_in_place(lanes: Floats, words: Words, count: int, law: Law, span: Span) -> int:
    """Tumble at a fixed position, at the user's own rate.

    A tumble changes z and so the rate. Those who have just tumbled are therefore gathered in the
    first slots of the scratch rows, and go through another round for the time that they have left.
    """
    to_polar(lanes, count)
    for lane in range(count):
        words[SOURCE, lane], lanes[TIME_LEFT, lane] = lane, span.duration
    again = count
    while again > 0:
        look_up(lanes, words, again, law.own_tumble_rate, 0.0)
        slots, again = again, 0
        for slot in range(slots):
            lane, rate = words[SOURCE, slot], lanes[ANGLE, slot]
            lanes[CLOCK, lane] = clock = lanes[CLOCK, lane] - max(rate, 0) * lanes[TIME_LEFT, slot]
            if clock < 0:
                c, s, word = lanes[COS, lane], lanes[SIN, lane], next_word(words, lane)
                lanes[COS, lane], lanes[SIN, lane] = tumbled(c, s, law.tumble_persistence, word)
                lanes[CLOCK, lane] = exponential(next_word(words, lane))
                words[SOURCE, again], lanes[TIME_LEFT, again] = lane, -clock / rate
                set_polar(lanes, lane, again)
                again += 1
    return count

"""Sudden turns. Each particle has a clock that runs down at the tumble rate."""

from numpy import uint64

from langevin.kernels.compiling import inner
from langevin.kernels.elementary import cos_sin_pi
from langevin.kernels.layout import (
    ANGLE,
    CLOCK,
    COS,
    CROSSES,
    SIN,
    TIME_LEFT,
    TUMBLE_RATE,
    Law,
    Tables,
    Terms,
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


@inner
def tumble_in_place(
    lanes: Floats, words: Words, count: int, law: Law, terms: Terms, tables: Tables, dt: float
) -> None:
    """Tumble for dt at a fixed position, at the user's own rate.

    A tumble changes z and so the rate. Those who have just tumbled are therefore gathered in the
    first slots of the scratch rows, and go through another round for the time that they have left.
    """
    if not terms.own_tumble_rate:
        return
    to_polar(lanes, count)
    for lane in range(count):
        words[CROSSES, lane], lanes[TIME_LEFT, lane] = lane, dt
    while count > 0:
        look_up(lanes, words, count, law, tables, TUMBLE_RATE, 0.0)
        slots, count = count, 0
        for slot in range(slots):
            lane, rate = words[CROSSES, slot], lanes[ANGLE, slot]
            lanes[CLOCK, lane] = clock = lanes[CLOCK, lane] - max(rate, 0) * lanes[TIME_LEFT, slot]
            if clock < 0:
                c, s, word = lanes[COS, lane], lanes[SIN, lane], next_word(words, lane)
                lanes[COS, lane], lanes[SIN, lane] = tumbled(c, s, terms.persistence, word)
                lanes[CLOCK, lane] = exponential(next_word(words, lane))
                words[CROSSES, count], lanes[TIME_LEFT, count] = lane, -clock / rate
                set_polar(lanes, lane, count)
                count += 1

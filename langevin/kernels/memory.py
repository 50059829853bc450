"""The two Ornstein-Uhlenbeck variables: the drift of gamma, and the turning rate."""

import math

from langevin.kernels.layout import (
    ANGLE,
    DRIFT,
    KICK_SIZE,
    TIME_LEFT,
    TURN_TO_COME,
    Law,
    Span,
    Words,
)
from langevin.kernels.lookup import look_up
from langevin.kernels.motion import kick_size, lane_kick_size, rotate, shift_z, to_polar
from langevin.kernels.sampling import draw_from_table
from langevin.model import Floats

_AT_ONCE = TIME_LEFT  # the scratch row for the part of a turn that is already known


def drift_gamma(lanes: Floats, words: Words, count: int, law: Law, span: Span) -> int:
    """Exact for any duration. The stable numbers of alpha = 2 have the variance 2."""
    lost = -math.expm1(-span.duration / law.gamma_memory)
    size = law.gamma_spread * math.sqrt(lost * (2 - lost) / 2)
    draw_from_table(lanes, words, count, law.gaussian_quantiles)
    for lane in range(count):
        lanes[DRIFT, lane] = (1 - lost) * lanes[DRIFT, lane] + size * lanes[ANGLE, lane]
    return count


def kick_through_memory(lanes: Floats, words: Words, count: int, law: Law, span: Span) -> int:
    """The noise adds to the turn to come, which the heading makes at the rate 1 / memory.

    Of the noise at a time s before the span's end, the share f = exp(-s / memory) is still to come.
    Two stable numbers stand for it all, one with f = 0 and one with f = `kept`, and their weights
    match the means of 1, f^(alpha / 2) and f^alpha. So the turning rate and the whole turn have
    their exact laws at any alpha, and at alpha = 2 their joint law is exact too.
    """
    lost = -math.expm1(-span.duration / law.turning_memory)
    decay = max(law.alpha / 2 * span.duration / law.turning_memory, 1e-300)
    kept = ((1 + math.exp(-decay)) / 2) ** (2 / law.alpha)
    weight = min(math.tanh(decay / 2) / (decay / 2), 1.0)
    whole = 1.0 if law.own_noise.cells else kick_size(law, span.duration)
    prompt, slow = whole * (1 - weight) ** (1 / law.alpha), whole * weight ** (1 / law.alpha)
    draw_from_table(lanes, words, count, law.quantiles)
    for lane in range(count):
        size = prompt * lanes[KICK_SIZE, lane]
        lanes[_AT_ONCE, lane] = lost * lanes[TURN_TO_COME, lane] + size * lanes[ANGLE, lane]
    draw_from_table(lanes, words, count, law.quantiles)
    for lane in range(count):
        noise = slow * lanes[KICK_SIZE, lane] * lanes[ANGLE, lane]
        lanes[TURN_TO_COME, lane] = (1 - lost) * lanes[TURN_TO_COME, lane] + kept * noise
        lanes[ANGLE, lane] = lanes[_AT_ONCE, lane] + (1 - kept) * noise
    rotate(lanes, count, 1.0)
    return count


def size_own_kicks(lanes: Floats, words: Words, count: int, law: Law, span: Span) -> int:
    """For `kick_through_memory`, from the user's noise halfway through the turn."""
    to_polar(lanes, count)
    shift_z(lanes, count, TURN_TO_COME, -math.expm1(-span.duration / law.turning_memory / 2))
    look_up(lanes, words, count, law.own_noise, 0.0)
    per_alpha = 1 / law.alpha
    for lane in range(count):
        lanes[KICK_SIZE, lane] = lane_kick_size(span.duration * lanes[ANGLE, lane], per_alpha)
    return count

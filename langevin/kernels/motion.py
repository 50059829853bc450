"""The stages that change the heading: the steering's turn and the random kick."""

import math

import numpy as np
from numpy import uint64

from langevin.kernels.compiling import inlined, inner
from langevin.kernels.elementary import cos_sin, exp, logarithm
from langevin.kernels.intrinsics import as_float, as_word
from langevin.kernels.layout import (
    ANGLE,
    COS,
    DRIFT,
    EULER_TURN,
    GAP,
    KICK_SIZE,
    NOISE_OWED,
    NORMAL_X,
    NORMAL_Y,
    OUTWARD,
    RADIUS,
    SIDEWAYS,
    SIN,
    Law,
    Span,
    Words,
    X,
    Y,
)
from langevin.kernels.lookup import look_up
from langevin.kernels.sampling import (
    MANTISSA,
    draw_by_formula,
    draw_cell,
    draw_from_table,
    read_cells,
)
from langevin.model import Floats

# tan(pi t) = above / below, from Lambert's continued fraction: the angle is right to 1e-10.
_ABOVE = tuple(c * math.pi ** (2 * k - 7) for k, c in enumerate((2027025, -270270, 6930, -36)))
_BELOW = tuple(c * math.pi ** (2 * k - 8) for k, c in enumerate((2027025, -945945, 51975, -630)))
_MANY_TURNS = 2.0**24
_MANY_TURNS_BITS = np.float64(_MANY_TURNS).view(uint64)
_UNIFORM = 50.0  # so much noise times time leaves a uniform heading
OFF_CENTRE = 1e-140  # keeps 0 / 0 from a particle that is exactly at the centre


@inner
def kick_size(law: Law, duration: float) -> float:
    """The scale of the noise gathered in `duration`."""
    return min(law.noise * duration, _UNIFORM) ** (1 / law.alpha)


@inlined
def lane_kick_size(noise_gathered: float, per_alpha: float) -> float:
    """The same in a loop over the lanes."""
    return exp(logarithm(min(max(noise_gathered, 1e-300), _UNIFORM)) * per_alpha)


def kick(lanes: Floats, words: Words, count: int, law: Law, span: Span) -> int:
    draw_from_table(lanes, words, count, law.quantiles)
    rotate(lanes, count, kick_size(law, span.duration))
    return count


def kick_by_own_noise(lanes: Floats, words: Words, count: int, law: Law, span: Span) -> int:
    """Two kicks, at the rates D1 and then 2 D2 - D1, where each D is read just before its kick.

    This is Anderson and Mattingly's weak trapezoidal rule, of second order. After a long jump the
    second rate may be negative, and that much noise is then withheld from the next kicks.
    """
    half, per_alpha = span.duration / 2, 1 / law.alpha
    for weight in range(1, 3):
        to_polar(lanes, count)
        look_up(lanes, words, count, law.own_noise, 0.0)
        for lane in range(count):
            gathered = half * lanes[ANGLE, lane]
            due = weight * gathered + lanes[NOISE_OWED, lane]
            lanes[NOISE_OWED, lane] = min(due, 0.0) - (2 - weight) * gathered
            lanes[KICK_SIZE, lane] = lane_kick_size(due, per_alpha)
        draw_from_table(lanes, words, count, law.quantiles)
        for lane in range(count):
            lanes[ANGLE, lane] *= lanes[KICK_SIZE, lane]
        rotate(lanes, count, 1.0)
    return count


@inner
def rotate(lanes: Floats, count: int, factor: float) -> None:
    """Turn each heading by factor * ANGLE."""
    for lane in range(count):
        turns = factor / (2 * math.pi) * lanes[ANGLE, lane]
        # A huge float is a whole number of turns, but a huge kick should leave a uniform heading.
        shortened = as_float((as_word(turns) & MANTISSA) | _MANY_TURNS_BITS)
        turns = shortened if abs(turns) > _MANY_TURNS else turns
        t = turns - np.rint(turns)
        t2 = t * t
        above = t * (_ABOVE[0] + t2 * (_ABOVE[1] + t2 * (_ABOVE[2] + t2 * _ABOVE[3])))
        below = _BELOW[0] + t2 * (_BELOW[1] + t2 * (_BELOW[2] + t2 * (_BELOW[3] + t2)))
        c, s = lanes[COS, lane], lanes[SIN, lane]
        lanes[COS, lane], lanes[SIN, lane] = turned(c, s, below, above)


@inner
def turned(c: float, s: float, real: float, imaginary: float) -> tuple[float, float]:
    """(c, s) rotated by twice the argument of a complex number. It keeps its length."""
    share = 2 * imaginary / (real * real + imaginary * imaginary)
    return c - share * (c * imaginary + s * real), s + share * (c * real - s * imaginary)


@inner
def _pull(law: Law, dt: float) -> tuple[float, float]:
    """tanh(kappa t / 2) exp(i gamma), where t = dt + O(dt^3) is the time for which the turn acts.

    This t puts the scheme's circular orbit at exactly r = v0 / (kappa cos gamma). With t = dt it
    would be off by O(dt^2), which at small noise exceeds the width of the density around it.
    """
    half = law.kappa * dt / 2
    strength = half / math.sqrt(1 + (half * law.cos_gamma) ** 2)
    return strength * law.cos_gamma, strength * law.sin_gamma


@inlined
def _turn_by_sine(lanes: Floats, lane: int, pull: tuple[float, float], length: float) -> None:
    """Fly `length`, follow d(phi)/dt = kappa sin(phi) with phi = z + gamma, and fly on as far.

    The exact flow turns the heading by 2 arg(1 - conj(pull) exp(-i z)): no trigonometry is needed.
    """
    pull_cos, pull_sin = pull
    c, s = lanes[COS, lane], lanes[SIN, lane]
    x, y = lanes[X, lane] + length * c, lanes[Y, lane] + length * s
    outward, sideways = x * c + y * s, x * s - y * c
    real = math.sqrt(x * x + (y * y + OFF_CENTRE**2)) - (outward * pull_cos - sideways * pull_sin)
    imaginary = sideways * pull_cos + outward * pull_sin
    c, s = turned(c, s, real, imaginary)
    lanes[COS, lane], lanes[SIN, lane] = c, s
    lanes[X, lane], lanes[Y, lane] = x + length * c, y + length * s


def plain_step(lanes: Floats, words: Words, count: int, law: Law, span: Span) -> int:
    """A whole step of two half flights about the built-in turn, and then the kick of the span.

    The generator shares the turn's loop, where it runs while the square root and division wait.
    """
    pull, half = _pull(law, span.dt), law.v0 * span.dt / 2
    for lane in range(count):
        _turn_by_sine(lanes, lane, pull, half)
        draw_cell(lanes, words, lane)
    read_cells(lanes, words, count, law.quantiles)
    rotate(lanes, count, kick_size(law, span.duration))
    return count


def turn_by_sine(lanes: Floats, words: Words, count: int, law: Law, span: Span) -> int:
    pull = _pull(law, span.duration)
    for lane in range(count):
        _turn_by_sine(lanes, lane, pull, 0.0)
    return count


def turn_by_drifting_sine(lanes: Floats, words: Words, count: int, law: Law, span: Span) -> int:
    real, imaginary = _pull(law, span.duration)
    for lane in range(count):
        lanes[OUTWARD, lane], lanes[SIDEWAYS, lane] = cos_sin(lanes[DRIFT, lane])
    for lane in range(count):
        c, s = lanes[OUTWARD, lane], lanes[SIDEWAYS, lane]
        _turn_by_sine(lanes, lane, (real * c - imaginary * s, real * s + imaginary * c), 0.0)
    return count


def turn_by_own_steering(lanes: Floats, words: Words, count: int, law: Law, span: Span) -> int:
    """By the midpoint rule."""
    _to_steerings_polar(lanes, count, law)
    look_up(lanes, words, count, law.own_steering, span.duration / 2)
    rotate(lanes, count, span.duration)
    return count


def turn_near_wall(lanes: Floats, words: Words, count: int, law: Law, span: Span) -> int:
    """After `find_wall`, by the midpoint rule: a rate of (avoidance + 2 following cos) sin(phi)."""
    avoidance, following, per_range = law.wall_avoidance, 2 * law.wall_following, 1 / law.wall_range
    for lane in range(count):
        lanes[ANGLE, lane] = span.duration / 2 * exp(-max(lanes[GAP, lane], 0.0) * per_range)
    for lane in range(count):
        c, s, half = lanes[COS, lane], lanes[SIN, lane], lanes[ANGLE, lane]
        nx, ny = lanes[NORMAL_X, lane], lanes[NORMAL_Y, lane]
        cos, sin = c * nx + s * ny, s * nx - c * ny
        ahead = half * sin * (avoidance + following * cos)
        cos, sin = cos - ahead * sin, sin + ahead * cos
        angle = half * sin * (avoidance + following * cos)
        lanes[COS, lane], lanes[SIN, lane] = turned(c, s, 1 + ahead * ahead / 6, angle)
    return count


@inner
def _to_steerings_polar(lanes: Floats, count: int, law: Law) -> None:
    to_polar(lanes, count)
    if law.gamma_spread:
        shift_z(lanes, count, DRIFT, 1.0)


@inner
def shift_z(lanes: Floats, count: int, row: int, factor: float) -> None:
    """Add `factor` times a row to the z of OUTWARD and SIDEWAYS."""
    for lane in range(count):
        c, s = cos_sin(factor * lanes[row, lane])
        outward, sideways = lanes[OUTWARD, lane], lanes[SIDEWAYS, lane]
        lanes[OUTWARD, lane] = outward * c - sideways * s
        lanes[SIDEWAYS, lane] = outward * s + sideways * c


@inner
def to_polar(lanes: Floats, count: int) -> None:
    for lane in range(count):
        set_polar(lanes, lane, lane)


@inlined
def set_polar(lanes: Floats, lane: int, slot: int) -> None:
    """Put r, r cos z and r sin z of one lane into RADIUS, OUTWARD and SIDEWAYS of `slot`."""
    x, y = lanes[X, lane] + OFF_CENTRE, lanes[Y, lane]
    c, s = lanes[COS, lane], lanes[SIN, lane]
    r, outward, sideways = math.sqrt(x * x + y * y), x * c + y * s, x * s - y * c
    lanes[RADIUS, slot], lanes[OUTWARD, slot], lanes[SIDEWAYS, slot] = r, outward, sideways


def plan_euler_turn(lanes: Floats, words: Words, count: int, law: Law, span: Span) -> int:
    """The turn that is due at the start of Euler's step."""
    _to_steerings_polar(lanes, count, law)
    if law.own_steering.cells:
        look_up(lanes, words, count, law.own_steering, 0.0)
    else:
        real, imaginary = law.kappa * law.cos_gamma, law.kappa * law.sin_gamma
        for lane in range(count):
            across = lanes[SIDEWAYS, lane] * real + lanes[OUTWARD, lane] * imaginary
            lanes[ANGLE, lane] = across / lanes[RADIUS, lane]
    for lane in range(count):
        lanes[EULER_TURN, lane] = span.duration * lanes[ANGLE, lane]
    return count


def plan_euler_kick(lanes: Floats, words: Words, count: int, law: Law, span: Span) -> int:
    size = kick_size(law, span.duration)
    for lane in range(count):
        lanes[EULER_TURN, lane] += size * draw_by_formula(words, lane, law.alpha)
    return count


def make_euler_turn(lanes: Floats, words: Words, count: int, law: Law, span: Span) -> int:
    for lane in range(count):
        lanes[ANGLE, lane] = lanes[EULER_TURN, lane]
    rotate(lanes, count, 1.0)
    return count

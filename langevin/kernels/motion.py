"""The pieces of a step that change the heading: the steering's turn and the random kick."""

import math

import numpy as np
from numpy import uint64

from langevin.kernels.compiling import inlined, inner
from langevin.kernels.intrinsics import as_float, as_word
from langevin.kernels.layout import (
    ANGLE,
    COS,
    OUTWARD,
    RADIUS,
    SIDEWAYS,
    SIN,
    STEERING,
    Law,
    Tables,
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
_OFF_HOME = 1e-140  # keeps 0 / 0 from a particle that is exactly at the home


@inner
def kick_size(law: Law, duration: float) -> float:
    """The scale of the noise gathered in `duration`. At the cap the heading is uniform already."""
    return min(law.noise * duration, 50.0) ** (1 / law.alpha)


@inner
def kick(lanes: Floats, words: Words, count: int, table: Floats, size: float) -> None:
    if size > 0:
        draw_from_table(lanes, words, count, table)
        rotate(lanes, count, size)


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
    real = math.sqrt(x * x + (y * y + _OFF_HOME**2)) - (outward * pull_cos - sideways * pull_sin)
    imaginary = sideways * pull_cos + outward * pull_sin
    c, s = turned(c, s, real, imaginary)
    lanes[COS, lane], lanes[SIN, lane] = c, s
    lanes[X, lane], lanes[Y, lane] = x + length * c, y + length * s


@inner
def plain_step(
    lanes: Floats, words: Words, count: int, law: Law, table: Floats, dt: float, size: float
) -> None:
    """Two half flights about the built-in turn, and a kick of `size` > 0.

    The generator shares the turn's loop, where it runs while the square root and division wait.
    """
    pull, half = _pull(law, dt), law.speed * dt / 2
    for lane in range(count):
        _turn_by_sine(lanes, lane, pull, half)
        draw_cell(lanes, words, lane)
    read_cells(lanes, words, count, table)
    rotate(lanes, count, size)


@inner
def turn(lanes: Floats, words: Words, count: int, law: Law, tables: Tables, dt: float) -> None:
    """Follow the steering for dt at a fixed position. The user's own is taken at the midpoint."""
    if law.own_steering:
        to_polar(lanes, count)
        look_up(lanes, words, count, law, tables, STEERING, dt / 2)
        rotate(lanes, count, dt)
    else:
        pull = _pull(law, dt)
        for lane in range(count):
            _turn_by_sine(lanes, lane, pull, 0.0)


@inner
def to_polar(lanes: Floats, count: int) -> None:
    for lane in range(count):
        set_polar(lanes, lane, lane)


@inlined
def set_polar(lanes: Floats, lane: int, slot: int) -> None:
    """Put r, r cos z and r sin z of one lane into RADIUS, OUTWARD and SIDEWAYS of `slot`."""
    x, y = lanes[X, lane] + _OFF_HOME, lanes[Y, lane]
    c, s = lanes[COS, lane], lanes[SIN, lane]
    r, outward, sideways = math.sqrt(x * x + y * y), x * c + y * s, x * s - y * c
    lanes[RADIUS, slot], lanes[OUTWARD, slot], lanes[SIDEWAYS, slot] = r, outward, sideways


@inner
def euler_angles(
    lanes: Floats, words: Words, count: int, law: Law, tables: Tables, dt: float
) -> None:
    """Leave in ANGLE the turn and the kick of Euler's step."""
    to_polar(lanes, count)
    if law.own_steering:
        look_up(lanes, words, count, law, tables, STEERING, 0.0)
        for lane in range(count):
            lanes[ANGLE, lane] *= dt
    else:
        _sine_angles(lanes, count, law, dt)
    size = kick_size(law, dt)
    for lane in range(count):
        lanes[ANGLE, lane] += size * draw_by_formula(words, lane, law.alpha)


@inner
def _sine_angles(lanes: Floats, count: int, law: Law, dt: float) -> None:
    for lane in range(count):
        across = lanes[SIDEWAYS, lane] * law.cos_gamma + lanes[OUTWARD, lane] * law.sin_gamma
        lanes[ANGLE, lane] = law.kappa * dt * across / lanes[RADIUS, lane]

"""Elementary functions as polynomials, in single precision. The C library's do not vectorise."""

import math
from collections.abc import Callable

import numpy as np
from numpy import float32, float64, uint64
from numpy.polynomial import Chebyshev, Polynomial

from langevin.kernels.compiling import inlined
from langevin.kernels.intrinsics import as_float, as_word
from langevin.model import Floats


def _fitted(
    function: Callable[[Floats], Floats], low: float, high: float, degree: int
) -> tuple[float32, ...]:
    """The coefficients of the Chebyshev interpolant, highest power first."""
    series = Chebyshev.interpolate(function, degree, [low, high])
    return tuple(series.convert(kind=Polynomial).coef[::-1].astype(float32))


_LOG = _fitted(lambda f: np.log1p(f) / f, math.sqrt(0.5) - 1, math.sqrt(2) - 1, 8)
_SIN = _fitted(lambda t2: math.pi * np.sinc(np.sqrt(t2)), 0, 0.25, 4)
_COS = _fitted(lambda t2: np.cos(math.pi * np.sqrt(t2)), 0, 0.25, 4)
_ATAN = _fitted(lambda t2: np.arctan(np.sqrt(t2)) / np.sqrt(t2), 0, 1, 8)
_EXP2 = _fitted(np.exp2, -0.5, 0.5, 5)
_TO_NEXT_OCTAVE = np.float64(1).view(uint64) - np.float64(math.sqrt(0.5)).view(uint64)
_WHOLE_NUMBERS = np.float64(2**52).view(uint64)  # from here on, a float's low bits count in ones


@inlined
def _polynomial(coefficients: tuple[float32, ...], t: float) -> float:
    total, single = float32(0), float32(t)
    for coefficient in coefficients:
        total = total * single + coefficient
    return float64(total)


@inlined
def logarithm(x: float) -> float:
    """For a normal float x > 0, which is split into a power of 2 and a factor near 1."""
    exponent = (as_word(x) + _TO_NEXT_OCTAVE) >> uint64(52)
    excess = as_float(as_word(x) - ((exponent - uint64(1023)) << uint64(52))) - 1
    octaves = as_float(exponent | _WHOLE_NUMBERS) - (2.0**52 + 1023)
    return octaves * math.log(2.0) + excess * _polynomial(_LOG, excess)


@inlined
def exp(x: float) -> float:
    """For x below 700. It never falls below 2^-1000."""
    octaves = max(x * (1 / math.log(2.0)), -1000.0)
    whole = np.rint(octaves)
    power = as_float(as_word(whole + (2.0**52 + 1023)) << uint64(52))
    return power * _polynomial(_EXP2, octaves - whole)


@inlined
def cos_sin(angle: float) -> tuple[float, float]:
    turns = angle * (1 / (2 * math.pi))
    c, s = cos_sin_pi(turns - np.rint(turns))
    return c * c - s * s, 2 * c * s


@inlined
def cos_sin_pi(t: float) -> tuple[float, float]:
    """cos(pi t) and sin(pi t), for |t| <= 1/2."""
    return _polynomial(_COS, t * t), t * _polynomial(_SIN, t * t)


@inlined
def angle_of(x: float, y: float) -> float:
    """atan2(y, x), away from the origin."""
    t = (abs(y) - abs(x)) / (abs(y) + abs(x))
    folded = math.pi / 4 + t * _polynomial(_ATAN, t * t)
    return math.copysign(math.pi - folded if x < 0 else folded, y)

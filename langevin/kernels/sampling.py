"""A random stream for each particle, and stable, Gaussian and exponential numbers from it."""

import math

import numpy as np
from numpy import float32, float64, uint64

from langevin.kernels.compiling import inlined, inner
from langevin.kernels.elementary import cos_sin_pi, logarithm
from langevin.kernels.intrinsics import as_float, as_word, evaluate_cubics
from langevin.kernels.layout import ANGLE, CELL, CELL_BITS, OCTAVES, PACK, Address, Words
from langevin.model import Floats

MANTISSA = uint64(2**52 - 1)
ONE = uint64(1023 << 52)
_FIRST_CELL = uint64((1023 - OCTAVES) << CELL_BITS)


@inner
def next_word(words: Words, lane: int) -> uint64:
    """The SFC64 generator, as in NumPy. It needs no multiplication, so it vectorises anywhere."""
    a, b, c, counter = words[0, lane], words[1, lane], words[2, lane], words[3, lane]
    word = a + b + counter
    words[0, lane] = b ^ (b >> uint64(11))
    words[1, lane] = c + (c << uint64(3))
    words[2, lane] = ((c << uint64(24)) | (c >> uint64(40))) + word
    words[3, lane] = counter + uint64(1)
    return word


@inner
def uniform(word: uint64) -> float:
    """A number strictly between 0 and 1, from the low 52 bits."""
    return as_float((word & MANTISSA) | ONE) - (1 - 2.0**-53)


@inlined
def exponential(word: uint64) -> float:
    return -logarithm(uniform(word))


@inlined
def gaussian_pair(word: uint64) -> tuple[float, float]:
    """Two standard normal numbers by Box and Muller: 24 bits give the angle, and 40 the length."""
    length = float64(np.sqrt(float32(2 * exponential(word >> uint64(12)))))
    c, s = cos_sin_pi(uniform(word << uint64(28)) - 0.5)
    return length * (c * c - s * s), length * (2 * c * s)


@inlined
def whole_packs(words: Words, count: int) -> int:
    """How many packs cover the lanes. The spare ones must not keep a CELL of some larger table."""
    packs = (count + PACK - 1) // PACK
    for lane in range(count, packs * PACK):
        words[CELL, lane] = 0
    return packs


@inner
def draw_from_table(lanes: Floats, words: Words, count: int, table: Floats | Address) -> None:
    """Leave stable numbers in ANGLE, by inverting the distribution function."""
    for lane in range(count):
        draw_cell(lanes, words, lane)
    read_cells(lanes, words, count, table)


@inlined
def draw_cell(lanes: Floats, words: Words, lane: int) -> None:
    """Leave a uniform number in ANGLE, and its place in the table in CELL.

    Its exponent and leading mantissa bits are the number of its cell, and the word's two spare top
    bits pick one of that cell's four rows of 32 bytes.
    """
    word = next_word(words, lane)
    lanes[ANGLE, lane] = u = uniform(word)
    cell = (as_word(u) >> uint64(52 - CELL_BITS)) - _FIRST_CELL
    words[CELL, lane] = (cell << uint64(7)) | (word >> uint64(62) << uint64(5))


@inner
def read_cells(lanes: Floats, words: Words, count: int, table: Floats | Address) -> None:
    offsets, values = words[CELL], lanes[ANGLE]
    for pack in range(whole_packs(words, count)):
        evaluate_cubics(table, offsets, values, pack * PACK)


@inner
def draw_by_formula(words: Words, lane: int, alpha: float) -> float:
    """One stable number by the formula of Chambers, Mallows and Stuck."""
    v = math.pi * (uniform(next_word(words, lane)) - 0.5)
    w = -math.log(uniform(next_word(words, lane)))
    ratio = math.cos((alpha - 1) * v) / (w * math.cos(v))
    return math.sin(alpha * v) / math.cos(v) * ratio ** (1 / alpha - 1)

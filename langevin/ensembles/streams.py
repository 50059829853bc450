"""Each purpose and chunk of a run has a generator of its own, spawned from the run's seed."""

import secrets
from enum import IntEnum

import numpy as np

from langevin import checks


class Purpose(IntEnum):
    START = 0
    MOTION = 1
    PILOT = 2


def checked_seed(seed: int | None) -> int:
    return secrets.randbits(63) if seed is None else checks.integer("seed", seed, 0, 2**256)


def generator(seed: int, purpose: Purpose, chunk: int = 0) -> np.random.Generator:
    # The seed is padded to a fixed length, so no other seed and key spell the same words.
    words = np.frombuffer(seed.to_bytes(36, "little"), "<u4").astype(np.uint32)
    return np.random.default_rng(np.random.SeedSequence(words, spawn_key=(purpose, chunk)))


def pilot_generator() -> np.random.Generator:
    """For the trial runs that choose defaults, which thus do not depend on the user's seed."""
    return generator(0, Purpose.PILOT)

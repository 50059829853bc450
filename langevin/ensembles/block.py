"""A block of particles, and the bridge from Python to the kernel that moves it."""

import ctypes
import math
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from langevin.ensembles.quantiles import quantile_table
from langevin.geometry import Points
from langevin.inputs.dynamics import Dynamics
from langevin.inputs.laws import OwnLaw
from langevin.inputs.tables import NO_TABLE
from langevin.kernels import layout
from langevin.kernels.layout import Circles, Integers, Law, Table, Words
from langevin.model import Floats

_Callback = ctypes.CFUNCTYPE(None, ctypes.c_int64, ctypes.c_int64, ctypes.c_double)
_COMPILING = threading.Lock()
FRAMES_AT_ONCE = 16  # for a run that reduces its frames as it goes
NO_CIRCLES = Circles()


class Legs(NamedTuple):
    """Stretches of equal steps, with a frame taken after each."""

    steps: Integers
    dt: Floats

    @classmethod
    def equal(cls, count: int, steps: int, dt: float) -> "Legs":
        return cls(np.full(count, steps, dtype=np.int64), np.full(count, dt, dtype=float))

    @classmethod
    def growing(cls, halvings: int, each: int, steps: int, dt: float) -> "Legs":
        """`each` steps at dt / 2^halvings and at every doubling of that, then `steps` at dt."""
        counts = np.array([each] * halvings + [steps], dtype=np.int64)
        return cls(counts, dt * 0.5 ** np.arange(halvings, -1, -1))


def load_kernel(dynamics: Dynamics) -> tuple[Callable[..., None], Floats]:
    """The compiled loop and its table. Call this before starting workers: then they do not each
    compile it, and Ctrl-C need not wait for them."""
    from langevin.kernels.stepping import compiled

    with _COMPILING:
        return compiled(dynamics.with_terms), quantile_table(dynamics.alpha)


def new_lanes(count: int, rng: np.random.Generator) -> tuple[Floats, Words]:
    """Storage for `count` particles, each with a random stream of its own."""
    # Rows start on cache lines, and are padded so that they do not share cache sets.
    width = layout.CACHE_LINE * (math.ceil(count / layout.CACHE_LINE) + 11)
    rows = layout.aligned_zeros(layout.FLOAT_ROWS + layout.WORD_ROWS, width)
    lanes, words = rows[: layout.FLOAT_ROWS], rows[layout.FLOAT_ROWS :].view(np.uint64)
    words[: layout.STREAM_ROWS, :count] = rng.bit_generator.random_raw((layout.STREAM_ROWS, count))
    return lanes, words


def _law(model: Dynamics, callback: Any) -> Law:
    address = ctypes.c_size_t.from_buffer(callback).value
    sine = model.kappa, math.cos(model.gamma), math.sin(model.gamma)
    own = model.steering is not None
    return Law(model.alpha, model.noise, model.v0, *sine, model.euler, address, own)


def _table(law: OwnLaw | None) -> Table:
    return NO_TABLE if law is None else law.table._replace(cells=_writable(law.table.cells))


def _writable(array: np.ndarray) -> np.ndarray:
    """An array sent to another process may arrive read-only, which to Numba is another type."""
    return np.require(array, requirements=["C", "A", "W"])


class Block:
    """Particles that move together. Another thread can watch and stop them through `status`."""

    def __init__(
        self,
        dynamics: Dynamics,
        start: Points,
        rng: np.random.Generator,
        status: Integers,
        circles: Circles = NO_CIRCLES,
    ) -> None:
        self._dynamics, self._status, self._circles = dynamics, _writable(status), circles
        self._count = start.x.size
        self._lanes, self._words = new_lanes(self._count, rng)
        fields = start.x, start.y, np.cos(start.theta), np.sin(start.theta), np.arange(self._count)
        self._lanes[: layout.LABEL + 1, : self._count] = fields
        if dynamics.terms.tumble_rate or dynamics.tumbling:
            self._lanes[layout.CLOCK, : self._count] = rng.standard_exponential(self._count)
        self._path_lengths = np.full((2, self._count), np.inf)
        self._failure: BaseException | None = None

    @property
    def stopped(self) -> bool:
        return bool(self._status[layout.STOP])

    def frames(self, legs: Legs) -> Floats:
        """Run the legs, and return x, y, cos(theta) and sin(theta) by leg and particle."""
        dynamics = self._dynamics
        advance, quantiles = load_kernel(dynamics)
        callback = _Callback(self._fill_unknown)  # must outlive the call
        tables = _table(dynamics.steering), _table(dynamics.tumbling)
        motion = _law(dynamics, callback), tables, dynamics.terms if dynamics.with_terms else None
        frames = np.zeros((4, legs.steps.size, self._count))
        state = self._lanes, self._words, self._count
        outputs = frames, self._path_lengths, self._status
        with np.errstate(all="ignore"):
            advance(*state, quantiles, *motion, self._circles, *map(_writable, legs), *outputs)
        if self._failure is not None:
            raise self._failure
        return frames

    def arrival_times(self, legs: Legs) -> Floats:
        """When each particle reaches the target, and the exit: infinity if it does not."""
        self.frames(legs)
        return self._path_lengths / self._dynamics.v0

    def _fill_unknown(self, which: int, count: int, ahead: float) -> None:
        """Called by the kernel, through which no exception can pass."""
        law = (self._dynamics.steering, self._dynamics.tumbling)[which]
        lanes, values = self._lanes[:, :count], self._lanes[layout.ANGLE, :count]
        unknown = np.flatnonzero(values == layout.UNKNOWN)
        values[unknown] = 0
        try:
            assert law is not None
            z = np.arctan2(lanes[layout.SIDEWAYS][unknown], lanes[layout.OUTWARD][unknown])
            values[unknown] = law.rates(lanes[layout.RADIUS][unknown], z, ahead)
        except BaseException as failure:
            self._failure = failure
            self._status[layout.STOP] = 1

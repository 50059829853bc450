"""A block of particles, and the bridge from Python to the kernel that moves it."""

import ctypes
import math
import threading
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from langevin.ensembles.inner_states import draw_inner_states
from langevin.ensembles.quantiles import quantile_table
from langevin.geometry import Points
from langevin.inputs.dynamics import Dynamics
from langevin.inputs.laws import OwnLaw
from langevin.inputs.motion import FUNCTIONS, Motion
from langevin.kernels import layout
from langevin.kernels.layout import Address, Circles, Integers, Law, Run, Switches, Table, Words
from langevin.model import Floats

_Callback = ctypes.CFUNCTYPE(None, ctypes.c_int64, ctypes.c_double)
_COMPILING = threading.Lock()
_NO_FRAMES = np.zeros((0, 0, 0))
FRAMES_AT_ONCE = 16  # for a run that reduces its frames as it goes
NO_CIRCLES = Circles()


class Legs(NamedTuple):
    """Stretches of equal steps, with a frame taken after each."""

    steps: Integers
    dt: Floats

    @classmethod
    def equal(cls, count: int, steps: int, dt: float) -> Legs:
        return cls(np.full(count, steps, dtype=np.int64), np.full(count, dt, dtype=float))

    @classmethod
    def growing(cls, halvings: int, each: int, steps: int, dt: float) -> Legs:
        """`each` steps at dt / 2^halvings and at every doubling of that, then `steps` at dt."""
        counts = np.array([each] * halvings + [steps], dtype=np.int64)
        return cls(counts, dt * 0.5 ** np.arange(halvings, -1, -1))


def load_kernel(
    dynamics: Dynamics, circles: Circles = NO_CIRCLES, deadlines: bool = False
) -> tuple[Callable[..., None], np.ndarray]:
    """The compiled loop and the calls that it makes. Call this before starting workers: then they
    do not each compile it, and Ctrl-C need not wait for them."""
    with _COMPILING:
        if (circles, deadlines) not in dynamics.compiled:
            from langevin.ensembles.program import program
            from langevin.kernels.stepping import compiled_loop

            for state in dynamics.states:
                quantile_table(state.alpha)
            calls = program(dynamics, circles, deadlines)
            dynamics.compiled[circles, deadlines] = compiled_loop(), calls
        return dynamics.compiled[circles, deadlines]


def new_lanes(count: int, rng: np.random.Generator, *states: int) -> tuple[Floats, Words]:
    """Storage for `count` particles, each with a random stream, and as much for each state."""
    # Rows start on cache lines, and are padded so that they do not share cache sets.
    width = layout.CACHE_LINE * (math.ceil(count / layout.CACHE_LINE) + 11)
    lanes = layout.aligned_zeros(*states, layout.FLOAT_ROWS, width)
    words = layout.aligned_zeros(*states, layout.WORD_ROWS, width).view(np.uint64)
    streams = rng.bit_generator.random_raw((layout.STREAM_ROWS, count))
    words[..., : layout.STREAM_ROWS, :count] = streams
    return lanes, words


def _writable(array: np.ndarray) -> np.ndarray:
    """An array sent to another process may arrive read-only, which to Numba is another type."""
    flags = array.flags
    return array if flags.writeable and flags.aligned and flags.c_contiguous else array.copy()


class Block:
    """Particles that move together. Another thread can watch and stop them through `status`.

    deadlines: the time after which each particle need not be followed. Such a block is one of many
        in its task, so it leaves it to the task to report the progress.
    """

    def __init__(
        self,
        dynamics: Dynamics,
        start: Points,
        rng: np.random.Generator,
        status: Integers,
        circles: Circles = NO_CIRCLES,
        deadlines: Floats | None = None,
    ) -> None:
        self._advance, self._calls = load_kernel(dynamics, circles, deadlines is not None)
        self._status = _writable(status)
        progress = self._status if deadlines is None else np.zeros_like(status)
        self._size = start.x.size
        self._floats, self._words = new_lanes(self._size, rng, len(dynamics.states))
        self._counts = self._fill_lanes(dynamics, start, rng, deadlines)
        self._arrivals = np.full((self._size, 2), np.inf)
        self._failures: list[BaseException] = []
        self._addressed: list[Any] = [dynamics]  # what the kernel points at must stay alive
        laws = [self._law(dynamics, number, circles) for number in range(len(dynamics.states))]
        self._laws, self._run = np.array(laws, layout.LAW), np.zeros(1, layout.RUN)
        counts, status_at, progress_at = map(self._address, (self._counts, self._status, progress))
        self._shared = self._size, counts, status_at, progress_at
        self._legs: Legs | None = None
        self._frames = _NO_FRAMES

    @property
    def stopped(self) -> bool:
        return bool(self._status[layout.STOP])

    @property
    def lanes(self) -> list[Floats]:
        """The live rows of the particles that are in each state. LABEL says which they are."""
        return [rows[:, :count] for rows, count in zip(self._floats, self._counts, strict=True)]

    def frames(self, legs: Legs, with_states: bool = False) -> Floats:
        """Run the legs. Return x, y, cos(theta), sin(theta) and the state, by leg and particle."""
        frames = np.zeros((4 + with_states, legs.steps.size, self._size))
        self.advance(legs, frames)
        return frames

    def advance(self, legs: Legs, frames: Floats = _NO_FRAMES) -> None:
        if legs is not self._legs or frames is not self._frames:
            self._legs, self._frames = legs, frames
            self._arrays = steps, dt = np.array(legs.steps, np.int64), np.array(legs.dt, float)
            given = steps.size, steps.ctypes.data, dt.ctypes.data, frames.ctypes.data, len(frames)
            self._run[0] = Run(*given, *self._shared, self._run["time"][0])
        self._advance(self._run, self._laws, self._calls)
        if self._failures:
            raise self._failures[0]

    def arrival_times(self, legs: Legs) -> Floats:
        """When each particle reaches the target, and the exit: infinity if it does not."""
        self.advance(legs)
        return self._arrivals.T

    def _fill_lanes(
        self, dynamics: Dynamics, start: Points, rng: np.random.Generator, deadlines: Floats | None
    ) -> Integers:
        """Put each particle into the lanes of its state, and return how many each state has."""
        first, n = self._floats[0, :, : self._size], self._size
        fields = start.x, start.y, np.cos(start.theta), np.sin(start.theta), np.arange(n)
        first[: layout.LABEL + 1] = fields
        states, rows = draw_inner_states(dynamics, start, rng)
        for row, values in rows.items():
            first[row] = values
        if deadlines is not None:
            first[layout.DEADLINE] = deadlines
        counts = np.bincount(states, minlength=len(dynamics.states)).astype(np.int64)
        for number, state in reversed(list(enumerate(dynamics.states))):
            if counts.size > 1:
                for array in self._floats, self._words:
                    array[number, :, : counts[number]] = array[0, :, :n][:, states == number]
            self._floats[number, layout.SPEED] = state.v0
            if state.turning_memory:
                self._floats[number, layout.KICK_SIZE] = 1
        return counts

    def _law(self, dynamics: Dynamics, number: int, circles: Circles) -> Law:
        state: Motion = dynamics.states[number]
        own: dict[str, Any] = {
            f"own_{name}": self._table(state.laws.get(name), number) for name in FUNCTIONS
        }
        numbers = {name: getattr(state, name) for name in Law._fields if hasattr(state, name)}
        numbers |= dict.fromkeys(state.laws.keys() & numbers, 0.0)  # they were typical values
        shared = np.cumsum(dynamics.rates, axis=1), self._counts
        return Law(
            **numbers,
            **own,
            cos_gamma=math.cos(state.gamma),
            sin_gamma=math.sin(state.gamma),
            lanes=self._address(self._floats[number]),
            words=self._address(self._words[number]),
            width=self._floats.shape[2],
            quantiles=self._address(quantile_table(state.alpha)),
            gaussian_quantiles=self._address(quantile_table(2.0)) if state.gamma_spread else 0,
            arrivals=self._address(self._arrivals),
            wall=dynamics.arena.wall(),
            circles=circles,
            switches=Switches(number, len(dynamics.states), *map(self._address, shared)),
        )

    def _table(self, law: OwnLaw | None, state: int) -> Table:
        if law is None:
            return Table()
        fill = partial(_fill_unknown, law, self._floats[state], self._status, self._failures)
        self._addressed.append(callback := _Callback(fill))
        address = ctypes.c_size_t.from_buffer(callback).value
        return law.table._replace(cells=self._address(_writable(law.cells)), callback=address)

    def _address(self, array: np.ndarray) -> Address:
        self._addressed.append(array)
        return array.ctypes.data


@np.errstate(all="ignore")
def _fill_unknown(
    law: OwnLaw,
    lanes: Floats,
    status: Integers,
    failures: list[BaseException],
    count: int,
    ahead: float,
) -> None:
    """Called by the kernel, through which no exception can pass."""
    values = lanes[layout.ANGLE, :count]
    unknown = np.flatnonzero(values == layout.UNKNOWN)
    values[unknown] = 0
    try:
        z = np.arctan2(lanes[layout.SIDEWAYS][unknown], lanes[layout.OUTWARD][unknown])
        values[unknown] = law.rates(lanes[layout.RADIUS][unknown], z, ahead)
    except BaseException as failure:
        failures.append(failure)
        status[layout.STOP] = 1

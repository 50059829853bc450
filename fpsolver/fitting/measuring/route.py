"""The route that the animals took, with a measure of the distance along it.

At a steady speed, time measures distance exactly. If the animals stop or change speed, the
distance is measured on the tracks themselves, with dividers.
"""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.fitting.measuring.precision import (
    is_polygon,
    median_deviation,
    pixel_size,
    position_scatter,
    successive,
)
from fpsolver.tracks import Tracks

_OPENING = 6.0  # of the dividers, in position errors: jitter spans it once in 8,000 frames
_SHORTEST_CHORD = 0.4  # of a usual frame's length; shorter ones have no reliable direction
_LONGEST_GAP = 4.5  # usual frames; a longer gap ends a run
_JUMP = 5.0  # times the speed of the fastest tenth: a fault of the tracker
_LEAST_MOVING = 0.02  # share of the frames; fewer long moves may all be such faults
_STOPPED = 0.3  # of the usual speed
_SURELY_STOPPED = 0.1  # the same, where a trap or diffusion can slow an animal
_STILL = 4.0  # position errors, which few moves of a standing animal exceed
_STEADY = 0.03  # a relative change of speed that leaves no trace in the estimates
_CERTAIN = 4.0  # standard errors
_BATCH = 2**16


@dataclass(frozen=True)
class Route:
    """Flat arrays of points, in runs that have neither a long gap nor a jump.

    `distance`, `moving_time` and `standing_time` only grow, and only the differences of the first
    two within a run have meaning. `track` and `animal` number these from 0.
    `spacing` is the usual distance between points, and `pixel` is 0 unless they lie on a lattice.
    `straight` is 0, or for a simulated path the length of the straight steps of which it is made.
    """

    position: Array
    distance: Floats
    moving_time: Floats
    standing_time: Floats
    run: Array
    track: Array
    animal: Array
    spacing: float
    steady: bool
    pixel: float
    jumps: int = 0
    gap_share: float = 0.0  # of the intervals between points
    scatter: float = 0.0  # a rough upper bound on the position error
    straight: float = 0.0

    @property
    def joined(self) -> Array:
        """Whether each point is in one run with the next."""
        return np.diff(self.run) == 0

    @property
    def speed(self) -> float:
        """The mean speed while moving."""
        length, time = (np.diff(v)[self.joined].sum() for v in (self.distance, self.moving_time))
        return float(length / time)

    @property
    def stopped_share(self) -> float:
        standing = self.standing_time[-1] - self.standing_time[0]
        return float(standing / (standing + np.diff(self.moving_time)[self.joined].sum()))

    def take(self, rows: Array | slice) -> Self:
        names = ("position", "distance", "moving_time", "standing_time", "run", "track", "animal")
        return replace(self, **{name: getattr(self, name)[rows] for name in names})

    def thinned(self, step: float) -> Self:
        """The points that are about `step` apart along the route. None is interpolated."""
        least = max(step - self.spacing / 2, step / 2)
        following = np.searchsorted(self.distance, self.distance + least)
        following = np.minimum(following, np.searchsorted(self.run, self.run, "right"))
        kept, row = np.zeros(following.size, bool), 0
        after = following.data  # indexed several times faster than the array
        while row < following.size:
            kept[row] = True
            row = max(after[row], row + 1)
        return replace(self.take(kept), spacing=step)


def frames_of(tracks: Tracks) -> Route | None:
    """All points, with time as their distance. None if nothing moves."""
    position = tracks.x + 1j * tracks.y
    track = np.repeat(np.arange(len(tracks), dtype=np.int32), np.diff(tracks.offsets))
    joined, durations = np.diff(track) == 0, np.diff(tracks.t)
    if joined.sum() < 10:
        return None
    frame = _usual_frame(durations[joined])
    gaps = float(np.mean(durations[joined] >= _LONGEST_GAP * frame))
    joined &= durations < _LONGEST_GAP * frame
    durations = np.where(joined, durations, frame)
    moves = np.diff(position) * joined
    triples = successive((moves * frame / durations)[joined], np.cumsum(~joined)[joined])
    if not moves.any() or not triples.size:
        return None
    pixel = pixel_size(moves[joined])
    scatter = max(position_scatter(triples), pixel / 2)
    jumps = _jumps(np.abs(moves) * frame / np.maximum(durations, frame), scatter)
    time, run = (np.cumsum(np.append(0, parts)) for parts in (durations, ~joined | jumps))
    return Route(
        position=position,
        distance=time,
        moving_time=time,
        standing_time=np.zeros(time.size),
        run=run,
        track=track,
        animal=animals_of(tracks)[track],
        spacing=frame,
        steady=True,
        pixel=pixel,
        jumps=int(jumps.sum()),
        gap_share=gaps,
        scatter=scatter,
        straight=frame * (not pixel and is_polygon(triples)),
    )


def animals_of(tracks: Tracks) -> Array:
    """A number for each track. Each is an animal of its own, unless labels name several."""
    labels = tracks.labels.get("animal", {})
    keys = [
        f"animal {labels[name]}" if name in labels else f"track {name}" for name in tracks.names
    ]
    animals = np.unique(keys, return_inverse=True)[1]
    return (animals if animals.any() else np.arange(len(tracks))).astype(np.int32)


def route_of(
    tracks: Tracks, simulated_dt: float | None = None, by_time: bool = False
) -> Route | None:
    """None if nothing moves. `simulated_dt` is the step of the simulation that made the tracks.

    by_time: whether time is to measure the distance even if the speed changes.
    """
    if not (frames := frames_of(tracks)):
        return None
    lengths = np.abs(np.diff(frames.position)[frames.joined])
    shortest = _SHORTEST_CHORD * _usual(lengths, lengths)
    divided = _divided(frames, max(_OPENING * frames.scatter, shortest))
    if divided.joined.sum() < 10:
        return None
    measured = _measured(divided)
    speed, straight = measured.speed, frames.straight
    if simulated_dt:
        straight = frames.spacing / math.ceil(frames.spacing / simulated_dt - 1e-6)
    timed = replace(
        frames,
        distance=speed * frames.distance,
        spacing=speed * frames.spacing,
        straight=speed * straight,
    )
    if by_time:
        return _without_stops(timed, divided)
    showing = max(1, round(4 * frames.scatter / timed.spacing))  # frames, for the motion to show
    return timed if _is_steady(timed.thinned(showing * timed.spacing)) else measured


def _jumps(lengths: Floats, scatter: float) -> Array:
    """Which moves are far longer than the fast ones of the animal, however long it stands still."""
    moving = lengths > _OPENING * scatter
    if moving.mean() < _LEAST_MOVING:  # the frames are shorter than their errors
        moving = lengths > 0
    return lengths > _JUMP * np.quantile(lengths[moving], 0.9)


def _usual_frame(durations: Floats) -> float:
    """The mean of the durations without gaps: the median of rounded times would be off."""
    median = np.quantile(durations, 0.5, method="lower")
    return float(durations[np.abs(durations / median - 1) < 0.45].mean())


def _usual(values: Floats, lengths: Floats) -> float:
    """The median along the path, in which the time spent standing has no weight."""
    return float(np.quantile(values, 0.5, weights=lengths, method="inverted_cdf"))


def _divided(timed: Route, opening: float) -> Route:
    """Walk a pair of dividers along the points, so that jitter on the spot adds no distance."""
    kept, last, last_run = np.zeros(timed.run.size, bool), 0j, -1
    for start in range(0, kept.size, _BATCH):
        rows = slice(start, start + _BATCH)
        points = zip(timed.position[rows].tolist(), timed.run[rows].tolist(), strict=True)
        for row, (point, run) in enumerate(points, start):
            if abs(point - last) >= opening or run != last_run:
                kept[row], last, last_run = True, point, run
    return timed.take(kept)


def _legs(divided: Route) -> tuple[Floats, Floats, float]:
    """The length and the duration of each step of the dividers, and the usual speed."""
    lengths = np.abs(np.diff(divided.position)) * divided.joined
    durations = np.diff(divided.moving_time)
    return lengths, durations, _usual(lengths / durations, lengths)


def _measured(divided: Route) -> Route:
    lengths, durations, usual = _legs(divided)
    moving = np.where(lengths < _STOPPED * usual * durations, lengths / usual, durations)
    return replace(
        divided,
        distance=np.cumsum(np.append(0, lengths)),
        moving_time=np.cumsum(np.append(0, moving)),
        standing_time=np.cumsum(np.append(0, (durations - moving) * divided.joined)),
        spacing=float(lengths[divided.joined].mean()),
        steady=False,
        straight=0.0,
    )


def _without_stops(timed: Route, divided: Route) -> Route:
    """Cut wherever the animal stands."""
    lengths, durations, usual = _legs(divided)
    stops = np.append(divided.joined & (lengths < _SURELY_STOPPED * usual * durations), False)
    standing = stops[np.searchsorted(divided.moving_time, timed.moving_time[:-1], "right") - 1]
    # An animal that stands also does so briefly, which single frames show if they are precise.
    if standing.mean() > _LEAST_MOVING and (still := _STILL * timed.scatter) < timed.spacing / 2:
        short = np.abs(np.diff(timed.position)) < max(still, _SURELY_STOPPED * timed.spacing)
        standing |= short & timed.joined
    return replace(
        timed,
        standing_time=np.cumsum(np.append(0, standing * np.diff(timed.moving_time))),
        run=timed.run + np.cumsum(np.append(0, standing)),
    )


def _is_steady(route: Route) -> bool:
    """Whether turns and position errors, which are brief, explain all changes of apparent speed."""
    joined = route.joined
    chords = np.diff(route.position)[joined] / np.diff(route.distance)[joined]
    if chords.size < 10 or not (usual := np.median(np.abs(chords))):
        return False
    speed = np.abs(chords) / usual
    change = speed - speed.mean()
    lasting = change[2:] * change[:-2]  # neighbours share a point's error
    if lasting.mean() > _STEADY**2 + _CERTAIN * lasting.std() / math.sqrt(lasting.size):
        return False
    still, slow = np.histogram(speed, [0, _STOPPED, 2 * _STOPPED])[0]
    if still - slow > 2 * math.sqrt(still + slow):  # turning makes short chords ever rarer
        return False
    turns = np.angle(chords[1:] * chords[:-1].conj())[np.diff(route.run[1:][joined]) == 0]
    bend = median_deviation(turns) if turns.size else 0.0
    explained = _OPENING / 2 * route.scatter / route.spacing + bend**2 / 2
    return bool(np.quantile(speed, 0.95) < 1 + 3 * _STEADY + explained)

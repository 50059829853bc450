"""A route cut into pieces, each of which a simulated searcher can retrace from the same start.

Lengths are in steps, and positions are taken from the presumed home.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.fitting.measuring.route import Route
from fpsolver.fitting.measuring.wall import Wall

_LONGEST = 170  # steps: few turns are lost at the cuts, and a simulation stays near the data
_SHORTEST_HALF = 40  # steps: a longer run is cut at least once, to compare its halves


@dataclass(frozen=True)
class Pieces:
    """`position`, `distance` and `present` have a row for each point and a column for each piece.

    A piece counts until it first comes near a wall that is `left_out`. Its later rows are for the
    simulated searchers, which may stay clear for longer. A `wall` is simulated instead.
    """

    position: Array
    distance: Floats
    present: Array
    heading: Floats
    duration: Floats  # spent moving
    track: Array
    animal: Array
    late: Array  # 1 in the second half of a track, -1 in the first, 0 if it is not divided
    left_out: Wall | None
    wall: Wall | None
    steady: bool
    pixel: float
    straight: float

    @property
    def count(self) -> int:
        return self.heading.size

    def moved(self, columns: Array) -> Array:
        """The positions in these pieces, from the start of each."""
        return self.position[:, columns] - self.position[0, columns]

    @classmethod
    def of(
        cls, route: Route, home: complex, left_out: Wall | None, wall: Wall | None, reach: int
    ) -> Self | None:
        """`reach` is the number of points on either side from which a heading is read."""
        step, points = route.spacing, np.arange(route.run.size)
        clear = np.append(route.joined, False)
        if left_out:
            clear[:-1] &= left_out.depth(route.position[:-1]) > np.diff(route.distance)
        first, last = (np.searchsorted(route.run, route.run, side) for side in ("left", "right"))
        last -= 1
        starts, ends = _cuts(clear, last)
        if not starts.size:
            return None
        rows = starts + points[: (ends - starts).max() + 1, None]
        present, rows = rows <= ends, np.minimum(rows, ends)
        behind = np.maximum(starts - reach, first[starts])
        ahead = np.minimum(starts + reach, last[starts])
        track = route.track[starts]
        before, after = (np.searchsorted(track, track, side) for side in ("left", "right"))
        return cls(
            position=(route.position[rows] - home) / step,
            distance=(route.distance[rows] - route.distance[starts]) / step,
            present=present,
            heading=np.angle(route.position[ahead] - route.position[behind]),
            duration=route.moving_time[ends] - route.moving_time[starts],
            track=track,
            animal=route.animal[starts],
            late=np.sign(2 * np.arange(track.size) + 1 - before - after),
            left_out=left_out and left_out.seen_from(home, step),
            wall=wall and wall.seen_from(home, step),
            steady=route.steady,
            pixel=route.pixel / step,
            straight=route.straight / step,
        )


def _cuts(clear: Array, last: Array) -> tuple[Array, Array]:
    """The first and the last point of each piece. `last` is the last point of each point's run."""
    edges = np.flatnonzero(np.diff(clear, prepend=False, append=False)).reshape(-1, 2)
    edges = edges[edges[:, 1] - edges[:, 0] >= 1]
    if not edges.size:
        return np.zeros(0, int), np.zeros(0, int)
    # All pieces are simulated to the length of the longest, so it may not be far above the mean.
    longest = min(_LONGEST, max(math.ceil(3 * np.mean(edges[:, 1] - edges[:, 0])), 8))
    cuts = []
    for start, stop in edges.tolist():
        fewest = 2 if last[start] - start > 2 * _SHORTEST_HALF else 1
        while start < stop and (left := int(last[start]) - start) >= 2:
            end = start + math.ceil(left / max(math.ceil(left / longest), fewest))
            cuts.append((start, end))
            start, fewest = end, 1
    starts, ends = np.array(cuts, int).reshape(-1, 2).T
    return starts, ends

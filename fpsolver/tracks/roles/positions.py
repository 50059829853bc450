"""Which columns hold the positions, and whose they are."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.tracks.cells.coordinates import points_of
from fpsolver.tracks.cleaning import Points
from fpsolver.tracks.geography import is_earth_centred, middle, projected
from fpsolver.tracks.notes import Doubt, listed
from fpsolver.tracks.options import EVERY_KEYPOINT, Options
from fpsolver.tracks.roles import evidence
from fpsolver.tracks.roles import vocabulary as known
from fpsolver.tracks.roles.choosing import Candidate, choose
from fpsolver.tracks.roles.evidence import ROUGH, SMOOTH, Motion
from fpsolver.tracks.roles.pairs import Pair, named_pairs, pairs_in, with_individuals
from fpsolver.tracks.table import Cells, Column, choice_of, words_of

_STILL = 0.03  # of the extent of a point that moves
_TRUE_MAP, _SAME_PATH = 0.02, 0.3  # misfits
_BLOCK, _BLOCKS = 100, 100  # of points in a row, which stand for a large file
_JUMPS = "jumps about as displacements, a sensor or far too few frames would"


@dataclass(kw_only=True)
class Position(Candidate):
    """A pair of columns for each individual, and their points in the first rows."""

    pairs: list[Pair]
    points: Array
    motion: Motion | None = None


class Order(NamedTuple):
    """The track and the time of each row, by a guess from the names alone."""

    track: Array
    t: Floats


def chosen_positions(
    columns: Sequence[Column], cells: Cells, orders: list[Order], options: Options, notes: list[str]
) -> list[Pair]:
    """One pair of columns for each individual."""
    is_named = options.x is not None or options.y is not None
    pairs = named_pairs(columns, options) if is_named else pairs_in(columns)
    if is_named and len(pairs) == 1:
        return pairs
    is_asked = is_named or any(pair.keypoint == options.keypoint for pair in pairs)
    pairs = with_individuals(pairs if is_asked else _of_searchers(pairs, columns))
    if options.keypoint == EVERY_KEYPOINT:
        system = min((pair.system for pair in pairs), key=list(known.AXES).index)
        return _each_a_track([pair for pair in pairs if pair.system == system])
    if options.keypoint is not None and any(pair.keypoint for pair in pairs):
        keypoint = chosen_keypoint([pair.keypoint for pair in pairs], options.keypoint)
        pairs = [pair for pair in pairs if pair.keypoint == keypoint]
    candidates = _candidates(pairs, cells)
    if len(pairs) > 1:
        _test(candidates, orders)
    best = choose("the position", candidates, notes, _is_rival, _refusal)
    if len(best.pairs) > 1 and not best.pairs[0].x.individual and _are_one_body(best):
        names = listed(pair.x for pair in best.pairs)
        notes.append(Doubt(f"{names} keep together like points on one animal; x= picks one."))
    return best.pairs


def chosen_keypoint(names: Sequence[str], wanted: str | None) -> str:
    """The one that was asked for, or else the only one, the unnamed one or the body's centre."""
    keys = {name: "".join(words_of(name)) for name in names}
    if wanted is not None:
        key = "".join(words_of(str(wanted)))
        found = [wanted] if wanted in keys else [name for name in keys if keys[name] == key]
    else:
        found = [name for name in keys if _rank(name) == min(map(_rank, keys))]
    if len(found) == 1:
        return found[0]
    problem = "several points are tracked" if wanted is None else f"keypoint={wanted!r} is unknown"
    raise ValueError(f"{problem}: {_keypoint_advice(names)}")


def doubts_of(points: Points, pair: Pair, is_dated: bool) -> list[Doubt]:
    """What speaks against the positions that were taken, now that they are all in order."""
    x, y, name = points.x, points.y, repr(str(pair.x))
    if pair.system == "globe":  # fixes may be hours apart
        return []
    is_patch = 0 < max(np.ptp(x), np.ptp(y)) < np.hypot(x[0], y[0]) / 10
    if is_dated and is_patch and not pair.unit and abs(x).max() <= 180 and abs(y).max() <= 90:
        return [Doubt(f"{name} may hold degrees: if so, name the columns longitude and latitude.")]
    rows = np.arange(x.size) // _BLOCK % (1 + x.size // (_BLOCK * _BLOCKS)) == 0
    motion = evidence.motion(x[rows] + 1j * y[rows], points.track[rows])
    if x.size < _BLOCK / 2 or not motion or 0 < motion.roughness < ROUGH:
        return []
    return [Doubt(f"The position {name} {_JUMPS if motion.extent else 'never moves'}.")]


def doubts_of_tracks(points: Points) -> list[Doubt]:
    """Tracks that may be no searchers: landmarks beside others that move, or parts of one body."""
    within = np.diff(points.track) == 0
    moves = within & ((np.diff(points.x) != 0) | (np.diff(points.y) != 0))
    steps, moved = (
        np.bincount(points.track[1:], each, len(points.names)) for each in (within, moves)
    )
    still = [points.names[i] for i in np.flatnonzero((steps > _BLOCK / 2) & (moved == 0))]
    if still and moved.any():
        return [Doubt(f"Like a landmark, {listed(still)} never moves; select the other tracks.")]
    parts = [name for name in points.names[:_BLOCK] if re.fullmatch(known.BODY, name.lower())]
    return [Doubt(f"{listed(parts)} may be parts of one body: select one.")] * (len(parts) > 1)


def _of_searchers(pairs: list[Pair], columns: Sequence[Column]) -> list[Pair]:
    """Without those whose names say that they are something else."""
    found = [pair for pair in pairs if not pair.is_something_else]
    if not found:
        others = f" ({listed(p.x for p in pairs)}: not positions of a searcher)" * bool(pairs)
        raise ValueError(
            f"no columns are named like x and y{others}: pass x= and y=; {choice_of(columns)}"
        )
    return [pair for pair in found if pair.x.individual != known.LANDMARKS] or found


def _each_a_track(pairs: list[Pair]) -> list[Pair]:
    pairs = [p._replace(individual=f"{p.individual}/{p.keypoint}".strip("/")) for p in pairs]
    if len({pair.individual for pair in pairs}) < len(pairs):
        raise ValueError(_either(pairs))
    return pairs


def _rank(keypoint: str) -> tuple[bool, bool]:
    """An unnamed point comes first, and then the body's centre."""
    return bool(keypoint), not re.fullmatch(known.CENTRE, "".join(words_of(keypoint)))


def _candidates(pairs: list[Pair], cells: Cells) -> list[Position]:
    """The same point of every individual makes one candidate."""
    groups: dict[tuple[object, ...], list[Pair]] = defaultdict(list)
    copies: Counter[tuple[object, ...]] = Counter()  # x_px and x_cm are two of one point
    for pair in pairs:
        point = pair.system, pair.keypoint, pair.words if pair.x.keypoint else bool(pair.individual)
        copies[point, pair.individual] += 1
        groups[point, copies[point, pair.individual]].append(pair)
    return [_candidate(group, cells) for group in groups.values()]


def _candidate(pairs: list[Pair], cells: Cells) -> Position:
    first = pairs[0]
    is_derived = bool(first.x.keypoint and first.words)  # as x_smooth is beside a body part's x
    system = list(known.AXES).index(first.system)
    by_keypoint = first.keypoint and len(pairs) > 1
    return Position(
        name=repr(str(first.x)),
        pick=f"keypoint={first.keypoint!r}" if by_keypoint else f"x={str(first.x)!r}",
        rank=(system, *_rank(first.keypoint), is_derived, bool(first.individual)),
        pairs=pairs,
        points=np.array([points_of(cells, pair) for pair in pairs]),
    )


def _test(candidates: list[Position], orders: list[Order]) -> None:
    """Positions move, they move continuously, and they agree with longitude and latitude."""
    for each in candidates:
        each.motion = _motion(each, orders)
        if not np.isfinite(each.points).any():
            each.fault = "holds no numbers"
        elif each.motion and not each.motion.extent:
            each.fault = "never moves"
    sound = [each for each in candidates if not each.fault]
    globe = next((each for each in sound if each.pairs[0].system == "globe"), None)
    smooth = [
        each.motion.extent for each in sound if each.motion and each.motion.roughness < SMOOTH
    ]
    for each in sound:
        pair, motion = each.pairs[0], each.motion
        if pair.system == "globe":  # fixes may be hours apart, and so need not be smooth
            continue
        if globe and not _is_map(each.points[0], globe.points[0]):
            each.fault = f"is no true map of the longitude {globe.name} and its latitude"
        elif smooth and motion:
            # A small smooth path may be in larger units, unless it is a keypoint of the same image.
            if motion.extent < _STILL * max(smooth) and (
                pair.x.keypoint or motion.roughness > SMOOTH
            ):
                each.fault = "hardly moves, like a landmark"
            elif motion.roughness > ROUGH:
                each.fault = _JUMPS


def _motion(candidate: Position, orders: list[Order]) -> Motion | None:
    """In the first order that makes the points smooth, or else in the best."""
    points, count, found = candidate.points.ravel(), len(candidate.pairs), []
    for track, t in orders:
        tracks = np.where(track < 0, -1, track * count + np.arange(count)[:, None])
        if motion := evidence.motion(points, tracks.ravel(), np.tile(t, count)):
            if motion.roughness < SMOOTH:
                return motion
            found.append(motion)
    return min(found, key=lambda motion: motion.roughness, default=None)


def _is_map(points: Array, globe: Array) -> bool:
    both = np.isfinite(points) & (abs(globe.imag) <= 90)
    if not both.any():
        return True
    points, longitude, latitude = points[both], globe.real[both], globe.imag[both]
    east, north = projected(longitude, latitude, middle(longitude, latitude))
    is_similar = evidence.misfit(points, east + 1j * north) < _TRUE_MAP
    return is_similar and not is_earth_centred(points, longitude, latitude)


def _is_rival(best: Position, other: Position) -> bool:
    """Another part of the body, or the same path in other units, is no rival."""
    pair, a, b = other.pairs[0], best.points[0], other.points[0]
    if (
        not best.motion
        or not other.motion
        or pair.system != best.pairs[0].system
        or pair.x.keypoint
    ):
        return False
    is_same = min(evidence.misfit(a, b), evidence.misfit(a, b.conj())) < _SAME_PATH
    return not (
        is_same or evidence.keep_their_distance(a, b, max(best.motion, other.motion).extent)
    )


def _are_one_body(position: Position) -> bool:
    """They keep their distance, which is not much more than they move."""
    (first, *others), extent = position.points, position.motion.extent if position.motion else 0
    return all(
        evidence.keep_their_distance(first, each, extent / 2)
        and evidence.usual(first - each) < 2 * extent
        for each in others
    )


def _refusal(tied: list[Position]) -> str:
    pairs = [each.pairs[0] for each in tied]
    if len({pair.keypoint for pair in pairs}) < len(pairs):
        return _either(pairs)
    return (
        f"several points are tracked: {_keypoint_advice([pair.keypoint for pair in pairs])}, or "
        f"x= and y= with columns such as {listed((pair.x for pair in pairs), 8)}"
    )


def _either(pairs: list[Pair]) -> str:
    return f"x could be any of the columns {listed(pair.x for pair in pairs)}: pass x= and y="


def _keypoint_advice(names: Sequence[str]) -> str:
    return (
        f"pass keypoint= with one of {listed(filter(None, dict.fromkeys(names)), 40)}, or "
        f"keypoint={EVERY_KEYPOINT!r} if each is an animal"
    )

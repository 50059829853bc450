"""Which columns hold the positions, and whose they are."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.tracks.cells.numbers import degrees, numbers, texts, unreadable_cell
from fpsolver.tracks.cleaning import Points
from fpsolver.tracks.geography import is_earth_centred, middle, projected
from fpsolver.tracks.notes import Doubt, listed
from fpsolver.tracks.options import EVERY_KEYPOINT, Options
from fpsolver.tracks.roles import evidence
from fpsolver.tracks.roles import vocabulary as known
from fpsolver.tracks.roles.choosing import Candidate, choose
from fpsolver.tracks.roles.pairs import Pair, named_pairs, pairs_in, with_individuals
from fpsolver.tracks.table import Cells, Column, choice_of, words_of

# A usual step, over the track's extent. Unrelated numbers have 1.
_SMOOTH, _ROUGH, _FEWEST_ALONE = 0.35, 0.8, 50
_STILL = 0.03  # of the extent of a point that moves
_TRUE_MAP, _SAME_PATH = 0.02, 0.3  # misfits
_FEW_DEGREES, _SAMPLE = 5, 5000
_JUMPS = "jumps about as displacements, a sensor or far too few frames would"
_ONE_BODY = 0.05  # of the extent: two animals part further than this


@dataclass(kw_only=True)
class Position(Candidate):
    """A pair of columns for each individual, and their points in the first rows."""

    pairs: list[Pair]
    points: Array
    extent: float = 0.0
    roughness: float = 0.0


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
    if len(candidates) > 1 or len(pairs) > 1:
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
    x, y, track, name = points.x, points.y, points.track, repr(str(pair.x))
    if pair.system == "globe":  # fixes may be hours apart
        return []
    size, span = (abs(x).max(), abs(y).max()), max(np.ptp(x), np.ptp(y))
    is_patch = size[0] <= 180 and size[1] <= 90 and 0 < span < min(max(size) / 10, _FEW_DEGREES)
    if is_dated and is_patch and not pair.unit:
        return [Doubt(f"{name} may hold degrees: if so, name the columns longitude and latitude.")]
    sizes = np.bincount(track)
    rows = np.flatnonzero((np.diff(track) == 0) & (sizes > evidence.FEWEST_STEPS)[track[1:]])
    if rows.size < _FEWEST_ALONE:
        return []
    rows = rows[:: 1 + rows.size // _SAMPLE]
    anywhere = (
        np.cumsum(sizes)[track[rows]] - 1 - np.random.default_rng(0).integers(sizes[track[rows]])
    )
    step, extent = (
        evidence.usual(np.hypot(x[to] - x[rows], y[to] - y[rows])) for to in (rows + 1, anywhere)
    )
    fault = "never moves" if not step else _JUMPS if step > _ROUGH * extent else ""
    return [Doubt(f"The position {name} {fault}.")] if fault else []


def coordinates(cells: Cells, pair: Pair) -> tuple[Floats, Floats]:
    """x and y. Text is let pass in a header that comes again, and in remarks below the table."""
    (x, bad_x), (y, bad_y) = (_values(cells, pair, axis) for axis in (0, 1))
    filled = np.flatnonzero(np.isfinite(x) | np.isfinite(y))
    for column, bad in ((pair.x, bad_x), (pair.y, bad_y)):
        each = cells[column]
        if filled.size:
            below = slice(filled[-1] + 1, None)
            bad[below] &= each.iloc[below].astype(str).str.match(r"\W*\d").to_numpy(bool)
        bad[bad] = (each[bad].astype(str).str.strip() != column.name).to_numpy(bool)
        if bad.any():
            raise unreadable_cell(each, bad, "a number")
    if pair.system == "globe":
        for column, bad in ((pair.x, abs(x) > 360), (pair.y, abs(y) > 90)):
            if (bad := bad & np.isfinite(x + y)).any():
                raise unreadable_cell(cells[column], bad, "in degrees")
    return x, y


def _values(cells: Cells, pair: Pair, axis: int) -> tuple[Floats, Array]:
    column, side = (pair.x, pair.y)[axis], pair.hemispheres[axis]
    if pair.system != "globe":
        return numbers(cells[column], cells.decimal)
    values, bad = degrees(cells[column], cells.decimal)
    negative = ("w|west", "s|south")[axis]
    if side:
        letters = texts(cells[side]).str.fullmatch(negative, case=False)
        is_negative = letters.reindex(cells.frame.index, fill_value=False).to_numpy(bool)
        return np.where(is_negative, -abs(values), values), bad
    # "Latitude (S)" states the hemisphere, and "Latitude N/S" leaves it to the cells.
    stated = [word for word in words_of(column.name) if re.fullmatch("[nsew]|west|south", word)]
    stated = [word for word in stated if word not in words_of((pair.y, pair.x)[axis].name)]
    if len(stated) == 1 and re.fullmatch(negative, stated[0]) and not (values < 0).any():
        return -values, bad
    return values, bad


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


def _rank(keypoint: str) -> int:
    return (
        0 if not keypoint else 1 if re.fullmatch(known.CENTRE, "".join(words_of(keypoint))) else 2
    )


def _candidates(pairs: list[Pair], cells: Cells) -> list[Position]:
    """The same point of every individual makes one candidate."""
    groups, seen = defaultdict(list), defaultdict[tuple[str, ...], int](int)
    for pair in pairs:
        derived = bool(pair.x.keypoint and pair.words)  # as x_smooth is beside a body part's x
        point = pair.system, pair.keypoint, pair.individual, str(derived)
        seen[point] += 1
        groups[pair.system, pair.keypoint, bool(pair.individual), derived, seen[point]].append(pair)
    return [
        Position(
            name=repr(str(group[0].x)),
            pick=f"keypoint={keypoint!r}" if keypoint and len(group) > 1 else f"x='{group[0].x}'",
            rank=list(known.AXES).index(system) + (_rank(keypoint) + (numbered + derived) / 3) / 3,
            pairs=group,
            points=np.array([points_of(cells, pair) for pair in group]),
        )
        for (system, keypoint, numbered, derived, _), group in groups.items()
    ]


def points_of(cells: Cells, pair: Pair) -> Array:
    """As complex numbers, with NaN for all that cannot be read: a rival's cells stop nothing."""
    try:
        x, y = (_values(cells, pair, axis)[0] for axis in (0, 1))
    except ValueError:
        return np.full(len(cells), np.nan, complex)
    valid = np.isfinite(x) & np.isfinite(y) & ((x != 0) | (y != 0) | (pair.system != "globe"))
    points = np.full(len(cells), np.nan, complex)
    points[valid] = x[valid] + 1j * y[valid]
    return points


def _test(candidates: list[Position], orders: list[Order]) -> None:
    """Positions move, they move continuously, and they agree with longitude and latitude."""
    for each in candidates:
        _measure(each, orders)
    sound = [each for each in candidates if not each.fault]
    globe = next((each for each in sound if each.pairs[0].system == "globe"), None)
    smooth = [each for each in sound if 0 < each.roughness < _SMOOTH]
    for each in sound:
        pair = each.pairs[0]
        if pair.system == "globe":  # fixes may be hours apart, and so need not be smooth
            continue
        if globe and not _is_map(each.points[0], globe.points[0]):
            each.fault = f"is no true map of the longitude {globe.name} and its latitude"
        elif (pair.x.keypoint or each.roughness > _SMOOTH) and any(
            each.extent < _STILL * other.extent for other in smooth
        ):
            each.fault = "hardly moves, like a landmark"
        elif each.roughness > _ROUGH and smooth:
            each.fault = _JUMPS


def _measure(candidate: Position, orders: list[Order]) -> None:
    """In the order of the points that suits the candidate best."""
    points, count = candidate.points.ravel(), len(candidate.pairs)
    if not (valid := np.isfinite(points)).any():
        candidate.fault = "holds no numbers"
    for order in orders:
        track = np.where(
            order.track < 0, -1, order.track * count + np.arange(count)[:, None]
        ).ravel()
        track[np.bincount(track + 1, valid)[track + 1] <= evidence.FEWEST_STEPS] = -1
        steps = evidence.steps_along(track, valid, np.tile(order.t, count))
        if steps.size < evidence.FEWEST_STEPS:
            continue
        if not (extent := evidence.extent(points, track)):
            candidate.fault = "" if candidate.extent else "never moves"
            return
        roughness = evidence.usual(steps.of(points)) / extent
        if not candidate.extent or roughness < candidate.roughness:
            candidate.extent, candidate.roughness = extent, roughness
        if roughness < _SMOOTH:
            return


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
    if not other.extent or pair.system != best.pairs[0].system or pair.x.keypoint:
        return False
    is_same = min(evidence.misfit(a, b), evidence.misfit(a, b.conj())) < _SAME_PATH
    return not (is_same or evidence.keep_their_distance(a, b, max(best.extent, other.extent)))


def _are_one_body(position: Position) -> bool:
    first, *others = position.points
    apart = abs(position.points[1:] - first)
    if not (apart := apart[np.isfinite(apart)]).size:
        return False
    is_rigid = all(
        evidence.keep_their_distance(first, each, position.extent / 3) for each in others
    )
    return bool(apart.max() < position.extent * (2 if is_rigid else _ONE_BODY))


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

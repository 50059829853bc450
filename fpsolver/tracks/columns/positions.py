"""Which columns hold the positions, and whose they are."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from fpsolver.tracks.cleaning import listed
from fpsolver.tracks.columns.names import LENGTHS, Column, choice_of, named, words_of
from fpsolver.tracks.options import Options

EVERY_KEYPOINT = "*"
# The words for the two axes of each system of coordinates. A table with several uses the first.
_SYSTEMS = {
    "plane": ("x", "y"),
    "globe": ("longitude long lon lng", "latitude lat"),
    "map": ("easting east", "northing north"),
}
_AXES = {
    word: (system, axis)
    for system, both in _SYSTEMS.items()
    for axis, words in enumerate(both)
    for word in words.split()
}
_FILLER = "pos|position|coord|coords|coordinate|coordinates|loc|location|gps|utm|decimal"
_CENTRE = (
    "cent(?:er|re)(?:point|ofmass)?|w?centroid|body(?:cent(?:er|re))?|midbody|com|thorax|middle"
)
_GLUED = re.compile(rf"({_FILLER}|{_CENTRE}|c)([xy])|([xy])({_FILLER}|{_CENTRE}|c|px|mm|cm)")
_NOT_A_SEARCHER = re.compile(
    "vel|velocity|speed|acc|accel|acceleration|delta|diff|err|error|sd|std|sigma|var|size|scale"
    "|offset|home|nest|target|goal|platform|arena"
)
# What is numbered on one body, or in one scene: x1 and fish2_x are animals, but pt2_x is not.
_PARTS = re.compile(
    "p|pt|point|cam|camera|marker|node|keypoint|kp|part|bodypart|bp|joint|led|item|corner|spine"
    "|tail|leg|seg|segment|landmark"
)


class Pair(NamedTuple):
    """`words` are what the two names share beyond their axes."""

    x: Column
    y: Column
    system: str
    words: tuple[str, ...]
    individual: str = ""
    keypoint: str = ""

    @property
    def unit(self) -> str:
        return LENGTHS.get(self.x.unit or self.y.unit, "")


def pairs_in(columns: Sequence[Column]) -> list[Pair]:
    """Every x with its y."""
    groups: dict[tuple[str, ...], tuple[list[Column], list[Column]]] = defaultdict(lambda: ([], []))
    for each in columns:
        if found := _axis(each):
            system, axis, words = found
            groups[system, each.individual, each.keypoint, *words][axis].append(each)
    pairs = []
    for (system, individual, keypoint, *rest), (xs, ys) in groups.items():
        xs, ys = (sorted(each, key=lambda one: LENGTHS.get(one.unit, "")) for each in (xs, ys))
        for x, y in zip(xs, ys, strict=False):
            name = keypoint or " ".join(rest)
            pairs.append(Pair(x, y, system, tuple(rest), individual, name))
    return pairs


def chosen_pairs(columns: Sequence[Column], options: Options) -> tuple[list[Pair], list[str]]:
    """One pair for each individual, and the names of the x columns that were passed over."""
    pairs = pairs_in(columns)
    if options.x is not None or options.y is not None:
        return _as_named(columns, pairs, options), []
    pairs = [pair for pair in pairs if pair.x.keypoint or not _is_decoy(pair)]
    if not pairs:
        raise ValueError(f"no columns are named like x and y: pass x= and y=; {choice_of(columns)}")
    system = min((pair.system for pair in pairs), key=list(_SYSTEMS).index)
    chosen = _by_individual([pair for pair in pairs if pair.system == system])
    keypoints = [*dict.fromkeys(pair.keypoint for pair in chosen)]
    if options.keypoint == EVERY_KEYPOINT:
        chosen = [
            pair._replace(individual=f"{pair.individual}/{pair.keypoint}".strip("/"))
            for pair in chosen
        ]
    elif any(keypoints):
        keypoint = chosen_keypoint(keypoints, options.keypoint, [str(pair.x) for pair in chosen])
        chosen = [pair for pair in chosen if pair.keypoint == keypoint]
    if len({pair.individual for pair in chosen}) < len(chosen):
        names = listed(pair.x for pair in chosen)
        raise ValueError(f"x could be any of the columns {names}: pass x= and y=")
    used = {pair.x for pair in chosen}
    return chosen, [str(pair.x) for pair in pairs if pair.x not in used and not pair.x.keypoint]


def chosen_keypoint(names: Sequence[str], wanted: str | None, columns: Sequence[str] = ()) -> str:
    """The one that was asked for, or else the only one, the unnamed one or the body's centre."""
    keys = {name: "".join(words_of(name)) for name in names}
    if wanted is not None:
        key = "".join(words_of(str(wanted)))
        found = [wanted] if wanted in names else [name for name in names if keys[name] == key]
    else:
        central = [name for name in names if re.fullmatch(_CENTRE, keys[name])]
        found = [*names] if len(names) == 1 else [""] if "" in names else central
    if len(found) == 1:
        return found[0]
    problem = "several points are tracked" if wanted is None else f"keypoint={wanted!r} is unknown"
    message = f"{problem}: pass keypoint= with one of {listed(filter(None, names), 40)}"
    if columns:
        message += (
            f", or keypoint={EVERY_KEYPOINT!r} if each is an animal, or x= and y= with columns "
            f"such as {listed(columns, 8)}"
        )
    raise ValueError(message)


def _axis(column: Column) -> tuple[str, int, tuple[str, ...]] | None:
    words: list[str] = []
    for word in column.words:
        glued = _GLUED.fullmatch(word)
        words += filter(None, glued.groups()) if glued else [word]
    axes = [word for word in words if word in _AXES]
    if len(axes) != 1:
        return None
    rest = [word for word in words if word != axes[0] and not re.fullmatch(_FILLER, word)]
    if column.unit not in LENGTHS:
        rest += words_of(column.unit)
    return *_AXES[axes[0]], tuple(rest)


def _is_decoy(pair: Pair) -> bool:
    return "/" in pair.x.unit or any(_NOT_A_SEARCHER.fullmatch(word) for word in pair.words)


def _by_individual(pairs: list[Pair]) -> list[Pair]:
    """Names that all count the same thing, like x1 and x2 or ant_A_x and ant_B_x, are animals."""
    if len(pairs) < 2 or any(pair.x.individual or pair.x.keypoint for pair in pairs):
        return pairs
    stems, result = set(), []
    for pair in pairs:
        words = pair.words or ((pair.x.unit,) if pair.x.unit == "m" else ())  # x_f and x_m
        counters = [i for i, word in enumerate(words) if word.isdigit() or len(word) == 1]
        if not counters:
            return pairs
        end = next((i for i in counters if words[i].isdigit()), counters[0]) + 1
        stems.add(words[: end - 1])
        result.append(
            pair._replace(individual="".join(words[:end]), keypoint=" ".join(words[end:]))
        )
    parts = any(_PARTS.fullmatch(word) for stem in stems for word in stem)
    return pairs if len(stems) > 1 or parts else result


def _as_named(columns: Sequence[Column], pairs: list[Pair], options: Options) -> list[Pair]:
    xs, ys = (
        None if name is None else named(columns, keyword, name)
        for keyword, name in (("x", options.x), ("y", options.y))
    )
    found = [pair for pair in pairs if pair.x in (xs or [pair.x]) and pair.y in (ys or [pair.y])]
    if len(found) > 1:
        return chosen_pairs(
            [each for p in found for each in p[:2]], Options(keypoint=options.keypoint)
        )[0]
    if found:
        return found
    if not xs or not ys or len(xs + ys) > 2 or xs == ys:
        raise ValueError(f"x= and y= must name two columns, one each; {choice_of(columns)}")
    if any((axis := _axis(each)) and axis[0] == "globe" for each in xs + ys):
        raise ValueError("x= must name the longitude, and y= the latitude")
    return [Pair(xs[0], ys[0], "plane", ())]

"""Pairs of columns that are named like x and y, and the columns that belong to each."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from fpsolver.tracks.options import Options
from fpsolver.tracks.roles import vocabulary as known
from fpsolver.tracks.table import LENGTHS, Column, choice_of, named, words_of

_GLUED = re.compile(
    rf"({known.FILLER}|{known.CENTRE}|c)([xy])|([xy])({known.FILLER}|{known.CENTRE}|c|px|mm|cm)"
)
_AXES = {
    word: (system, axis)
    for system, both in known.AXES.items()
    for axis, words in enumerate(both)
    for word in words.split("|")
}
_OF_DEGREES = "[nsew]|ns|ew|north|south|east|west|dd|deg|degrees?|wgs|84"


class Pair(NamedTuple):
    """`words` are what the two names share beyond their axes.

    `hemispheres` are the columns that say E or W, and N or S.
    """

    x: Column
    y: Column
    system: str
    words: tuple[str, ...]
    individual: str = ""
    keypoint: str = ""
    hemispheres: tuple[Column | None, Column | None] = (None, None)

    @property
    def unit(self) -> str:
        return LENGTHS.get(self.x.unit or self.y.unit, "")

    @property
    def is_something_else(self) -> bool:
        """By its name or unit. What is numbered, as in X_Arena0_Ind0, is not the place itself."""
        words = re.sub(r"arena \d+", "", " ".join(self.words)).split()
        if self.system != "globe" and "/" in self.x.unit:
            return True
        return any(re.fullmatch(f"{known.QUANTITIES}|{known.PLACES}", word) for word in words)

    def own(self, columns: Sequence[Column]) -> list[Column]:
        """The columns of this point or its individual, without those words: t2 is t for x2."""
        found = []
        for shared in dict.fromkeys((self.words, self.words[: _counter_end(self.words)])):
            for each in columns:
                is_beside = each.individual == self.x.individual
                if is_beside and each.keypoint in ("", self.x.keypoint):
                    rest = Counter(each.words) - Counter(shared)
                    if rest.total() == len(each.words) - len(shared):
                        found.append(each._replace(words=tuple(rest.elements())))
        return found


def pairs_in(columns: Sequence[Column]) -> list[Pair]:
    """Every x with its y."""
    groups: dict[tuple[str, ...], tuple[list[Column], list[Column]]] = defaultdict(lambda: ([], []))
    for each in columns:
        if found := _axis(each):
            system, axis, words = found
            groups[system, each.individual, each.keypoint, *words][axis].append(each)
    pairs = []
    for (system, individual, keypoint, *rest), (xs, ys) in groups.items():
        xs, ys = (sorted(each, key=_spelling) for each in (xs, ys))
        for x, y in zip(xs, ys, strict=False):
            pair = Pair(x, y, system, tuple(rest), individual, keypoint or " ".join(rest))
            if system == "globe":
                pair = pair._replace(hemispheres=(_side(columns, x, "ew"), _side(columns, y, "ns")))
            pairs.append(pair)
    return pairs


def named_pairs(columns: Sequence[Column], options: Options) -> list[Pair]:
    """Those that x= and y= name. Under header rows, one name may hold for several individuals."""
    xs, ys = (
        None if name is None else named(columns, keyword, name)
        for keyword, name in (("x", options.x), ("y", options.y))
    )
    pairs = pairs_in(columns)
    if found := [p for p in pairs if p.x in (xs or [p.x]) and p.y in (ys or [p.y])]:
        return found
    if not xs or not ys or xs == ys or not len(xs) == len(ys) == len({x[-2:] for x in xs}):
        raise ValueError(f"x= and y= must name two columns, one each; {choice_of(columns)}")
    axes = [(axis := _axis(each)) and axis[:2] for each in (xs[0], ys[0])]
    on_globe = axes == [("globe", 0), ("globe", 1)]
    if not on_globe and any(axis and axis[0] == "globe" for axis in axes):
        raise ValueError("x= must name the longitude, and y= the latitude")
    return [
        Pair(x, y, "globe" if on_globe else "plane", (), x.individual, x.keypoint)
        for x, y in zip(xs, ys, strict=True)
    ]


def with_individuals(pairs: list[Pair]) -> list[Pair]:
    """Names that count the same thing, like x1 and x2 or ant_A_x and ant_B_x, are animals."""
    if any(pair.x.individual or pair.x.keypoint for pair in pairs):
        return pairs
    kinds = defaultdict(list)
    for index, pair in enumerate(pairs):
        words = pair.words or (("m",) if pair.x.unit == "m" else ())  # x_f and x_m
        if end := _counter_end(words):
            stem = tuple(word for word in words[: end - 1] if not word.isdigit())
            kinds[pair.system, *stem].append((index, words[:end], words[end:]))
    pairs = list(pairs)
    for (_, *stem_words), members in kinds.items():
        counters = {whose[-1] for _, whose, _ in members}
        are_parts = counters <= {"l", "r"} or any(re.fullmatch(known.PARTS, w) for w in stem_words)
        if len(members) > 1 and not are_parts and len(kinds) == len({kind[0] for kind in kinds}):
            for index, whose, part in members:
                name = re.sub(r"(?<=\d)(?=\D)", "_", "".join(whose))
                pairs[index] = pairs[index]._replace(individual=name, keypoint=" ".join(part))
    return pairs


def _spelling(column: Column) -> tuple[str, int, str]:
    """Sorts x beside its own y, where pos_x and x_cm stand in one table with a plain x."""
    return LENGTHS.get(column.unit, ""), len(column.key), re.sub("[xy]", "", column.key)


def _counter_end(words: tuple[str, ...]) -> int:
    """How many words name an individual: two of fish_1_head, and all four of arena_0_ind_1."""
    digits = [index + 1 for index, word in enumerate(words) if word.isdigit()]
    letters = [index + 1 for index, word in enumerate(words) if len(word) == 1]
    animals = [n for n in digits if re.fullmatch(f"{known.ANIMALS}|{known.VAGUE}", words[n - 2])]
    return next(iter(animals + digits + letters), 0)


def _axis(column: Column) -> tuple[str, int, tuple[str, ...]] | None:
    words: list[str] = []
    for word in column.words:
        glued = _GLUED.fullmatch(word)
        words += filter(None, glued.groups()) if glued else [word]
    if column.unit not in LENGTHS:
        words += (word for word in words_of(column.unit) if word not in _AXES)
    if any(_AXES.get(word, "-")[0] == "globe" for word in words):
        words = [word for word in words if not re.fullmatch(_OF_DEGREES, word)]
    axes = [word for word in words if word in _AXES]
    if len(axes) != 1:
        return None
    rest = [word for word in words if word != axes[0] and not re.fullmatch(known.FILLER, word)]
    return *_AXES[axes[0]], tuple(rest)


def _side(columns: Sequence[Column], degrees: Column, letters: str) -> Column | None:
    """The column that gives the hemisphere of these degrees: the next such, or else any."""
    other = "ew|lon" if letters == "ns" else "ns|lat"
    sides = [
        each
        for each in columns
        if each != degrees
        and (re.fullmatch(known.HEMISPHERES, key := "".join(words_of(each.name))) or not key)
        and (not re.search(other, key) if key else each.place == degrees.place + 1)
    ]
    return min(sides, key=lambda each: (each.place - degrees.place) % len(columns), default=None)

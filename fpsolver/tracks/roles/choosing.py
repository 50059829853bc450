"""Take, warn or refuse: the one rule by which every role is filled."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from fpsolver.tracks.notes import Doubt

_MOST_NAMED = 4


@dataclass(kw_only=True)
class Candidate:
    """One way to fill a role.

    `pick` is the keyword that asks for it. A low `rank` says that its name is trusted, and a
    `fault` what the numbers have against it, in words that can follow "which".
    """

    name: str
    pick: str
    rank: float
    fault: str = ""


Kind = TypeVar("Kind", bound=Candidate)


def choose(
    role: str,
    candidates: Sequence[Kind],
    notes: list[str],
    is_rival: Callable[[Kind, Kind], bool],
    refusal: Callable[[list[Kind]], str] | None = None,
) -> Kind:
    """The best-named candidate that has no fault.

    A doubt is noted if the numbers overruled a name, or if `is_rival(best, other)` finds that
    another sound candidate tells a different story. If several are equally good, the error has
    the words of `refusal`; without one, the first is taken.
    """
    sound = [each for each in candidates if not each.fault] or list(candidates)
    best = min(sound, key=lambda each: each.rank)
    if refusal and len(tied := [each for each in sound if each.rank == best.rank]) > 1:
        raise ValueError(refusal(tied))
    doubts = [f"It {best.fault}."] if best.fault else []
    for other in (each for each in candidates if each is not best):
        if other.fault and (best.fault or other.rank <= best.rank):
            doubts.append(f"Passed over {other.name}, which {other.fault}; {other.pick} picks it.")
        elif not other.fault and is_rival(best, other):
            doubts.append(f"{other.name} would fit too; {other.pick} picks it.")
    if doubts:
        notes.append(Doubt(" ".join([f"Took {best.name} for {role}.", *doubts[:_MOST_NAMED]])))
    return best

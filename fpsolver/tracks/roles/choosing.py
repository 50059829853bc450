"""Take, warn or refuse: the one rule by which every role is filled."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from fpsolver.tracks.notes import Doubt

_MOST = 5  # sentences in a doubt


class Overruled(Doubt):
    """A doubt that arose because the numbers spoke against the best name."""


@dataclass(kw_only=True)
class Candidate:
    """One way to fill a role.

    `pick` is the keyword that asks for it. A low `rank` says that its name is trusted, and a
    `fault` what the numbers have against it, in words that can follow "which".
    """

    name: str
    pick: str
    rank: tuple[int, ...]
    fault: str = ""


def choose[Kind: Candidate](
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
    if len(candidates) == 1:
        return candidates[0]
    sound = [each for each in candidates if not each.fault] or list(candidates)
    best = min(sound, key=lambda each: each.rank)
    if refusal and len(tied := [each for each in sound if each.rank == best.rank]) > 1:
        raise ValueError(refusal(tied))
    doubts = {"": f"It {best.fault}."} if best.fault else {}
    for other in (each for each in candidates if each is not best):
        if other.fault and (best.fault or other.rank <= best.rank):
            doubt = f"Passed over {other.name}, which {other.fault}"
        elif not other.fault and is_rival(best, other):
            doubt = f"{other.name} would fit too"
        else:
            continue
        doubts.setdefault(other.pick, f"{doubt}; {other.pick} picks it.")
    if doubts:
        kind = Overruled if any(c.fault and c.rank <= best.rank for c in candidates) else Doubt
        notes.append(kind(" ".join([f"Took {best.name} for {role}.", *doubts.values()][:_MOST])))
    return best

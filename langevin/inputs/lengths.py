"""Whether the lengths of a question suit the model: its scale, its trap and its arena."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from langevin.inputs import checks
from langevin.inputs.dynamics import Dynamics
from langevin.kernels.layout import Circles

HOME_RADIUS = 0.1

# A default that is this many of the model's lengths, or so small a share of one, was meant for
# other units. The margins are wide, since the defaults of 0.1 to 3 are lengths like any other.
_FAR_ABOVE, _FAR_BELOW = 300, 1 / 3000
_NEVER_LEFT = 50  # a steered searcher does not get this many turning lengths from the home


def inside_arena(name: str, radius: float, dynamics: Dynamics) -> float:
    if radius > dynamics.arena * (1 + checks.ROUND_OFF):
        raise ValueError(
            f"{name} must be at most {dynamics.arena:g}, the radius of the arena, got {radius:g}"
        )
    return min(radius, dynamics.arena)


def check_reachable(dynamics: Dynamics, circles: Circles, start: float, exit_name: str) -> None:
    """Refuse a goal that no searcher from r <= start can reach."""
    nearest = circles.exit_radius or circles.target_x - circles.target_radius
    name = exit_name if circles.exit_radius else "distance - radius"
    if not circles.exit_radius and nearest >= dynamics.arena:
        raise ValueError(
            f"the target must reach into the arena of radius {dynamics.arena:g}, but {name} is "
            f"{nearest:g}"
        )
    diffusion, trap = dynamics.terms.diffusion, dynamics.terms.trap
    limit = dynamics.v0 / trap if trap and not diffusion else math.inf
    if nearest >= limit * (1 - checks.ROUND_OFF) and nearest > start * (1 + checks.ROUND_OFF):
        raise ValueError(
            f"{name} must be below v0 / trap = {limit:g}, got {nearest:g}: without diffusion a "
            "trapped searcher never gets farther from the home"
        )


def warn_of_idle_reset(dynamics: Dynamics, circles: Circles, start: float) -> None:
    """Warn if no searcher from r <= start can cross the home's circle inwards."""
    home = circles.home_radius
    reach = min(dynamics.reach(start), circles.exit_radius or math.inf)
    if dynamics.kappa:
        spread = dynamics.length + dynamics.terms.diffusion / dynamics.v0
        slowness = math.cos(dynamics.gamma) ** -2
        reach = min(reach, start + _NEVER_LEFT * spread * slowness)
    if home and home >= reach:
        cause = "the searchers do not get beyond it"
    elif home and home <= circles.target_radius - circles.target_x:
        cause = "a run ends before it gets there"
    else:
        return
    checks.warn(f"reset=True does nothing with home_radius = {home:g}, since {cause}")


@contextmanager
def naming_defaults(
    dynamics: Dynamics, defaults: dict[str, float], circles: Circles
) -> Iterator[None]:
    """Name the lengths left at defaults far from the model's: in a warning, or in a refusal.

    A start may be as near the home as it likes.
    """
    if circles.home_radius == HOME_RADIUS:
        defaults = {**defaults, "home_radius": HOME_RADIUS}
    length = min(dynamics.length, dynamics.arena)
    longest = length + dynamics.terms.diffusion / dynamics.v0
    far = [
        f"{name} = {value:g}"
        for name, value in defaults.items()
        if value > _FAR_ABOVE * longest
        or (value < _FAR_BELOW * length < math.inf and name not in ("start", "initial's radius"))
    ]
    note = (
        f"the default of {' and of '.join(far)} is far from the model's own length, "
        f"{length:.3g}: give it in the model's units"
    )
    try:
        yield
    except ValueError as error:
        if not far:
            raise
        raise ValueError(f"{error}; {note}") from error
    if far:
        checks.warn(note)

"""Whether the lengths of a question suit the model: its scale, its trap and its arena."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from langevin import checks
from langevin.inputs.arena import Arena
from langevin.inputs.dynamics import Dynamics
from langevin.kernels.layout import Circles

HOME_RADIUS = 0.1

# A default that is this many of the model's lengths, or so small a share of one, was meant for
# other units. The margins are wide, since the defaults of 0.1 to 3 are lengths like any other.
_FAR_ABOVE, _FAR_BELOW = 300, 1 / 3000
_SMALLEST_TARGET = 1e-12
_NEVER_LEFT = 50  # a steered searcher does not get this many turning lengths from the home


def inside_arena(name: str, radius: float, arena: Arena) -> float:
    """The radius of a circle about the home, unless the whole arena lies within it."""
    if not checks.reaches(arena.farthest, radius):
        limit = "the radius of the arena" if arena.about_home else "the arena's farthest point"
        raise ValueError(f"{name} must be at most {arena.farthest:g}, {limit}, got {radius:g}")
    return min(radius, arena.farthest)


def check_reachable(dynamics: Dynamics, circles: Circles, start: float, exit_name: str) -> None:
    """Refuse a goal that no searcher from r <= start can reach."""
    arena, centre, radius = dynamics.arena, circles.target_x, circles.target_radius
    nearest = circles.exit_radius or centre - radius
    name = exit_name if circles.exit_radius else "distance - radius"
    if radius and (apart := abs(arena.nearest_points(complex(centre)) - centre)) >= radius:
        raise ValueError(
            f"the target must reach into {arena}, but its edge stays {apart - radius:g} outside"
        )
    if not arena.about_home and checks.reaches(circles.exit_radius, arena.farthest):
        raise ValueError(f"{name} must be below {arena.farthest:g}, the arena's farthest point")
    if dynamics.most("diffusion"):
        if 0 < radius < _SMALLEST_TARGET * centre:
            raise ValueError(
                f"radius must be at least {_SMALLEST_TARGET:g} times the distance, got {radius:g}: "
                "positions near a smaller target are lost to round-off"
            )
    elif checks.reaches(nearest, dynamics.trap_radius) and not checks.reaches(start, nearest):
        raise ValueError(
            f"{name} must be below v0 / trap = {dynamics.trap_radius:g}, got {nearest:g}: without "
            "diffusion a trapped searcher never gets farther from the home"
        )


def warn_of_idle_reset(dynamics: Dynamics, circles: Circles, start: float) -> None:
    """Warn if no searcher from r <= start can cross the home's circle inwards."""
    home = circles.home_radius
    extent = min(dynamics.extent_from(start), circles.exit_radius or math.inf)
    if len(dynamics.states) == 1 and dynamics.most("kappa") and not dynamics.most("gamma_spread"):
        spread = dynamics.length + dynamics.most("diffusion") / dynamics.v0
        slowness = math.cos(dynamics.most("gamma")) ** -2
        extent = min(extent, start + _NEVER_LEFT * spread * slowness)
    if home and home >= extent:
        cause = "the searchers do not get beyond it"
    elif home and home <= dynamics.arena.nearest:
        cause = "it lies outside the arena"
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
    length = min(dynamics.length, dynamics.arena.radius)
    longest = length + dynamics.most("diffusion") / dynamics.v0
    if not dynamics.most("v0"):  # diffusion and a trap have no length of their own
        defaults = {}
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

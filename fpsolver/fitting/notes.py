"""What the user should know about a fit, in words."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from fpsolver.fitting.differences import CLEAR, NOTABLE
from fpsolver.fitting.inference.uncertainty import Estimate, Uncertainty
from fpsolver.fitting.inference.unknowns import LOWEST_ALPHA, Unknown
from fpsolver.fitting.measuring.route import Route
from fpsolver.fitting.measuring.turns import Arena
from fpsolver.results.fit import LEVEL

_CENTRAL = 1 / 3  # of an arena's radius
_CONCENTRIC = 0.05  # of an arena's radius
_ORBITING = 0.3  # noise / kappa, below which orbits give the tracks an edge of their own
_CROSSINGS = 20  # a shorter path lies along its own outline
_EDGE, _CROWDED = 0.85, 0.08  # this share of the points beyond this share of the tracks' extent


def on_verdicts(found: Uncertainty, table: Mapping[str, Estimate]) -> Iterator[str]:
    match = found.match
    if not match.settled:
        yield "The estimates did not settle, and should not be relied on. Try another step."
    if match.p_value < LEVEL:
        misfit = match.residuals.sum(axis=0)[match.used]
        worst = np.argmax(misfit**2 / np.diag(match.covariance)[match.used])
        yield (
            f"The model does not describe these tracks: they differ from its simulations, most in "
            f"{match.unknowns.statistics.topics[match.used][worst]}. The estimates are "
            "those that best match the ordinary turns, with little weight on large ones. Their "
            "errors leave out this misfit, and predictions may be off by much more."
        )
    alpha = table["alpha"]
    if alpha.error and alpha.high < 2:
        yield (
            "The noise differs from Gaussian: large turns are more common (alpha < 2). A mixture "
            "of calm and restless stretches has the same effect."
        )
    elif alpha.error:
        yield "The noise cannot be told from Gaussian (alpha = 2)."
    if alpha.error and alpha.value <= LOWEST_ALPHA:
        yield f"alpha is at the lowest value that is tried, {LOWEST_ALPHA}."
    noise, kappa = table["noise"], table["kappa"]
    if (
        noise.high > 2 * noise.low
        or alpha.high - alpha.low > 0.5
        or 0 < kappa.value < 4 * kappa.error
    ):
        yield "The intervals are wide and only approximate. More tracks would narrow them."


def on_no_homing(steered: Uncertainty, free_home: bool, kappa: float) -> Iterator[str]:
    place = "any one place" if free_home else "the home"
    outcome = "" if kappa else " The model has kappa = 0."
    yield f"There is no significant steering towards {place}.{outcome}"
    if not free_home and steered.score(Unknown.INWARD) < -CLEAR:
        yield "The tracks turn away from the home, which the model cannot describe."
    elif not free_home and abs(steered.score(Unknown.AROUND)) > CLEAR:
        yield "The tracks turn around the home without being drawn in, as if |gamma| >= pi/2."


def on_wall(
    route: Route,
    table: Mapping[str, Estimate],
    home: complex,
    arena: Arena | None,
    homing: bool,
    adequate: bool,
) -> Iterator[str]:
    if not arena:
        orbits = table["noise"].value < _ORBITING * table["kappa"].value
        if (not adequate or (homing and not orbits)) and _crowds_its_edge(route):
            yield (
                "The tracks crowd against an edge, as at a wall. A home cannot be told from a "
                "wall, which also turns an animal back. If there is one, pass arena=(x, y, radius)."
            )
        return
    error = max((table[name].error for name in table if name.startswith("home")), default=0)
    offset = abs(home - arena.centre)
    if homing and offset - error < _CENTRAL * arena.radius:
        yield (
            "The home is near the middle of the arena, so it cannot be told from the wall: an "
            "animal that avoids or follows a wall turns towards the middle without any home."
        )
    elif homing and not adequate:
        yield "If the animals sense the wall from afar, part of kappa is due to it."
    if offset < _CONCENTRIC * arena.radius:
        advice = f"To add a wall about the home, give the model arena={arena.radius:g}."
    else:
        advice = "A model's wall must be centred on the home, and this one is not."
    yield (
        "Turns within reach of the wall were left out. The model has no wall, so it predicts for "
        f"an open plane. {advice}"
    )


def _crowds_its_edge(route: Route) -> bool:
    """Whether many points lie near the outline of all, be that round or square."""
    position = route.position[:: 1 + route.run.size // 20_000]
    centred = position - position.mean()
    along = (centred[:, None] * np.exp(-2j * np.pi * np.arange(24) / 24)).real
    outline = np.quantile(along, 0.998, axis=0)
    explored = route.run.size * route.spacing > _CROSSINGS * outline.mean()
    return bool(explored and np.mean((along > _EDGE * outline).any(axis=1)) > _CROWDED)


def on_route(route: Route, step: float, smooth: bool, fixed_v0: float | None) -> Iterator[str]:
    if smooth:
        yield (
            f"The turning is smooth over short distances, so the fit uses chords of {step:.3g} "
            "and longer. The model says nothing about finer detail."
        )
    if not route.steady:
        stops = f" The {route.stopped_share:.0%} of the time spent standing is left out."
        yield (
            "The speed changes, so the turns were fitted per length of path. v0 is the mean speed "
            "while moving, and all rates and predicted times refer to moving time."
            + (stops if route.stopped_share >= 0.01 else "")
        )
    if fixed_v0 and abs(math.log(fixed_v0 / route.speed)) > NOTABLE:
        yield (
            f"v0 is fixed at {fixed_v0:.3g}, but the tracks move at about {route.speed:.3g}. The "
            "rates were scaled to keep the shape of the paths."
        )
    if route.straight == route.spacing:
        yield (
            "The tracks are straight between frames, like those of a simulation with one step to a "
            "frame. The model was simulated in the same way."
        )
    if route.gap_share > NOTABLE / 2:
        yield (
            f"{route.gap_share:.0%} of the time steps are over four times the usual one, and were "
            "left out. Fit recordings with such different frame rates apart."
        )
    if route.jumps:
        yield f"The tracks were cut where they jump implausibly far, {route.jumps:,} in all."
    if route.pixel > step / 100:
        yield f"The positions are rounded to {route.pixel:.3g}, which position_error includes."

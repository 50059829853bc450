"""What the user should know about a fit, in words."""

import math
from collections.abc import Iterator

import numpy as np

from fpsolver.arrays import Array
from fpsolver.fitting.curves import Copies
from fpsolver.fitting.differences import CLEAR, NOTABLE
from fpsolver.fitting.hidden import Sign
from fpsolver.fitting.homing import Doubt, is_central
from fpsolver.fitting.inference.statistics import Topic
from fpsolver.fitting.inference.uncertainty import Uncertainty
from fpsolver.fitting.parameters import LOWEST_ALPHA
from fpsolver.fitting.preparing import Prepared
from fpsolver.results.fit import LEVEL, Fit

_VISITS = 25  # to an edge: the outline of a path in the open is made by fewer
_EDGE, _CROWDED = 0.85, 0.08  # this share of the points beyond this share of the tracks' extent
_DIRECTIONS = 24


def on_homing(fit: Fit, data: Prepared, steered: Uncertainty, doubt: Doubt | None) -> Iterator[str]:
    given, wall = data.request.home is not None, data.request.wall
    home, points = complex(*fit.home), data.thinned.position
    if not fit.homing:
        outcome = " The model has kappa = 0, and the table has it as estimated."
        outcome = outcome if fit.errors["kappa"] else ""
        place = "the home" if given else "any one place"
        yield f"There is no significant steering towards {place}.{outcome}"
        if doubt:
            yield doubt.value
        elif given and steered.score("kappa") < -CLEAR:
            yield "The tracks turn away from the home, which the model cannot describe."
        elif given and abs(steered.score("gamma")) > CLEAR:
            yield "The tracks turn around the home without being drawn in, as if |gamma| >= pi/2."
    beyond = _beyond(points, np.array([home]), 1).all()
    forgotten = beyond or home == 0
    if given and (doubt is Doubt.CHANCE or (forgotten and not (fit.homing and fit.adequate))):
        yield (
            f"The home was taken to be at ({home.real:.4g}, {home.imag:.4g})"
            f"{', outside the tracks' * bool(beyond)}. If it is elsewhere, give it as home=(x, y), "
            'or let home="free" find it.'
        )
    if fit.homing and data.candidate.box:
        yield (
            "The tracks steer in one direction, to a home that may lie any distance beyond them. "
            "Another gamma would pass for another direction, so the place is only an example."
        )
    if wall and is_central(home, wall) and doubt is not Doubt.WALL:
        yield (
            "The home is near the middle of the arena, so it cannot be told from the wall: an "
            "animal that avoids or follows a wall turns towards the middle without any home. The "
            "test for homing took the wall not to be felt in the middle third."
        )


def on_verdicts(fit: Fit, found: Uncertainty, missing: list[Sign], smooth: bool) -> Iterator[str]:
    match, topics = found.match, found.match.unknowns.statistics.topics
    if not fit.converged:
        yield "The estimates did not settle, and should not be relied on. Try another step."
    for sign in missing:
        yield f'{sign.words} Predictions may be far off without terms="{sign.term}".'
    if match.p_value < LEVEL:
        misfit = match.residuals.sum(axis=0)[match.used]
        worst = np.argmax(misfit**2 / np.diag(match.covariance)[match.used])
        advice = (
            "The estimates are those that best match the ordinary turns, with little weight on "
            "large ones. Their errors leave out this misfit. It may still predict well: score it "
            'on other tracks, and try match="curves" if it does not.'
        )
        yield (
            f"The model does not describe these tracks: they differ from its simulations, most in "
            f"{topics[match.used][worst]}. {advice * (fit.match == 'turns')}"
        ).strip()
    if "turning_memory" not in fit.terms and (smooth or _remembers(found)):
        yield (
            "Successive turns are alike, as if the turning had a memory. That makes the noise "
            'come out too low. Try terms="turning_memory".'
        )
    if fit.match == "curves":
        yield (
            "The rates and the speed were tuned to the occupancy, displacement and heading "
            "correlation. The other estimates, and both tests, are those of the turns."
        )
    (low, high), fitted = fit.intervals["alpha"], fit.errors["alpha"]
    if fitted and high < 2:
        yield (
            "The noise differs from Gaussian: large turns are more common (alpha < 2). A mixture "
            "of calm and restless stretches has the same effect."
        )
    elif fitted:
        yield "The noise cannot be told from Gaussian (alpha = 2)."
    if fitted and fit.model.alpha <= LOWEST_ALPHA:
        yield f"alpha is at the lowest value that is tried, {LOWEST_ALPHA}."
    noise = fit.intervals["noise"]
    if noise[1] > 2 * noise[0] or high - low > 0.5 or 0 < fit.model.kappa < 4 * fit.errors["kappa"]:
        yield "The intervals are wide and only approximate. More tracks would narrow them."


def _remembers(found: Uncertainty) -> bool:
    match = found.match
    chosen = match.used & (match.unknowns.statistics.topics == Topic.MEMORY)
    excess = match.residuals.sum(axis=0)[chosen] / np.sqrt(np.diag(match.covariance)[chosen])
    return bool(
        match.p_value < LEVEL and excess.max(initial=0) > max(CLEAR, -excess.min(initial=0))
    )


def on_wall(fit: Fit, copies: Copies) -> Iterator[str]:
    if not fit.arena:
        if _crowds_its_edge(copies):
            yield (
                "The tracks crowd against an edge, as at a wall. A home cannot be told from a "
                "wall, which also turns an animal back. If there is one, pass arena=(x, y, radius) "
                "or its corners."
            )
        return
    if "wall" not in fit.terms:
        yield (
            "Turns within reach of the wall were left out, and predictions take it for a mirror. "
            'If the animals avoid or follow it, which changes kappa too, add terms="wall".'
        )
    yield (
        "`model` has no wall, so it predicts for an open plane. `walled_model` has it, as do the "
        "fit's own predictions."
    )


def _beyond(points: Array, others: Array, share: float) -> Array:
    """Which of the others lie beyond this share of the points' outline, round or square."""
    points = points[:: 1 + points.size // 20_000]
    centre, turns = points.mean(), np.exp(-2j * np.pi * np.arange(_DIRECTIONS) / _DIRECTIONS)
    outline = np.quantile(((points - centre)[:, None] * turns).real, 0.998, axis=0)
    return (((others - centre)[:, None] * turns).real > share * outline).any(axis=1)


def _crowds_its_edge(copies: Copies) -> bool:
    """Whether the tracks come to their outline again and again, and their copies do not.

    Any path lies along its outline here and there, and an orbit does so all the time.
    """
    stride = 1 + copies.observed.size // 5000
    at_edge = [
        _beyond(points[::stride], points[::stride], _EDGE)
        for points in (copies.observed, *copies.simulated[:10])
    ]
    visits, *simulated = (np.count_nonzero(each[1:] & ~each[:-1]) for each in at_edge)
    return bool(at_edge[0].mean() > _CROWDED and visits > max(2 * np.median(simulated), _VISITS))


def on_route(data: Prepared) -> Iterator[str]:
    route, step, fixed_v0 = data.route, data.thinned.spacing, data.request.fixed.get("v0")
    if data.smooth:
        yield (
            f"The turning is smooth over short distances, so the fit uses chords of {step:.3g} "
            "and longer. The model says nothing about finer detail."
        )
    if not route.steady:
        yield (
            "The speed changes, so the turns were fitted per length of path. v0 is the mean speed "
            "while moving."
        )
    if route.stopped_share >= 0.01:
        yield (
            f"The {route.stopped_share:.0%} of the time spent standing is left out, so the model's "
            "rates refer to moving time. The fit's own predictions are in clock time."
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

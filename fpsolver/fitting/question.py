"""`fit`: from tracks to a model."""

import math
import secrets
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fpsolver import checks
from fpsolver.fitting import curves, notes
from fpsolver.fitting.arguments import checked_arena, checked_fixed, checked_home, require_inside
from fpsolver.fitting.differences import on_differences
from fpsolver.fitting.home import Candidate, search_home
from fpsolver.fitting.inference.matching import match
from fpsolver.fitting.inference.statistics import Statistics, Topic
from fpsolver.fitting.inference.uncertainty import Estimate, Uncertainty
from fpsolver.fitting.inference.unknowns import Unknown, Unknowns
from fpsolver.fitting.measuring.pieces import Pieces
from fpsolver.fitting.measuring.route import Route, route_of
from fpsolver.fitting.measuring.turns import FEWEST_TURNS, Arena, Scales
from fpsolver.model import SearchModel
from fpsolver.numerics.isolation import one_blas_thread
from fpsolver.numerics.progress import Progress, reporting, stage
from fpsolver.results.fit import LEVEL, PARAMETERS, Fit
from fpsolver.tracks import Tracks, as_tracks

_SIGNIFICANT = 2.326  # standard errors, for a one-sided test at LEVEL


def fit(
    tracks: Any,
    home: Any = (0.0, 0.0),
    *,
    arena: Any = None,
    step: float | None = None,
    fixed: Mapping[str, float] | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
) -> Fit:
    """Estimate the model that moves like the tracks, with intervals and a test of whether it does.

        dx = v0 cos(theta) dt,   dy = v0 sin(theta) dt,
        d(theta) = kappa sin(z + gamma) dt + noise^(1/alpha) dL,

    where z is the heading from the outward direction, and each recorded coordinate is off by a
    Gaussian `position_error`. The parameters are moved until simulated tracks, observed as the
    data were, turn as the data do. That frees them of the bias from frame rate and position error.

    tracks: `Tracks`, a DataFrame, the simulator's `Paths`, a dataset of `movement`, or a file.
    home: its (x, y) in the tracks' coordinates, or "free" to estimate it.
    arena: (x, y, radius) of a round wall. Turns within reach of it are left out.
    step: the length of the shortest chords between which turns are measured. By default it is
        the shortest at which neither position errors nor smooth turning prevail.
    fixed: values that are known, by name, such as {"alpha": 2}.
    seed: makes the result repeat exactly. Other seeds move it by a fraction of its errors.
    progress: a function that is called with the share of the work done.

    Returns a `Fit`, whose `model` is in the tracks' units with the home at the origin. Read its
    `notes`. Raises ValueError if the tracks have too few turns.
    """
    given, wall, known = checked_home(home), checked_arena(arena), checked_fixed(fixed)
    step = None if step is None else checks.positive("step", step)
    seed = secrets.randbits(63) if seed is None else checks.integer("seed", seed, 0, 2**128)
    if progress is not None and not callable(progress):
        raise ValueError(f"progress must be a function or None, got {progress!r}")
    with reporting(progress), stage(0, 1), one_blas_thread(), np.errstate(under="ignore"):
        return _fit(as_tracks(tracks), given, wall, step, known, seed)


def _fit(
    tracks: Tracks,
    given: complex | None,
    arena: Arena | None,
    step: float | None,
    fixed: dict[str, float],
    seed: int,
) -> Fit:
    require_inside(tracks, arena)
    route = route_of(tracks)
    scales = route and Scales.of(route, arena)
    if not route or not scales:
        raise _too_few(tracks, arena, None)
    free_home = given is None
    coarse = scales.turns[scales.coarse()]
    candidate = search_home(coarse, seed) if given is None else Candidate(given, 0, 0)
    spacing, smooth = scales.step(candidate.home) if step is None else (step, False)
    thinned = route.thinned(route.spacing * max(round(spacing / route.spacing), 1))
    reach = max(round(scales.steps[scales.clearest] / thinned.spacing / 2), 1)
    pieces = Pieces.of(thinned, candidate.home, arena, reach)
    statistics = pieces and Statistics(pieces, free_home)
    if not statistics or not statistics.regressions:
        raise _too_few(tracks, arena, step)

    # The steering is always estimated first, to test whether there is any.
    located = candidate.p_value <= LEVEL
    others = {name: value for name, value in fixed.items() if name != "kappa"}
    unknowns = Unknowns(
        statistics, others, thinned.spacing, route.speed, candidate.home, free_home and located
    )
    with stage(0.05, 0.75):
        found = steered = Uncertainty(match(unknowns, unknowns.guess(), seed))
    homing = bool(located and steered.score(Unknown.INWARD) > _SIGNIFICANT)
    if "kappa" in fixed or not homing:
        unknowns = replace(unknowns, fixed={"kappa": 0.0, **fixed})
        with stage(0.75, 0.95):
            final = match(unknowns, steered.match.estimate, seed)
        if free_home and not unknowns.fixed["kappa"]:  # the place was chosen for its steering
            final = final.only(~np.isin(statistics.topics, (Topic.STEERING, Topic.LAW)))
        found = Uncertainty(final)

    table = {name: found.estimate(name) for name in PARAMETERS[: 8 if free_home else 6]}
    table |= _undetermined(found, steered, fixed)
    if free_home:
        table |= _home_estimates(table, candidate, thinned, homing)
    model = SearchModel(**{name: table[name].value for name in PARAMETERS[:5]})  # type: ignore[arg-type]
    place = complex(table["home_x"].value, table["home_y"].value) if given is None else given
    place_error = max((table[name].error for name in table if name.startswith("home")), default=0)
    p_value = found.match.p_value
    said = [
        *([] if homing else notes.on_no_homing(steered, free_home, model.kappa)),
        *notes.on_verdicts(found, table, p_value),
        *notes.on_wall(thinned, place, place_error, arena, homing, p_value >= LEVEL),
        *on_differences(found),
        *notes.on_route(route, thinned.spacing, smooth, fixed.get("v0")),
        *tracks.notes,
    ]
    return Fit(
        model=model,
        parameters=tuple(table),
        rows=np.array(list(table.values()), float),
        home=(place.real, place.imag),
        arena=arena and (arena.centre.real, arena.centre.imag, arena.radius),
        homing=homing,
        p_value=p_value,
        converged=found.match.settled,
        step=thinned.spacing,
        tracks=len(tracks),
        points=tracks.t.size,
        turns=int(statistics.turns.sum()),
        seed=seed,
        notes=tuple(said),
        curves={
            **curves.shown_tracks(thinned),
            **curves.turning_curves(found.match, seed),
            **curves.radial_densities(thinned, model, place, arena, seed),
        },
    )


def _undetermined(
    found: Uncertainty, steered: Uncertainty, fixed: Mapping[str, float]
) -> dict[str, Estimate]:
    """Without steering gamma may be anything, and kappa anything too weak to show."""
    if found.estimates["kappa"]:
        return {}
    match, unknowns = steered.match, steered.match.unknowns
    rate = unknowns.steps_per_time(match.estimate)
    influence = steered.influence(np.eye(match.centre.size)[Unknown.INWARD] * rate)
    error, width = influence.error(unknowns.statistics.pieces.track)
    around = match.estimate[Unknown.AROUND] * unknowns.free[Unknown.AROUND]
    seen = rate * math.hypot(max(match.estimate[Unknown.INWARD], 0), around)
    table = {
        "kappa": Estimate(0, error, 0, seen + width * error),
        "gamma": Estimate(0, math.pi / math.sqrt(12), -math.pi / 2, math.pi / 2),
    }
    return {name: estimate for name, estimate in table.items() if name not in fixed}


def _home_estimates(
    table: Mapping[str, Estimate], candidate: Candidate, route: Route, homing: bool
) -> dict[str, Estimate]:
    """Rival places widen the intervals. Without homing, these span the tracks."""
    widened = {}
    for name, along in (("home_x", route.position.real), ("home_y", route.position.imag)):
        value, error, low, high = table[name]
        if homing and error:
            factor = max(1, candidate.spread / math.sqrt(2) / error)
            reach = factor * (high - value)
            widened[name] = Estimate(value, factor * error, value - reach, value + reach)
        else:
            low, high = min(along.min(), value), max(along.max(), value)
            widened[name] = Estimate(value, (high - low) / math.sqrt(12), low, high)
    return widened


def _too_few(tracks: Tracks, arena: Arena | None, step: float | None) -> ValueError:
    where = " clear of the wall" * bool(arena) + (f" at step={step:g}" if step else "")
    return ValueError(
        f"too little data: a fit needs at least {FEWEST_TURNS} turns between points that the "
        f"animal moved through, and these {tracks.t.size:,} points have fewer{where}. Give more "
        f"or longer tracks{', or a shorter step' * bool(step)}"
    )

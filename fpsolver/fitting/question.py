"""`fit`: from tracks to a model."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from fpsolver.fitting import curves, notes
from fpsolver.fitting.arguments import Request
from fpsolver.fitting.differences import on_differences
from fpsolver.fitting.estimates import Estimates, estimates_of, moving_share_error
from fpsolver.fitting.hidden import signs
from fpsolver.fitting.homing import Doubt, steers_beyond_the_wall
from fpsolver.fitting.inference.matching import match as matched
from fpsolver.fitting.inference.replicas import home_of
from fpsolver.fitting.inference.statistics import Topic
from fpsolver.fitting.inference.uncertainty import Estimate, Uncertainty
from fpsolver.fitting.measuring.route import animals_of
from fpsolver.fitting.parameters import FASTEST, HOME, PARAMETERS, of_the_model
from fpsolver.fitting.preparing import Prepared, no_heading
from fpsolver.fitting.tuning import tuned
from fpsolver.model import SearchModel
from fpsolver.numerics.isolation import isolated
from fpsolver.numerics.progress import Progress, reporting, require_progress, stage
from fpsolver.prediction.copies import checked_seed
from fpsolver.results.fit import LEVEL, Fit
from fpsolver.tracks import Tracks, as_tracks

_NEAR = 0.08  # of the usual distance: if a free home moves further, the fit starts again from it
_FAR = 0.3  # if it then moves as far as this, it has not settled
_PLACES = 20  # a free home is the best of about so many independent ones in an arena


@isolated
def fit(
    tracks: Any,
    home: Any = (0.0, 0.0),
    *,
    arena: Any = None,
    terms: Iterable[str] = (),
    match: str = "turns",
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
    arena: the wall in the same coordinates, as (x, y, radius) or the corners [(x, y), ...] of a
        convex polygon. Turns within reach of it are left out, unless its terms are fitted.
    terms: more to estimate, of "wall" (wall_avoidance, wall_following and wall_range), "trap",
        "diffusion" and "turning_memory". They are those of `SearchModel`.
    match: "turns", or "curves" to go on and tune the rates and the speed to the tracks' occupancy,
        displacement and heading correlation. That predicts better where the model is not adequate.
    step: the length of the shortest chords between which turns are measured. By default it is
        the shortest at which neither position errors nor smooth turning prevail.
    fixed: values that are known, by name, such as {"alpha": 2}.
    seed: makes the result repeat exactly. Other seeds move it by a fraction of its errors.
    progress: a function that is called with the share of the work done.

    Returns a `Fit`, whose `model` is in the tracks' units with the home at the origin. Read its
    `notes`. Raises ValueError if the tracks have too few turns, or keep no heading between frames.
    """
    request, seed = Request.checked(home, arena, terms, match, step, fixed), checked_seed(seed)
    require_progress(progress)
    with reporting(progress), stage(0, 1):
        dt = tracks.dt if getattr(tracks, "kind", None) == "langevin.paths" else None
        return _fit(Prepared.of(as_tracks(tracks), request, seed, dt), seed)


def default_step(
    tracks: Tracks, home: Any = (0.0, 0.0), arena: Any = None, terms: Iterable[str] = ()
) -> float:
    """The step that `fit` would choose."""
    request = Request.checked(home, arena, terms, "turns", None, None)
    return Prepared.of(tracks, request, seed=0).thinned.spacing


class _Turning(NamedTuple):
    """The match of the turns, and the one in which kappa was free. Mostly they are the same."""

    found: Uncertainty
    steered: Uncertainty
    settled: bool


def _fit(data: Prepared, seed: int) -> Fit:
    request, route, tracks = data.request, data.route, data.tracks
    share = 0.3 if request.match == "curves" else 0.95  # of the progress
    with stage(0, share):
        found, steered, settled = _match_turns(data, seed)
    free_home = data.candidate if request.home is None else None
    estimates = estimates_of(found, free_home, data.thinned, animals_of(tracks))
    table = estimates.table
    home = complex(*(table[name].value for name in HOME)) if request.home is None else request.home
    doubt = _doubt(data, steered, table["kappa"], home)
    missing = [
        sign
        for sign in signs(data.thinned, data.frames, home, request.wall)
        if sign.term not in request.terms
    ]
    result = Fit(
        **_estimated(estimates, doubt),
        home=(home.real, home.imag),
        arena=request.wall and request.wall.shape,
        terms=request.terms,
        match=request.match,
        p_value=min([found.match.p_value, *(sign.p_value for sign in missing)]),
        converged=settled,
        moving_share=1 - route.stopped_share,
        moving_share_error=moving_share_error(route),
        step=data.thinned.spacing,
        tracks=len(tracks),
        names=tracks.names,
        points=tracks.t.size,
        turns=int(found.match.unknowns.statistics.turns.sum()),
        seed=seed,
        notes=(),
        curves={},
    )
    if request.match == "curves":
        with stage(share, 0.95):
            better, steady = tuned(result, tracks, seed)
        estimates = estimates.updated(better) if better else estimates
        doubt = _doubt(data, steered, estimates.table["kappa"], home)
        result = replace(result, **_estimated(estimates, doubt), converged=settled and steady)
    with stage(0.95, 1):
        copies = curves.Copies.of(result, tracks, route.speed, seed)
    said = [
        *notes.on_homing(result, data, steered, doubt),
        *notes.on_verdicts(result, found, missing, data.smooth),
        *notes.on_wall(result, copies),
        *on_differences(found, result.homing),
        *notes.on_route(data),
        *tracks.notes,
    ]
    drawn = {
        **curves.shown_tracks(data.thinned),
        **curves.turning_curves(found.match, result.estimates, seed),
        **curves.radial_densities(copies, home),
    }
    return replace(result, notes=tuple(said), curves=drawn)


def _match_turns(data: Prepared, seed: int) -> _Turning:
    """The steering is always estimated first, to test whether there is any."""
    request, home = data.request, data.candidate.home
    others = {name: value for name, value in request.fixed.items() if name != "kappa"}
    for first, last in ((0.05, 0.6), (0.6, 0.8)):  # the shares of the progress, for two tries
        unknowns = data.unknowns(home, others)
        with stage(first, last):
            found = steered = matched(unknowns, unknowns.guess(), seed)
        motion = unknowns.motion(steered.estimate)
        if motion["noise"] > FASTEST / 2:
            raise no_heading(request)
        moved = abs(home_of(motion)) / unknowns.statistics.distance
        if moved < _NEAR:
            break
        home += home_of(motion) * unknowns.step  # z is measured from the presumed home
    if "kappa" in request.fixed:
        unknowns = replace(unknowns, fixed={**unknowns.fixed, **request.fixed})
        with stage(0.8, 1):
            found = matched(unknowns, steered.estimate, seed)
    if (not data.located or data.candidate.box) and not request.fixed.get("kappa"):
        # The place was not fitted, but chosen for its steering, so that is no misfit.
        topics = [Topic.HOME, Topic.LAW]
        topics += [Topic.STEERING] * ("kappa" in request.fixed and not data.located)
        found = found.only(~np.isin(unknowns.statistics.topics, topics))
    settled = found.settled and steered.settled and moved < _FAR
    return _Turning(Uncertainty(found), Uncertainty(steered), settled)


def _doubt(data: Prepared, steered: Uncertainty, kappa: Estimate, home: complex) -> Doubt | None:
    """What else could explain the steering, if anything."""
    if not data.located or steered.score("kappa") < -special.ndtri(LEVEL):
        return Doubt.CHANCE
    wall, level = data.request.wall, LEVEL / (_PLACES if data.request.home is None else 1)
    if wall and not steers_beyond_the_wall(data.turns, wall, home, level):
        return Doubt.WALL
    return Doubt.ANIMALS if kappa.error and kappa.low <= 0 else None


def _estimated(estimates: Estimates, doubt: Doubt | None) -> dict[str, Any]:
    """The fields of a `Fit` that follow from its estimates."""
    homing = doubt is None
    steers = homing and estimates.table["kappa"].value
    table = (estimates if steers else estimates.without_homing()).table
    values = {name: row.value for name, row in table.items() if PARAMETERS[name].term != "wall"}
    if not homing and table["kappa"].error:
        values["kappa"] = 0.0
    if not values["kappa"] and table["gamma"].error:
        values["gamma"] = 0.0
    return {
        "model": SearchModel(**of_the_model(values)),
        "homing": homing,
        "parameters": tuple(table),
        "rows": np.array(list(table.values()), float),
        "correlation": estimates.correlation,
        "influences": estimates.influences,
        "shares": estimates.shares,
        "logarithmic": estimates.logarithmic,
    }

"""`fit`: from tracks to a model."""

import secrets
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fpsolver import checks
from fpsolver.fitting import curves, notes
from fpsolver.fitting.arguments import checked_arena, checked_fixed, checked_home, require_inside
from fpsolver.fitting.differences import on_differences
from fpsolver.fitting.estimates import estimate_table
from fpsolver.fitting.home import Candidate, search_home
from fpsolver.fitting.inference.matching import match
from fpsolver.fitting.inference.statistics import Statistics, Topic
from fpsolver.fitting.inference.uncertainty import Uncertainty
from fpsolver.fitting.inference.unknowns import FASTEST, OF_THE_MODEL, Unknown, Unknowns
from fpsolver.fitting.measuring.pieces import Pieces
from fpsolver.fitting.measuring.route import route_of
from fpsolver.fitting.measuring.turns import FEWEST_TURNS, Arena, Scales
from fpsolver.model import SearchModel
from fpsolver.numerics.isolation import isolated
from fpsolver.numerics.progress import Progress, reporting, require_progress, stage
from fpsolver.results.fit import LEVEL, Fit
from fpsolver.tracks import Tracks, as_tracks

_SIGNIFICANT = 2.326  # standard errors, for a one-sided test at LEVEL
_NEAR = 0.08  # of the usual distance: if a free home moves further, the fit starts again from it
_UNRELATED = 1.3  # radians, as a median turn; it is pi / 2 between unrelated directions


@isolated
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
    `notes`. Raises ValueError if the tracks have too few turns, or keep no heading between frames.
    """
    given, wall, known = checked_home(home), checked_arena(arena), checked_fixed(fixed)
    step = None if step is None else checks.positive("step", step)
    seed = secrets.randbits(63) if seed is None else checks.integer("seed", seed, 0, 2**128)
    require_progress(progress)
    with reporting(progress), stage(0, 1):
        dt = tracks.dt if getattr(tracks, "kind", None) == "langevin.paths" else None
        return _fit(as_tracks(tracks), dt, given, wall, step, known, seed)


def _fit(
    tracks: Tracks,
    simulated_dt: float | None,
    given: complex | None,
    arena: Arena | None,
    step: float | None,
    fixed: dict[str, float],
    seed: int,
) -> Fit:
    require_inside(tracks, arena)
    route = route_of(tracks, simulated_dt)
    scales = route and Scales.of(route, arena)
    if not route or not scales:
        raise _too_few(tracks, arena, None)
    free_home = given is None
    coarse = scales.turns[scales.coarse()]
    candidate = search_home(coarse, seed) if given is None else Candidate(given, 0, 0)
    spacing, smooth = scales.step(candidate.home) if step is None else (step, False)
    thinned = route.thinned(route.spacing * max(round(spacing / route.spacing), 1))
    reach = max(round(scales.steps[scales.clearest] / thinned.spacing / 2), 1)
    located, home = candidate.p_value <= LEVEL, candidate.home
    # The steering is always estimated first, to test whether there is any.
    others = {name: value for name, value in fixed.items() if name != "kappa"}
    for first, last in ((0.05, 0.6), (0.6, 0.75)):  # the shares of the progress, for two tries
        pieces = Pieces.of(thinned, home, arena, reach)
        if not pieces or not (statistics := Statistics(pieces, free_home)).regressions:
            raise _too_few(tracks, arena, step)
        _require_turning(statistics, step)
        unknowns = Unknowns(
            statistics, others, thinned.spacing, route.speed, home, free_home and located
        )
        with stage(first, last):
            found = steered = Uncertainty(match(unknowns, unknowns.guess(), seed))
        motion = unknowns.motion(steered.match.estimate)
        if motion.noise > FASTEST / 2:
            raise _no_heading(
                step, [name for name in ("noise", "position_error") if fixed.get(name)]
            )
        if abs(motion.home) < _NEAR * statistics.distance:
            break
        home += motion.home * thinned.spacing  # z is measured from the presumed home
    homing = bool(located and steered.score(Unknown.INWARD) > _SIGNIFICANT)
    if "kappa" in fixed or not homing:
        unknowns = replace(unknowns, fixed={"kappa": 0.0, **fixed})
        with stage(0.75, 0.95):
            final = match(unknowns, steered.match.estimate, seed)
        if free_home and not homing and not unknowns.fixed["kappa"]:
            # The place was chosen for its steering, which chance explains, so that is no misfit.
            final = final.only(~np.isin(statistics.topics, (Topic.STEERING, Topic.HOME, Topic.LAW)))
        found = Uncertainty(final)

    table = estimate_table(found, steered, fixed, candidate if free_home else None, thinned)
    model = SearchModel(**{name: table[name].value for name in OF_THE_MODEL})  # type: ignore[arg-type]
    place = complex(table["home_x"].value, table["home_y"].value) if given is None else given
    p_value = found.match.p_value
    said = [
        *([] if homing else notes.on_no_homing(steered, free_home, model.kappa)),
        *notes.on_verdicts(found, table),
        *notes.on_wall(thinned, table, place, arena, homing, p_value >= LEVEL),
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


def _require_turning(statistics: Statistics, step: float | None) -> None:
    if not statistics.random:
        raise ValueError("the tracks have no random turns, so there is no noise to estimate")
    if min(width for _, width in statistics.regressions.values()) > _UNRELATED:
        raise _no_heading(step, [])


def _too_few(tracks: Tracks, arena: Arena | None, step: float | None) -> ValueError:
    where = " clear of the wall" * bool(arena) + (f" at step={step:g}" if step else "")
    return ValueError(
        f"too little data: a fit needs at least {FEWEST_TURNS} turns between points that the "
        f"animal moved through, and these {tracks.t.size:,} points have fewer{where}. Give more "
        f"or longer tracks{', or a shorter step' * bool(step)}"
    )


def _no_heading(step: float | None, suspects: list[str]) -> ValueError:
    """`suspects` are fixed values that could have the same effect."""
    remedy = "a higher frame rate or more precise positions" + ", or a shorter step" * bool(step)
    other = f". Or the {' or '.join(suspects)} in fixed is too large for these tracks"
    return ValueError(
        "the tracks keep no heading from one step to the next, as in Brownian motion, so they say "
        f"nothing of how the animal turns. It needs {remedy}{other if suspects else ''}"
    )

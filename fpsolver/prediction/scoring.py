"""`score`: tracks beside a fit's copies of them."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.model.arena import outline
from fpsolver.numerics.isolation import isolated
from fpsolver.numerics.progress import Progress, reporting, require_progress, stage
from fpsolver.prediction.copies import Copier, checked_seed, placed_for
from fpsolver.prediction.curves import Curves, Ratio, distance
from fpsolver.prediction.placing import way_out
from fpsolver.prediction.waits import Waits
from fpsolver.results.experiment.score import CLOSE, Score
from fpsolver.results.fit import Fit
from fpsolver.tracks import Tracks, as_tracks
from fpsolver.tracks.cleaning import MOST_POINTS, counted
from langevin import checks

_POINTS, _FEWEST_COPIES, _MOST_COPIES = 2_000_000, 2, 400  # simulated by default
_SPLITS, _CEILING = 400, 0.9
_PIXELS, _R_BINS = 30, 30
_FEW_ANIMALS = 6
_AT_THE_WALL = 0.8  # of the way from the centre


@isolated
def score(
    fit: Fit,
    tracks: Any,
    radius: float | None = None,
    *,
    copies: int | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
) -> Score:
    """How well the fit predicts these tracks, which are best ones that it has not seen.

    The model copies each track, from its start and at its times, and both are measured alike.

    radius: that of a target about the home. With it, the wait for the target is scored too.
    copies: how many of each track. By default they make some two million points.

    Returns the `errors` beside their `floors`, the distances between two halves of these tracks.
    """
    tracks, seed = as_tracks(tracks), checked_seed(seed)
    radius = None if radius is None else checks.positive("radius", radius)
    require_progress(progress)
    usual = min(max(_POINTS // tracks.t.size, _FEWEST_COPIES), _MOST_COPIES)
    most = max(MOST_POINTS // tracks.t.size, _FEWEST_COPIES)
    copies = usual if copies is None else checks.integer("copies", copies, 1, most)
    placed = placed_for(fit, tracks)
    curves, waits = _measured(tracks, placed.home, radius)

    with reporting(progress), stage(0, 1):
        with stage(0, 0.4 if waits.latency else 0.8):
            copier = Copier(tracks, placed.position_error)
            positions = copier.positions(placed, copies, seed)
        both = [(tracks.x + 1j * tracks.y)[None, curves.rows], positions[:, curves.rows]]
        sums = curves.sums(positions)
        if waits.latency:
            copier = Copier(waits.template, placed.position_error)
            positions = copier.positions(placed, math.ceil(copies / 2), seed)
        waited = waits.sums(positions, copier.frames)

    seen, made = curves.observed | {"wait": waits.observed.mean}, sums | {"wait": waited.mean}
    pairs = {name: np.array([seen[name].value, made[name].value]) for name in seen}
    scored = tuple(name for name in pairs if radius or name != "wait")
    arrived = np.isfinite(pairs["wait"][0, 0])
    errors = [distance(n, *pairs[n]) if arrived or n != "wait" else math.nan for n in scored]
    known = len(set(tracks.names) & set(fit.names))
    return Score(
        model=placed.model,
        quantity=scored,
        error=np.array(errors),
        **_floors(tracks, curves, {name: seen[name] for name in scored}, seed),
        tracks=len(tracks),
        copies=copies,
        held_out=bool(fit.names) and not known,
        home=fit.home,
        tracked_arena=fit.arena,
        radius=waits.radius,
        latency=waits.latency,
        mean_waits=pairs["wait"][:, 0],
        **_densities(both, curves, fit.arena),
        msd_lag=curves.lags["msd"],
        msd=pairs["msd"],
        heading_lag=curves.lags["heading"],
        heading=pairs["heading"],
        waited=waits.times,
        waiting=np.array([waits.observed.waiting, waited.waiting]),
        seed=seed,
        notes=(
            *_on_the_misfit(fit, float(errors[0]), both, curves),
            *_on_the_test(tracks, known, waits.latency, radius),
        ),
    )


def floors_of(tracks: Tracks, home: complex, radius: float | None, seed: int) -> dict[str, Any]:
    """The `floor` and `ceiling` of a score on these tracks."""
    curves, waits = _measured(tracks, home, radius)
    sums = curves.observed | ({"wait": waits.observed.mean} if radius else {})
    return _floors(tracks, curves, sums, seed)


def animals_of(tracks: Tracks) -> Array:
    """A number for each track's animal. A track without that label is an animal of its own."""
    labels, numbers = tracks.labels.get("animal", {}), dict[object, int]()
    return np.array([numbers.setdefault(labels.get(n, (n,)), len(numbers)) for n in tracks.names])


def _measured(tracks: Tracks, home: complex, radius: float | None) -> tuple[Curves, Waits]:
    """Without a target, the picture shows the wait for the innermost ring."""
    curves = Curves(tracks, home)
    return curves, Waits(tracks, curves, radius or float(curves.edges[0]))


def _floors(tracks: Tracks, curves: Curves, sums: dict[str, Ratio], seed: int) -> dict[str, Any]:
    """From random halves of the animals, or else of the one animal's tracks or blocks of time."""
    unit = animals_of(tracks)[curves.track]
    unit = unit if unit.any() else np.arange(unit.size)
    places = np.tile(np.arange(unit.max() + 1), (_SPLITS, 1))
    half = (np.random.default_rng(seed).permuted(places, axis=1) % 2)[:, unit]
    quantiles = []
    for name, ratio in sums.items():
        apart = distance(name, ratio.of(half), ratio.of(1 - half))
        apart = apart[~np.isnan(apart)] if not np.isnan(apart).all() else apart
        quantiles.append(np.quantile(apart, [0.5, _CEILING], method="inverted_cdf"))
    return dict(zip(("floor", "ceiling"), np.transpose(quantiles), strict=True))


def _densities(both: list[Array], curves: Curves, arena: Any) -> dict[str, Any]:
    """Where the tracks and their copies spend their time: in the plane, and along r."""
    shown = both[0][0] if arena is None else outline(arena) @ [1, 1j]
    x, y = _square(shown, margin=0.25 if arena is None else 0.02)
    r = np.linspace(0, 1.2 * np.quantile(np.abs(both[0] - curves.home), 0.995), _R_BINS + 1)
    heat, radial = [], []
    for points in both:
        weights = np.tile(curves.frames.weight[curves.rows], len(points))
        points, weights = points.ravel(), weights / weights.sum()
        shares = np.histogram2d(points.imag, points.real, (y, x), weights=weights)[0]
        heat.append(shares / (x[1] - x[0]) ** 2)
        radial.append(np.histogram(np.abs(points - curves.home), r, weights=weights)[0] / r[1])
    centres = {
        name: (edges[1:] + edges[:-1]) / 2 for name, edges in zip("xyr", (x, y, r), strict=True)
    }
    return {**centres, "heat": np.array(heat), "radial": np.array(radial)}


def _square(points: Array, margin: float) -> Floats:
    """The edges of the pixels along x and along y, for a square about nearly all the points."""
    low, high = np.quantile([points.real, points.imag], [0.002, 0.998], axis=1)
    side = (1 + margin) * (high - low).max()
    return (low + high)[:, None] / 2 + side * np.linspace(-0.5, 0.5, _PIXELS + 1)


def _on_the_misfit(fit: Fit, misplaced: float, both: list[Array], curves: Curves) -> Iterator[str]:
    """Rings about the home can miss a crowded wall, so that is looked at apart."""
    if fit.arena:
        weights = curves.frames.weight[curves.rows]
        near = ((way_out(fit.arena, points) > _AT_THE_WALL).mean(axis=0) for points in both)
        seen, made = (np.average(each, weights=weights) for each in near)
        if abs(seen - made) > CLOSE["occupancy"]:
            yield (
                f"The animals spend {seen:.0%} of their time near the wall, in the outer "
                f"{1 - _AT_THE_WALL:.0%} of the way from the centre, and the model {made:.0%}."
                + " Try a fit with terms='wall'."
                * ("wall" not in fit.terms)
            )
    if misplaced > CLOSE["occupancy"]:
        if not fit.arena:
            yield "The model has no wall. If the animals had one, fit again with its arena."
        if fit.match == "turns":
            yield "A fit with match='curves' may place the animals better."


def _on_the_test(tracks: Tracks, known: int, latency: bool, radius: float | None) -> Iterator[str]:
    if known:
        yield (
            f"The fit saw {counted(known, 'track')} of the same name. If these are the same "
            "tracks, the score is no independent check."
        )
    if (animals := animals_of(tracks).max() + 1) < _FEW_ANIMALS:
        yield f"The floors are rough, since they rest on only {counted(animals, 'animal')}."
    if latency:
        yield (
            "The tracks end at the target, so the wait is the latency from their start. For the "
            "other measures the copies move on for as long as the tracks, even if they arrive "
            "sooner, which puts more of their time near the target."
        )
    if not radius:
        yield "To score the wait for a target about the home too, give its radius."

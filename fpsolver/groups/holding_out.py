"""`hold_out`: fit one half of the animals, and score the other."""

from dataclasses import replace
from typing import Any

import numpy as np

from fpsolver.fitting.question import fit
from fpsolver.numerics.progress import Progress, require_progress
from fpsolver.prediction.copies import checked_seed
from fpsolver.prediction.scoring import animals_of, floors_of, score
from fpsolver.results.experiment.score import Score
from fpsolver.tracks import Tracks, as_tracks
from fpsolver.tracks.cleaning import counted, listed
from langevin import checks

_FITTING = 0.8  # of the work


def hold_out(
    tracks: Any,
    radius: float | None = None,
    *,
    seed: int | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Score:
    """Fit a random half of the animals, and score the tracks of the others.

    An animal's tracks stay together if they carry the label "animal". The tracks of a lone animal
    are dealt into two halves, and a lone track is cut in the middle.

    radius: that of a target about the home. With it, the wait for the target is scored too.
    options: the keywords of `fit`, such as home and arena.

    Returns a `Score`, whose floors are the distances between halves of all the tracks.
    """
    tracks, seed = as_tracks(tracks), checked_seed(seed)
    radius = None if radius is None else checks.positive("radius", radius)
    require_progress(progress)
    report = progress or (lambda _: None)
    seen, unseen, how = _halves(tracks, np.random.default_rng(seed))
    try:
        fitted = fit(seen, seed=seed, progress=lambda done: report(_FITTING * done), **options)
    except ValueError as error:
        raise ValueError(f"fitting one half of the tracks: {error}") from None
    scored = score(fitted, unseen, radius, seed=seed)
    report(1.0)
    unsettled = ["The fit to that half did not settle."] * (not fitted.converged)
    notes = (how, *unsettled, *(note for note in scored.notes if "floors" not in note))
    return replace(scored, **floors_of(tracks, complex(*fitted.home), radius, seed), notes=notes)


def _halves(tracks: Tracks, rng: np.random.Generator) -> tuple[Tracks, Tracks, str]:
    """The tracks to fit, those to score, and a sentence on how they were chosen."""
    if len(tracks) == 1:
        late = tracks.t > np.median(tracks.t)
        cut = Tracks(tracks.t, tracks.x, tracks.y, late.astype(int), keep_filled=True)
        return cut[:1], cut[1:], "The first half of the track was fitted, and the second scored."
    unit = animals_of(tracks)
    noun = "animal" if unit.any() and "animal" in tracks.labels else "track"
    unit = unit if unit.any() else np.arange(unit.size)
    held = rng.permutation(unit.max() + 1)[unit] % 2 == 1
    seen, unseen = tracks[(~held).tolist()], tracks[held.tolist()]
    fitted = counted(np.unique(unit[~held]).size, noun)
    how = (
        f"The model was fitted to {fitted} of {unit.max() + 1:,}, chosen by the seed, and scored "
        f"on the rest: {listed(unseen.names, 6)}."
    )
    return seen, unseen, how

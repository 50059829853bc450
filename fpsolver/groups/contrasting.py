"""`contrast`: groups of animals, compared in their fitted parameters."""

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import Any

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.errors import warn
from fpsolver.fitting.question import default_step, fit
from fpsolver.groups.design import Design
from fpsolver.groups.statistics import about_geometric_mean, compared, holm
from fpsolver.numerics.progress import Progress, require_progress
from fpsolver.prediction.copies import checked_seed
from fpsolver.results.experiment.contrast import TESTS, Contrast
from fpsolver.results.fit import Fit
from fpsolver.tracks import Tracks, as_tracks
from fpsolver.tracks.cleaning import counted, listed

_SET_THE_STEP = ("home", "arena", "terms")


def contrast(
    tracks: Any,
    groups: Any = None,
    animals: Any = None,
    *,
    seed: int | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Contrast:
    """Compare groups of animals in each fitted parameter, with the animal as the unit.

    Each group is fitted as a whole, and the fit says what each animal's own tracks would give. An
    animal then counts once, whatever its number of tracks. It may belong to several groups, as
    before and after a treatment, and is then compared with itself.

    groups, animals: each maps a track's name to a label, or names a kind of label that the tracks
        carry. By default these are "group" and "animal". Without any animals, each track is one.
    options: the keywords of `fit`, such as home and arena.

    Returns `differences`, `intervals` and `p_values` by parameter: the second group in sorted order
    minus the first. Tracks without a label and labels without a track are named in a warning.
    """
    tracks, seed = as_tracks(tracks), checked_seed(seed)
    require_progress(progress)
    design = Design.of(tracks, groups, animals)
    for sentence in design.left_out:
        warn(sentence)
    fits = _fits(tracks, design, seed, progress, options)
    first = next(iter(fits.values()))
    estimated = (name for name in first.parameters if all(f.errors[name] for f in fits.values()))
    names = tuple(name for name in estimated if name != "position_error")
    values, design = _by_animal(fits, design, names)
    in_logs = np.isin(names, first.logarithmic)
    linear = [about_geometric_mean(animals, in_logs) for animals in values.values()]
    tests = np.array([compared(*pair) for pair in combinations(linear, 2)])
    columns: list[Any] = [*tests.transpose(1, 0, 2), holm(tests[:, -1])]
    rows = [(group, animal) for group in values for animal in values[group]]
    return Contrast(
        model=first.model,
        groups=tuple(fits),
        fits=fits,
        parameter=names,
        logarithmic=tuple(name for name in names if name in first.logarithmic),
        animal=tuple(animal for _, animal in rows),
        member=np.array([[*fits].index(group) for group, _ in rows]),
        tracks=np.array([len(design.members[group][animal]) for group, animal in rows]),
        values=np.array([values[group][animal] for group, animal in rows]),
        **dict(zip(TESTS, columns, strict=True)),
        seed=seed,
        notes=(*_on_the_tests(design, tests[:, 0].size), *_on_the_fits(fits), *design.left_out),
    )


def _fits(
    tracks: Tracks, design: Design, seed: int, progress: Progress | None, options: dict[str, Any]
) -> dict[Any, Fit]:
    """All at one step. Estimates for real animals change with it, which would mimic an effect."""
    parts = {}
    for group, animals in design.members.items():
        labels = {name: animal for animal, names in animals.items() for name in names}
        parts[group] = tracks[[*labels]].labelled(animal=labels)
    if options.get("step") is None:
        together = tracks[[name for part in parts.values() for name in part.names]]
        given = {name: options[name] for name in _SET_THE_STEP if name in options}
        options = options | {"step": default_step(together, **given)}
    fits: dict[Any, Fit] = {}

    def report(done: float) -> None:
        if progress:
            progress((len(fits) + done) / len(parts))

    for group, part in parts.items():
        try:
            fits[group] = fit(part, seed=seed, progress=report, **options)
        except ValueError as error:
            raise ValueError(f"fitting the group {group!r}: {error}") from None
    return fits


def _by_animal(
    fits: Mapping[Any, Fit], design: Design, names: tuple[str, ...]
) -> tuple[dict[Any, dict[str, Floats]], Design]:
    """The values by group and animal, and the design without the animals that have none."""
    values, members, left_out = {}, {}, list(design.left_out)
    for group, animals in design.members.items():
        own = {animal: fits[group].estimates_of(tracks) for animal, tracks in animals.items()}
        rows = {animal: np.array([each[name] for name in names]) for animal, each in own.items()}
        values[group] = {animal: row for animal, row in rows.items() if np.isfinite(row).all()}
        members[group] = {animal: animals[animal] for animal in values[group]}
        if silent := [animal for animal in animals if animal not in values[group]]:
            left_out.append(f"Left out of {group}, with too few turns: {listed(silent)}.")
    design = design._replace(members=members, left_out=left_out)
    design.require_enough()
    return values, design


def _on_the_tests(design: Design, comparisons: int) -> Iterator[str]:
    groups_of = Counter(animal for animals in design.members.values() for animal in animals)
    shared = sum(count > 1 for count in groups_of.values())
    if not design.by_animal:
        yield (
            "No animals were given, so each track counts as one. If an animal has several tracks, "
            "the intervals are too narrow and the p-values too small."
        )
    elif shared:
        yield (
            f"Each animal counts once in a group. The tests are paired for the "
            f"{counted(shared, 'animal')}, of {len(groups_of)}, in more than one group."
        )
    else:
        yield "Each animal counts once, and none is in two groups, so these are Welch's t-tests."
    if comparisons > 1:
        yield (
            f"Each interval and each p holds for one comparison that was chosen beforehand. The "
            f"adjusted p allows for looking at all {comparisons}, by Holm's method."
        )


def _on_the_fits(fits: Mapping[Any, Fit]) -> Iterator[str]:
    caveats = {
        "converged": "The fit did not settle for {}, so do not rely on this contrast.",
        "homing": "There is no significant homing in {}. Without it, gamma means little.",
        "adequate": (
            "The tracks of {} do not turn quite as the model does. The parameters still summarise "
            "all groups in the same way, but a difference may have another cause than its name."
        ),
    }
    for verdict, sentence in caveats.items():
        if failed := [group for group, each in fits.items() if not getattr(each, verdict)]:
            yield sentence.format(listed(failed))

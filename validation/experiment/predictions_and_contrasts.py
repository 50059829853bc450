"""How often the 95% intervals of differences and of predictions hold the truth.

    python -m validation.experiment.predictions_and_contrasts [DESIGN] [STUDIES]

Each simulated study has two groups of animals that differ from each other. The groups are
contrasted, and the first group's fit is asked for a return time. A study takes a few seconds.
"""

import sys
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import fpsolver
import langevin
from fpsolver import SearchModel, Spot, Tracks
from fpsolver.model.arena import shifted

HOME, RADIUS, RELEASE = (49.5, 0.3), 6.6, Spot(x=-40, y=0, width=3)
CONTROL = {"alpha": 1.6, "noise": 0.5, "kappa": 0.8, "gamma": 0.1, "v0": 25.0}
TREATED = CONTROL | {"noise": 0.7, "kappa": 0.55}
_SPREADS = {"noise": 0.2, "v0": 0.1, "kappa": 0.12, "gamma": 0.15}  # the first two are relative
_OWN_RESPONSE = 0.5  # the share of an animal's variance that is drawn anew in the other group
_POSITION_ERROR = 0.2
_RUNS = 2000  # for each model of a prediction; their error is a tenth of that of the fit


@dataclass(frozen=True)
class Design:
    """`both` animals are in both groups, and `alone` more in each. Each has 1 to `most` tracks."""

    both: int
    alone: int
    arena: tuple[float, float, float] | None
    most: int = 4
    frames: int = 301
    frame: float = 0.2

    def model(self, parameters: dict[str, float]) -> SearchModel:
        arena = self.arena and shifted(self.arena, -HOME[0], -HOME[1])
        return SearchModel(**parameters, arena=arena)  # type: ignore[arg-type]

    def record(self, seed: int) -> Tracks:
        """Tracks that are labelled with their animal and group."""
        rng, times = np.random.default_rng(seed), self.frame * np.arange(self.frames)
        traits = rng.normal(size=(self.both + 2 * self.alone, 4))
        size, points = self.both + self.alone, {}
        for group, means, first in (("control", CONTROL, 0), ("treated", TREATED, self.alone)):
            for animal in range(first, first + size):
                response = np.sqrt(_OWN_RESPONSE) * rng.normal(size=4)
                own = _animal(means, np.sqrt(1 - _OWN_RESPONSE) * traits[animal] + response)
                n, start = int(rng.integers(1, self.most + 1)), _from_the_home(RELEASE)
                paths = langevin.simulate(
                    self.model(own), n, times=times, initial=start, seed=int(rng.integers(2**32))
                )
                for trial, path in enumerate(np.stack([paths.x.T, paths.y.T], axis=2)):
                    points[f"{group} {animal} {trial}"] = rng.normal(path + HOME, _POSITION_ERROR)
        x, y = np.concatenate([*points.values()]).T
        tracks = Tracks(np.tile(times, len(points)), x, y, np.repeat([*points], self.frames))
        groups, animals = ({name: name.split()[i] for name in points} for i in (0, 1))
        return tracks.labelled(group=groups, animal=animals)


DESIGNS = {
    "pool": Design(both=4, alone=4, arena=(8.1, -1.8, 75)),
    "open": Design(both=0, alone=6, arena=None),
}


def _animal(means: dict[str, float], scores: np.ndarray) -> dict[str, float]:
    """The group's values are the means over its animals, geometric ones for the noise and v0."""
    change = dict(zip(_SPREADS, scores * [*_SPREADS.values()], strict=True))
    return (
        means
        | {name: means[name] * np.exp(change[name]) for name in ("noise", "v0")}
        | {name: means[name] + change[name] for name in ("kappa", "gamma")}
    )


def _from_the_home(spot: Spot) -> Spot:
    return replace(spot, x=spot.x - HOME[0], y=spot.y - HOME[1])


def main(name: str = "pool", studies: str = "100") -> None:
    design, held, scores = DESIGNS[name], Counter[str](), []
    start = _from_the_home(RELEASE)
    passage = langevin.return_time(
        design.model(CONTROL), radius=RADIUS, initial=start, n=400_000, seed=0
    ).summary()
    truth = {each: TREATED[each] - CONTROL[each] for each in CONTROL}
    truth |= {each: float(passage[each]) for each in ("mean", "median", "std")}
    for seed in range(int(studies)):
        contrast = fpsolver.contrast(design.record(seed), home=HOME, arena=design.arena, seed=seed)
        prediction = contrast.fits["control"].predict(
            "return_time", initial=RELEASE, radius=RADIUS, n=_RUNS, seed=seed
        )
        intervals = contrast.intervals | prediction.intervals
        held.update(each for each, (low, high) in intervals.items() if low <= truth[each] <= high)
        null = [p for each, p in contrast.adjusted_p_values.items() if not truth[each]]
        held["false findings"] += min(null) < 0.05
        found, errors = (
            contrast.differences | prediction.estimates,
            contrast.errors | prediction.errors,
        )
        scores.append([(found[each] - truth[each], errors[each]) for each in truth])
        if (seed + 1) % 10 == 0 or seed + 1 == int(studies):
            _report(name, truth, held, scores)


def _report(name: str, truth: dict[str, float], held: Counter[str], scores: list[Any]) -> None:
    misses, stated = np.transpose(scores)
    print(f"{name}: {held['false findings']} of {len(scores)} studies had a false finding")
    print("quantity   truth  held    bias  scatter  median error")
    for each, miss, error in zip(truth, misses, stated, strict=True):
        sizes = f"{miss.mean():7.3f}  {miss.std():7.3f}  {np.median(error):12.3f}"
        print(f"{each:8} {truth[each]:7.3f}  {held[each]:4} {sizes}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])

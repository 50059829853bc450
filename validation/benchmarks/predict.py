"""The time of a prediction with its interval, and of a contrast of 40 animals.

python -m validation.benchmarks.predict
"""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import fpsolver
from validation.experiment.predictions_and_contrasts import DESIGNS, HOME, RADIUS, RELEASE


def _timed(label: str, job: Callable[[], Any]) -> Any:
    """CPU time, summed over all threads."""
    began, result = time.process_time(), job()
    print(f"{label}: {time.process_time() - began:.1f} s")
    return result


def main() -> None:
    design = replace(DESIGNS["pool"], both=0, alone=20, frames=1501, frame=0.04)
    tracks = design.record(seed=1)
    contrast = _timed(
        f"contrast of 40 animals, with {len(tracks)} tracks and {tracks.t.size:,} points",
        partial(fpsolver.contrast, tracks, home=HOME, arena=design.arena, seed=1),
    )
    fit = contrast.fits["control"]
    _timed("score on all of them", partial(fit.score, tracks, radius=RADIUS, seed=1))
    questions: dict[str, dict[str, Any]] = {
        "return_time": {"initial": RELEASE, "radius": RADIUS},
        "search_time": {"initial": RELEASE, "radius": RADIUS, "target": (-30, 30)},
        "evolve": {"initial": RELEASE, "times": range(0, 61, 2)},
        "stationary": {},
        "correlation": {"times": range(11)},
    }
    for question, options in questions.items():
        _timed(f"prediction of {question}", partial(fit.predict, question, **options, seed=1))


if __name__ == "__main__":
    main()

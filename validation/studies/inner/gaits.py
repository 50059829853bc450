"""Whether pauses or a slow gait shorten a search.

The searcher leaves its run at a varied rate, and takes it up again at the rate 4. In between it is
frozen, or stands and turns, or walks at half its speed. One run has about the best noise, and the
other far too little. The target is that of the study `restarts`.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from fpsolver import SearchModel, SwitchingModel
from validation import drawing
from validation.claims import equal
from validation.studies.inner.both import TARGET, mean_times
from validation.study import Item, Picture, Setup, Table

RESUMING = 4.0
GAITS: dict[str, dict[str, Any]] = {
    "frozen": {"v0": 0, "kappa": 0, "noise": 0},
    "stands and turns": {"v0": 0, "kappa": 0, "noise": 3},
    "half speed": {"v0": 0.5},
}


def switching(runner: SearchModel, gait: str, rate: float) -> SwitchingModel:
    rates = {("run", gait): rate, (gait, "run"): RESUMING}
    return SwitchingModel(states={"run": runner, gait: replace(runner, **GAITS[gait])}, rates=rates)


def run(setup: Setup) -> Iterator[Item]:
    rates = np.array(setup.choose([0.1, 0.4, 1.2], quick=[0.4]))
    figure, axes = drawing.panels(1, 2, (4.8, 3.8), sharey=True)
    gaits = setup.choose({0.4: [*GAITS], 0.03: ["stands and turns"]}, quick={0.4: ["frozen"]})
    for ax, (noise, names) in zip(axes, gaits.items(), strict=False):
        runner = SearchModel(alpha=2, noise=noise)
        steady = mean_times(setup, "search_time", [(runner, TARGET)])
        mean, columns = steady.pde.value[0], {"steady": [steady.pde[0]] * rates.size}
        for name in names:
            cases = ((switching(runner, name, rate), TARGET) for rate in rates)
            times = mean_times(setup, "search_time", cases)
            yield times.agree(f"The search time at noise {noise}: {name}")
            if name == "frozen":
                yield equal(
                    "Frozen rests stretch the time exactly",
                    mean * (1 + rates / RESUMING) + rates / (RESUMING * (rates + RESUMING)),
                    pde=times.pde,
                    simulation=times.simulation,
                    within=1.5 * float(steady.pde.margin[0]),
                )
            times.draw(ax, rates, [*GAITS].index(name), name)
            columns[name] = list(times.pde)
        yield Table(f"From the PDE, at noise {noise}", {"rate": [*rates], **columns})
        ax.axhline(mean, label="steady run", **drawing.LAW)
        ax.set(xlabel="rate of leaving the run", title=f"a run at noise {noise}")
    axes[0].set(ylabel="mean search time")
    drawing.legend_below(figure)
    yield Picture("gaits", "The PDE (lines) and the simulation (symbols).", figure)

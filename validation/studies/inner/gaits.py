"""Whether pauses or a slow gait shorten a search.

The searcher leaves its run at a varied rate, and takes it up again at the rate 2. In between it is
frozen, or stands and turns, or walks at half its speed. The target is that of the study `restarts`.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import fpsolver
from fpsolver import SearchModel, SwitchingModel
from validation import drawing
from validation.claims import equal
from validation.studies.inner.both import TARGET, mean_times
from validation.study import Item, Picture, Setup, Table

RUN = SearchModel(alpha=2, noise=0.4)
RESUMING = 2.0
GAITS = {
    "frozen": replace(RUN, v0=0, kappa=0, noise=0),
    "turns at random": replace(RUN, v0=0, kappa=0, noise=4),
    "turns to the home": replace(RUN, v0=0),
    "half speed": replace(RUN, v0=0.5),
}


def switching(gait: SearchModel, rate: float) -> SwitchingModel:
    rates = {("run", "other"): rate, ("other", "run"): RESUMING}
    return SwitchingModel(states={"run": RUN, "other": gait}, rates=rates)


def run(setup: Setup) -> Iterator[Item]:
    rates = np.array(setup.choose([0.1, 0.5, 1, 2], quick=[0.5]))
    figure, axes = drawing.panels(1, 2, (4.8, 3.8))
    for ax, distance in zip(axes, setup.choose([1, 0.5], quick=[1]), strict=False):
        target, columns = TARGET | {"distance": distance}, {}
        steady = fpsolver.search_time(RUN, **target, tol=2e-3)
        for style, name in enumerate(setup.choose([*GAITS], quick=["frozen"])):
            cases = ((switching(GAITS[name], rate), target) for rate in rates)
            times = mean_times(setup, "search_time", cases)
            yield times.agree(f"The search time at the distance {distance}: {name}")
            if name == "frozen":
                yield equal(
                    "Frozen rests stretch the time exactly",
                    steady.mean * (1 + rates / RESUMING) + rates / (RESUMING * (rates + RESUMING)),
                    pde=times.pde,
                    simulation=times.simulation,
                    within=6 * steady.error,
                )
            times.draw(ax, rates, style, name)
            columns[name] = list(times.pde / steady.mean)
        yield Table(
            f"Over the steady run's, at the distance {distance}", {"rate": [*rates], **columns}
        )
        ax.axhline(steady.mean, label="steady run", **drawing.LAW)
        ax.set(xlabel="rate of leaving the run", ylabel="mean search time")
        ax.set_title(f"target at the distance {distance}")
    drawing.legend_below(figure)
    yield Picture("gaits", "The PDE (lines) and the simulation (symbols).", figure)

"""Restarts make a free search finite, and shorten a search that steers.

The searcher starts on r = 0.1, and is put back there at a constant rate. The target has the radius
0.3 and lies at the distance 1. Alpha is 2.
"""

from collections.abc import Iterator

import numpy as np

from fpsolver import SearchModel
from validation import drawing
from validation.studies.inner.both import TARGET, mean_times
from validation.study import Item, Picture, Setup, Table


def run(setup: Setup) -> Iterator[Item]:
    rates = setup.choose([0.1, 0.2, 0.4, 0.8, 1.6], quick=[0.7])
    noises = setup.choose([0.2, 0.4, 0.8, 1.6], quick=[0.4])
    figure, axes = drawing.panels(1, 2, (4.8, 3.8), sharey=True)
    models = [SearchModel(alpha=2, noise=noise) for noise in noises]
    unrestarted = mean_times(setup, "search_time", ((model, TARGET) for model in models))
    yield unrestarted.agree("The search time with a home and no restarts")
    yield Table("With no restarts", {"noise": noises, "search time": list(unrestarted.pde)})
    for ax, (kappa, title) in zip(axes, [(1, "with a home"), (0, "free")], strict=True):
        columns = {}
        for style, noise in enumerate(setup.choose([0.15, 0.4, 1.6], quick=[0.4])):
            model = SearchModel(alpha=2, noise=noise, kappa=kappa)
            cases = ((model, TARGET | {"restart_rate": rate}) for rate in rates)
            times = mean_times(setup, "search_time", cases)
            yield times.agree(f"The search time {title}, at noise {noise}")
            times.draw(ax, np.array(rates), style, f"noise {noise}")
            columns[f"noise {noise}"] = list(times.pde)
        yield Table(f"The search time {title}, from the PDE", {"restart rate": rates, **columns})
        ax.axhline(unrestarted.pde.value.min(), label="best noise, no restarts", **drawing.LAW)
        ax.set(xscale="log", xlabel="restart rate", title=title, ylim=(0, 60))
    axes[0].set(ylabel="mean search time")
    drawing.legend_below(figure)
    yield Picture("restarts", "The PDE (lines) and the simulation (symbols).", figure)

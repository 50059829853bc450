"""The search time, its optimal noise, and the reset at the home.

As in the paper, searchers start on r = 0.1 and sense the target within 0.1. The grids of noise,
alpha and distance are our choice. A reset redraws the heading at each inward crossing of r = 0.1.
Only a full run locates the optimal noises.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np
from matplotlib.axes import Axes

import fpsolver
import langevin
from fpsolver import SearchModel
from validation import drawing
from validation.claims import agree, between, equal
from validation.estimates import Estimate, mean_time, solved, stack
from validation.minimum import fitted_minimum
from validation.study import Finding, Item, Picture, Setup, Table

TIME = r"mean search time, $\langle t \rangle$"


def run(setup: Setup) -> Iterator[Item]:
    noises = setup.choose(
        [0.001, 0.01, 0.025, 0.05, 0.1, 0.2, 0.4, 0.8, 1.6, 4], quick=[0.001, 0.01, 0.4, 4]
    )
    figure, (left, right) = drawing.panels(1, 2, (4.8, 4))
    yield from against_noise(setup, noises, left)
    yield from limits_of_noise(setup)
    yield from against_distance(setup, right)
    drawing.legend_below(figure)
    yield Picture("search", "The search time against the noise and the distance.", figure)
    if not setup.quick:
        yield from optimal_noises(setup)
    yield from with_reset(setup, noises)
    yield reset_paths(setup)


def simulated(
    setup: Setup, noises: list[float], alpha: float = 2, distance: float = 1, reset: bool = False
) -> Estimate:
    return stack(one_search(setup, noise, alpha, distance, reset) for noise in noises)


@cache  # several claims rest on the same searches
def one_search(setup: Setup, noise: float, alpha: float, distance: float, reset: bool) -> Estimate:
    # The flattest minimum needs the most runs, and a far target's long searches afford the fewest.
    n = setup.choose(100_000, quick=25_000)
    n = n if distance < 2 else 2 * n if distance == 2 else n // 10
    model = SearchModel(alpha=alpha, noise=noise)
    return mean_time(langevin.search_time(model, distance, reset=reset, n=n, seed=setup.seed()))


def from_pde(noises: list[float], tol: float = 5e-3) -> Estimate:
    models = [SearchModel(alpha=2, noise=noise) for noise in noises]
    return stack(mean_time(fpsolver.search_time(model, tol=tol)) for model in models)


def against_noise(setup: Setup, noises: list[float], ax: Axes) -> Iterator[Item]:
    alphas = setup.choose([2, 1, 0.5], quick=[2, 0.5])
    times = stack(simulated(setup, noises, alpha=alpha) for alpha in alphas)
    reached = setup.choose([0.4, 0.8, 1.6, 4], quick=[4])
    pde = from_pde(reached)
    yield agree("The search time at alpha = 2", pde=pde, simulation=simulated(setup, reached))
    yield between(
        "There is an optimal noise, for each alpha: the time at 0.01 and at 4 over that at 0.4",
        1,
        simulation=times[:, [noises.index(0.01), -1]] / times[:, [noises.index(0.4)]],
    )
    yield between(
        "Gaussian noise is best, at each noise: the time at a smaller alpha over that at 2",
        1,
        simulation=times[1:] / times[0],
    )
    columns = {f"alpha = {alpha}": list(times[i]) for i, alpha in enumerate(alphas)}
    yield Table("The simulated search time at distance 1", {"noise": noises, **columns})

    for style, alpha in enumerate(alphas):
        drawing.symbols(ax, noises, times[style], style, label=rf"$\alpha$ = {alpha}")
    ax.plot(reached, pde.value, ".-", color=drawing.COLOURS[0], label=r"PDE, $\alpha$ = 2")
    ax.set(xlabel=drawing.NOISE, ylabel=TIME, xscale="log", title="Distance 1")


def limits_of_noise(setup: Setup) -> Iterator[Item]:
    large = from_pde([20, 40], tol=1e-2).log()
    yield between(
        "At large noise the time grows as the noise: the exponent from noise 20 to 40",
        0.8,
        1.2,
        pde=(large[1] - large[0]) / np.log(2),
    )
    small = simulated(setup, [0.001, 0.01])
    yield Finding(
        "The paper says that the search time always exceeds tau, and at small noise falls nearly "
        "as C + tau. It does grow as the noise vanishes, but far more slowly than tau, which "
        "overtakes it near noise 0.01.",
        [
            between("The search time over tau at noise 0.001", 0, 1, simulation=small[0] / 1000),
            between(
                "Its fall over tau's from noise 0.001 to 0.01, which C + tau puts at 1",
                0,
                0.5,
                simulation=(small[0] - small[1]) / 900,
            ),
        ],
    )


def against_distance(setup: Setup, ax: Axes) -> Iterator[Item]:
    distances = np.array(setup.choose([0.5, 1, 2, 3, 4], quick=[1, 3]))
    times = stack(simulated(setup, [0.4], distance=each)[0] for each in distances)
    yield between(
        "The time grows exponentially with the distance d, as 1 / P(x, y): each slope of its log",
        0.85,
        1.15,
        simulation=(times[1:] / times[:-1]).log() / np.diff(distances),
    )
    drawing.symbols(ax, distances, times)
    law = np.exp(distances + np.mean(times.log().value - distances))
    ax.plot(distances, law, label=r"$\propto e^d$", **drawing.LAW)
    ax.set(xlabel="distance of the target, $d$", ylabel=TIME, yscale="log", title="Noise 0.4")


def optimal_noises(setup: Setup) -> Iterator[Item]:
    model, noises = SearchModel(alpha=2, noise=1), [0.025, 0.05, 0.1, 0.2, 0.4, 0.8, 1.6]
    optima = [fpsolver.optimal_noise(model, distance=distance) for distance in (0.5, 1, 2)]
    pde = [solved(each.noise, each.error) for each in optima]
    scans = [simulated(setup, noises, distance=distance) for distance in (1, 2)]
    best, least, fitted = zip(*(fitted_minimum(noises, scan) for scan in scans), strict=True)
    yield equal(
        "The curve that locates a simulated optimum fits, at distances 1 and 2",
        stack(fitted).value,
        simulation=stack(scans),
    )
    yield agree(
        "The optimal noise at distances 1 and 2", pde=stack(pde[1:]), simulation=stack(best)
    )
    falls = stack(pde[:-1]) - stack(pde[1:])
    yield between(
        "The optimal noise falls from distance 0.5 to 1, and to 2: each fall", 0, pde=falls
    )
    yield Table(
        "The optimal noise at alpha = 2",
        {
            "distance": [0.5, 1, 2, 1, 2],
            "engine": ["PDE", "PDE", "PDE", "simulation", "simulation"],
            "noise": [*pde, *best],
            "search time": [*(solved(each.mean, each.mean_error) for each in optima), *least],
        },
    )


def with_reset(setup: Setup, noises: list[float]) -> Iterator[Item]:
    distances = setup.choose([0.5, 1], quick=[1])
    plain, reset = (
        stack(simulated(setup, noises, distance=each, reset=reset) for each in distances)
        for reset in (False, True)
    )
    change = (reset / plain - 1) / 0.01
    moderate = [0.1 <= noise <= 0.8 for noise in noises]
    yield Finding(
        "The paper reports that a reset at the home shortens the search in general. We find that "
        "only at very small noise, where it frees a searcher from its orbit. Around the optimal "
        "noise we find no gain. The paper does not say exactly when its reset acts, and another "
        "rule may do better.",
        [
            between("The change at noise 0.001, in %", high=0, simulation=change[:, 0]),
            equal("The change at noise from 0.1 to 0.8, in %", 0, simulation=change[:, moderate]),
        ],
    )
    columns = {f"distance {each}": list(change[i]) for i, each in enumerate(distances)}
    yield Table("The reset's change of the search time, in %", {"noise": noises, **columns})

    figure, axes = drawing.panels(1, len(distances), (4.8, 3.6))
    for i, ax in enumerate(axes):
        drawing.symbols(ax, noises, plain[i], 0, label="no reset", linestyle="-")
        drawing.symbols(ax, noises, reset[i], 1, label="reset", linestyle=":")
        ax.set(xlabel=drawing.NOISE, ylabel=TIME, xscale="log", title=f"Distance {distances[i]}")
    drawing.legend_below(figure)
    yield Picture("reset_times", "Simulated times with and without a reset, alpha = 2.", figure)


def reset_paths(setup: Setup) -> Picture:
    figure, axes = drawing.panels(1, 2, (3.8, 3.6))
    times, start = np.linspace(0, 100, 5001), (0.1, 0, 0.5)
    for ax, noise in zip(axes, (0, 0.4), strict=True):
        model = SearchModel(alpha=2, noise=noise)
        path = langevin.simulate(
            model, 1, times=times, initial=start, reset=True, seed=setup.seed()
        )
        drawing.path(ax, path, f"noise {noise}")
    return Picture("reset_paths", "Paths with a reset, up to t = 100, at alpha = 2.", figure)

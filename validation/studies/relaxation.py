"""The eigenvalue -1/tau, and the true relaxation time.

At gamma = 0 the mode r² exp(-2r) sin z decays as exp(-t / tau). At large noise a slower mode, the
diffusion in r, takes over. The paper has no figure here, so all parameters are our choice.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes

import fpsolver
import langevin
from fpsolver import Ring, SearchModel, theory
from validation import drawing
from validation.claims import between, equal
from validation.estimates import Estimate, density_mean, sample_mean, solved, stack
from validation.study import Finding, Item, Picture, Setup, Table


def run(setup: Setup) -> Iterator[Item]:
    figure, (left, right) = drawing.panels(1, 2, (4.8, 4))
    yield from eigenmode(setup)
    yield from decay(setup, left)
    yield from relaxation_times(setup, right)
    drawing.legend_below(figure)
    caption = "Left: the decay of ⟨X⟩ at noise 0.2. Right: the slowest mode, from the PDE."
    yield Picture("relaxation", caption, figure)


def eigenmode(setup: Setup) -> Iterator[Item]:
    r, z = np.linspace(0, 12, 121)[:, None], np.linspace(-np.pi, np.pi, 32, endpoint=False)
    rates, misfits = [], []
    for alpha in setup.choose([2, 1.5, 1, 0.5], quick=[2, 1]):
        model = SearchModel(alpha=alpha, noise=0.1)
        spectrum = fpsolver.spectrum(model, k=2 if alpha >= 1 else 3)
        index = int(np.abs(spectrum.eigenvalues + model.noise).argmin())
        rates.append(solved(spectrum.eigenvalues[index].real, spectrum.errors[index]))
        found, exact = spectrum.eigenfunction(index, r, z), theory.tau_eigenfunction(model, r, z)
        rest = found - exact * (exact * found).sum() / (exact**2).sum()
        misfits.append(solved(np.linalg.norm(rest) / np.linalg.norm(found), spectrum.tol))
    yield equal("-1/tau is an eigenvalue, at noise 0.1", -0.1, pde=stack(rates))
    yield equal("Its mode is r² exp(-2r) sin z: the relative misfit", 0, pde=stack(misfits))


def decay(setup: Setup, ax: Axes) -> Iterator[Item]:
    start, times = Ring(distance=1, width=0.4, heading=np.pi / 2, spread=0.7), np.arange(0.0, 16, 3)
    for style, alpha in enumerate((2, 1)):
        model = SearchModel(alpha=alpha, noise=0.2)
        x = partial(theory.integral_of_motion, model)
        history = fpsolver.evolve(model, start, times, tol=1e-3)
        n = setup.choose(200_000, quick=20_000)
        paths = langevin.simulate(model, n, times=times, initial=start, seed=setup.seed())
        first = history[0].expect(x)
        pde = stack(density_mean(density, x) for density in history) / first
        simulation = sample_mean(x(paths.r, paths.z)) / first
        yield equal(
            f"⟨X⟩ decays as exp(-t / tau) at alpha = {alpha}",
            np.exp(-times[1:] / model.tau),
            pde=pde[1:],
            simulation=simulation[1:],
        )
        ax.plot(times, pde.value, color=drawing.COLOURS[style], linewidth=1)
        drawing.symbols(ax, times, simulation, style, label=rf"$\alpha$ = {alpha}")
    ax.plot(times, np.exp(-times / model.tau), label=r"from $\tau$", **drawing.LAW)
    ax.set(xlabel="time, $t$", ylabel=r"$\langle X \rangle / \langle X \rangle_0$", yscale="log")


def relaxation_times(setup: Setup, ax: Axes) -> Iterator[Item]:
    noises = np.array(setup.choose([0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 1, 2, 4], quick=[0.1, 1, 4]))
    times = {alpha: stack(slowest(alpha, noise) for noise in noises) for alpha in (2, 1)}
    both, small, large = stack(times.values()), noises <= 0.1, noises >= 1
    yield equal(
        "Up to noise 0.1 the relaxation time is tau, for alpha 1 and 2: their ratio",
        1,
        pde=both[:, small] / (1 / noises[small]),
    )
    yield Finding(
        "The paper says that the spatial distribution has forgotten the initial heading after "
        "t ≫ tau. That holds at small noise. At large noise the heading itself is soon forgotten, "
        "but the shift in r that it has caused decays only in the time 9 / tau.",
        [
            between(
                "From noise 1 on the relaxation time is 9 / tau, to 15%: their ratio",
                0.85,
                1.15,
                pde=both[:, large] / (9 * noises[large]),
            ),
            between(
                "At noise 4 and t = 20 tau, ⟨r⟩ after an outward start less that after an inward",
                0.1,
                simulation=mean_r(setup, heading=0) - mean_r(setup, heading=np.pi),
            ),
        ],
    )
    columns = {f"alpha = {alpha}": list(each) for alpha, each in times.items()}
    yield Table("The relaxation time", {"noise": list(noises), **columns})

    for style, each in enumerate(times.values()):
        drawing.symbols(ax, noises, each, style, linestyle="-")
    ax.plot(noises, 1 / noises, **drawing.LAW)
    ax.plot(noises, 9 * noises, "k:", label=r"$9 / \tau$")
    ax.set(xlabel=drawing.NOISE, ylabel="relaxation time", xscale="log", yscale="log", ylim=(1, 50))


def slowest(alpha: float, noise: float) -> Estimate:
    spectrum = fpsolver.spectrum(SearchModel(alpha=alpha, noise=noise), k=2)
    return solved(spectrum.relaxation_time, spectrum.relaxation_time_error)


def mean_r(setup: Setup, heading: float) -> Estimate:
    model = SearchModel(alpha=2, noise=4)
    paths = langevin.simulate(model, times=[5], initial=(2, 0, heading), seed=setup.seed())
    return sample_mean(paths.r[0])

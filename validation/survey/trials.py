"""For each question: a random request, and the true error of its answer over the estimate."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from inspect import signature
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.special import gammainc

import fpsolver
from fpsolver import Density, History, SearchModel, theory
from fpsolver.model import Model
from validation.survey.models import (
    any_model,
    inner_model,
    log_uniform,
    mixed_model,
    plain_model,
    room,
    wide_model,
)

Request = partial[Any]
Models = Callable[[Generator], Model]


class Trial(NamedTuple):
    """excess: the true error over the estimate, for a request and its answer."""

    draw: Callable[[Generator], Request]
    excess: Callable[[Request, Any], float]
    models: int = 100


def _distance(density: Density, finer: Density) -> float:
    nodes = finer.table()
    l1 = np.abs(density.radial(nodes["r"]) - nodes["radial"]) @ nodes["dr"]
    return max(l1, abs(density.mean_r / finer.mean_r - 1))


def identity_defect(density: Density, model: SearchModel) -> float:
    """The largest relative defect of the paper's model in its three exact moment identities."""
    steer = model.steering
    defects = [
        density.expect(lambda r, z: np.cos(z)),
        density.expect(lambda r, z: r * np.sin(z) * steer(r, z) - 1) / density.mean_r,
        density.expect(lambda r, z: r * np.cos(z) * steer(r, z) - model.noise * r * np.sin(z))
        / (density.mean_r * (1 + model.noise)),
    ]
    return max(map(abs, defects))


def _density_excess(request: Request, density: Density) -> float:
    radial, angular = density.resolution
    sizes = round(1.4 * radial), 4 * math.ceil(1.4 * angular / 4)
    # The lower tolerance changes the layout too, so the two solves share no nodes.
    return _distance(density, request(tol=1e-6, resolution=sizes, memory=8e9)) / density.error


def _plain_excess(request: Request, density: Density) -> float:
    defect = identity_defect(density, request.args[0])
    return max(_density_excess(request, density), defect / density.error)


def _history_excess(request: Request, history: History) -> float:
    finer = _finer(request, history)
    return max(_distance(*pair) for pair in zip(history, finer, strict=True)) / history.error


def _against_finer(read: Callable[[Any], list[tuple[Any, Any]]]) -> Callable[[Request, Any], float]:
    """read: the pairs (values, absolute errors) of a result."""

    def excess(request: Request, result: Any) -> float:
        finer = _finer(request, result)
        ratios = []
        for (values, errors), (better, _) in zip(read(result), read(finer), strict=True):
            rows = zip(
                *map(np.atleast_1d, (*np.broadcast_arrays(values, errors), better)), strict=False
            )
            ratios += [abs(value - truth) / error for value, error, truth in rows if value != truth]
        return max(ratios, default=math.nan)  # the same grids would prove nothing

    return excess


def _finer(request: Request, result: Any) -> Any:
    """The answer to a tolerance far below both the one asked for and the error reached."""
    if isinstance(result, fpsolver.PassageTime):
        reached = result.survival_error or result.error / result.mean
    else:
        reached = result.error / (result.noise if isinstance(result, fpsolver.OptimalNoise) else 1)
    memory = 2 * signature(request.func).parameters["memory"].default
    return request(tol=max(min(result.tol / 8, reached / 4), 1e-12), memory=memory)


def _named(*names: str) -> Callable[[Request, Any], float]:
    """For results whose first number has the error `error`, and the others `NAME_error`."""

    def read(result: Any) -> list[tuple[Any, Any]]:
        errors = (getattr(result, f"{name}_error", None) for name in names)
        pairs = zip(names, errors, strict=True)
        return [(getattr(result, name), result.error if e is None else e) for name, e in pairs]

    return _against_finer(read)


def _heading(rng: Generator) -> float | None:
    return rng.uniform(-math.pi, math.pi) if rng.random() < 0.4 else None


def _passage(question: Callable[..., Any], rng: Generator, models: Models = any_model) -> Request:
    model = models(rng)
    far = room(model)
    start, radius = (0.4, 0.8) if question is fpsolver.exit_time else (0.7, 0.25)
    start, radius = (far * length * rng.uniform(0.7, 1.2) for length in (start, radius))
    return partial(question, model, start=start, radius=radius, heading=_heading(rng))


def _escape(rng: Generator) -> Request:
    model = any_model(rng)
    inner, start, outer = room(model) * np.array([0.15, 0.45, 0.85]) * rng.uniform(0.75, 1.15, 3)
    circles = {"start": start, "inner": inner, "outer": outer}
    return partial(fpsolver.escape_probability, model, heading=_heading(rng), **circles)


def _evolution(rng: Generator, models: Models = any_model) -> Request:
    model = models(rng)
    size = room(model)
    start = {"distance": 0.5 * size, "width": 0.1 * size, "heading": rng.uniform(-3, 3)}
    times = np.sort([log_uniform(rng, 0.2, 20) for _ in range(2)])
    return partial(fpsolver.evolve, model, fpsolver.Ring(**start, spread=0.8), times, tol=1e-3)


def _correlation(rng: Generator) -> Request:
    times = np.sort([log_uniform(rng, 0.1, 20) for _ in range(3)])
    return partial(fpsolver.correlation, any_model(rng), times=times)


def _spectrum(rng: Generator) -> Request:
    return partial(fpsolver.spectrum, any_model(rng), k=2, m=int(rng.integers(2)), tol=1e-3)


def _search(question: Callable[..., Any], rng: Generator) -> Request:
    target = {"distance": rng.uniform(0.5, 1.5), "radius": rng.uniform(0.1, 0.3)}
    return partial(question, any_model(rng, bounded=False), **target)


def _rates(result: fpsolver.Spectrum) -> list[tuple[Any, Any]]:
    """Either member of a conjugate pair may come first."""
    rates = result.eigenvalues.real + 1j * np.abs(result.eigenvalues.imag)
    return [(rates, result.errors), (result.relaxation_time, result.relaxation_time_error)]


def _unbiased(rng: Generator) -> Request:
    model = replace(wide_model(rng), gamma=0, diffusion=0)
    return partial(fpsolver.stationary, model)


def _exact_density_excess(request: Request, density: Density) -> float:
    """At gamma = 0, P(r) is proportional to r exp(-kappa r) within any mirror."""
    model, nodes = request.args[0], density.table()
    radius = model.arena or math.inf
    if model.kappa:
        mass, moment = (gammainc(k, model.kappa * radius) / model.kappa**k for k in (2, 3))
    else:
        mass, moment = radius**2 / 2, radius**3 / 6
    exact = nodes["r"] * np.exp(-model.kappa * nodes["r"]) / mass
    l1 = np.abs(density.radial(nodes["r"]) - exact) @ nodes["dr"]
    return max(l1, abs(density.mean_r * mass / (2 * moment) - 1)) / density.error


def _far_wall(rng: Generator) -> Request:
    """An evolution that ends before it meets the wall."""
    return _evolution(rng, lambda rng: replace(wide_model(rng), arena=log_uniform(rng, 40, 300)))


def _far_wall_excess(request: Request, history: History) -> float:
    """A wall that is just out of reach gives the same answer, on other grids."""
    model, ring, times = request.args
    near = replace(
        model, arena=ring.support[1] + times[-1] + 6 * math.sqrt(model.diffusion * times[-1])
    )
    other = fpsolver.evolve(near, ring, times, tol=history.tol / 4)
    return max(_distance(*pair) for pair in zip(history, other, strict=True)) / (
        history.error + other.error
    )


def _free(rng: Generator) -> Request:
    model = replace(wide_model(rng, bounded=False), kappa=0)
    return partial(fpsolver.correlation, model, times=np.sort(10 ** rng.uniform(-2, 2, 3)))


def _free_excess(request: Request, memory: fpsolver.Correlation) -> float:
    exact = theory.free_mean_squared_displacement(request.args[0], memory.times)
    return float(np.max(np.abs(memory.msd - exact) / (memory.msd_error + 1e-12 * exact)))


def _inner(rng: Generator) -> Request:
    """The stationary density one time in two, and else a passage."""
    if (kind := rng.random()) < 0.5:
        return partial(fpsolver.stationary, inner_model(rng))
    return _passage(fpsolver.return_time if kind < 0.75 else fpsolver.exit_time, rng, inner_model)


def _inner_excess(request: Request, result: Any) -> float:
    """Against more nodes on each axis. The lower tolerance asks for more states."""
    radial, angular = result.resolution
    sizes = round(1.3 * radial), 4 * math.ceil(1.3 * angular / 4)
    finer = request(tol=result.tol / 10, resolution=sizes, memory=8e9)
    if isinstance(result, Density):
        return _distance(result, finer) / result.error
    return float(abs(result.mean - finer.mean) / result.error)


TRIALS = {
    "plain": Trial(lambda rng: partial(fpsolver.stationary, plain_model(rng)), _plain_excess, 300),
    "stationary": Trial(
        lambda rng: partial(fpsolver.stationary, mixed_model(rng)), _density_excess, 1700
    ),
    "spectrum": Trial(_spectrum, _against_finer(_rates)),
    "evolve": Trial(_evolution, _history_excess),
    "correlation": Trial(_correlation, _named("msd", "position", "heading")),
    "return_time": Trial(partial(_passage, fpsolver.return_time), _named("mean", "std")),
    "exit_time": Trial(partial(_passage, fpsolver.exit_time), _named("mean", "std")),
    "escape_probability": Trial(_escape, _named("probability")),
    "search_time": Trial(partial(_search, fpsolver.search_time), _named("mean")),
    "optimal_noise": Trial(partial(_search, fpsolver.optimal_noise), _named("noise")),
    "exact_density": Trial(_unbiased, _exact_density_excess),
    "far_wall": Trial(_far_wall, _far_wall_excess),
    "free_displacement": Trial(_free, _free_excess),
    "inner_states": Trial(_inner, _inner_excess, 200),
}

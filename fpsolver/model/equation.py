"""From a model's keywords to the terms of its equation."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial, update_wrapper
from typing import Any

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.errors import ANY_SIMULATION
from fpsolver.model.inner import Fluctuation, Switching
from fpsolver.model.terms import (
    BearingDiffusion,
    Equation,
    Field,
    Kicks,
    Spin,
    StableKicks,
    Tumbles,
    Wall,
)
from langevin.checks.functions import probe


def _simulator_only(reason: str) -> ValueError:
    return ValueError(f"{reason}: use the simulator, {ANY_SIMULATION}")


def equation_of(model: Any) -> Equation:
    if isinstance(model.arena, tuple):
        raise _simulator_only("arena must be a circle about the home for the PDE")
    if hasattr(model, "states"):
        return _switching(model)
    kicks: tuple[Kicks, ...] = (
        StableKicks(model.noise, alpha=model.alpha),
        Tumbles(model.tumble_rate, model.tumble_persistence),
        BearingDiffusion(model.diffusion),
    )
    equation = Equation(
        speed=_of_r_and_z(model.v0) if callable(model.v0) else model.v0,
        pull=model.trap,
        steering=model.steering,
        coupling=model.kappa if model.steers_by_sine else None,
        kicks=tuple(each for each in kicks if each.rate != 0),
        diffusion=model.diffusion,
        wall=Wall(model.arena or math.inf, mirrors=model.wall == "reflect"),
    )
    if model.wall_avoidance or model.wall_following:
        equation = equation.plus(partial(_turning_at_wall, model))
    if model.turning_memory and model.noise:
        equation = _with_turning_memory(equation, model.turning_memory)
    if model.gamma_spread:
        equation = _with_drifting_gamma(equation, model.gamma_spread, model.gamma_memory)
    return equation


def _of_r_and_z(function: Callable[[Any], Any]) -> Field:
    """It keeps its module, which tells whether it is a user's function and must be checked."""
    return update_wrapper(lambda r, z: function(r), function, ("__module__",), ())


def _turning_at_wall(model: Any, r: Any, z: Any) -> Floats:
    nearness = np.exp(-np.abs(model.arena - r) / model.wall_range)
    return nearness * (model.wall_avoidance * np.sin(z) + model.wall_following * np.sin(2 * z))


def _with_turning_memory(equation: Equation, memory: float) -> Equation:
    """The noise stays among the typical coefficients. In each state a turning rate replaces it."""
    noise = equation.kicks[0]
    if noise.alpha != 2 or callable(noise.rate):
        raise _simulator_only("turning_memory needs alpha = 2 and a constant noise in the PDE")

    spread = math.sqrt(noise.rate / memory)

    def act(equation: Equation, rate: float) -> Equation:
        return replace(_without(equation, noise), spin=Spin(rate, spread))

    variable = Fluctuation("turning_memory", spread, memory, act)
    return replace(equation, fluctuations=(*equation.fluctuations, variable))


def _with_drifting_gamma(equation: Equation, spread: float, memory: float) -> Equation:
    """Among the typical coefficients, a noise that blurs the orbit as much stands in for it."""
    coupling = equation.coupling or 0.0
    variance = -math.expm1(-(spread**2)) * coupling**2 / 2
    blur = StableKicks(variance * memory / (1 + coupling * memory), alpha=2.0)

    def act(equation: Equation, offset: float) -> Equation:
        def steering(r: Any, z: Any) -> Floats:
            return probe("steering", equation.steering, r, z + offset)

        return replace(_without(equation, blur), steering=steering)

    typical = equation.plus(blur) if coupling else equation
    variable = Fluctuation("gamma_spread", spread, memory, act)
    return replace(typical, fluctuations=(*equation.fluctuations, variable))


def _without(equation: Equation, kicks: Kicks) -> Equation:
    return replace(equation, kicks=tuple(each for each in equation.kicks if each is not kicks))


def _switching(model: Any) -> Equation:
    """The typical coefficients are the means over the states."""
    names, named = tuple(model.states), tuple(each.equation for each in model.states.values())
    rates = np.array([[model.rates.get((old, new), 0.0) for old in names] for new in names])
    switching = Switching(names, rates)
    shares = switching.shares(len(names))
    if len({tuple((v.name, v.spread, v.memory) for v in each.fluctuations) for each in named}) > 1:
        raise _simulator_only(
            "states must all have the same gamma_spread, gamma_memory and turning_memory for the "
            "PDE, and with a turning_memory the same noise"
        )
    is_sine = not any(each.has_functions for each in named)
    return Equation(
        speed=_mean("v0", [each.speed for each in named], shares),
        pull=float(shares @ [each.pull for each in named]),
        steering=lambda r, z: sum(
            share * each.turning(r, z, finite=False)
            for share, each in zip(shares, named, strict=True)
        ),
        coupling=float(shares @ [each.coupling or 0 for each in named]) if is_sine else None,
        kicks=tuple(
            replace(kicks, rate=_mean(kicks.name, [kicks.rate], [share]))
            for share, each in zip(shares, named, strict=True)
            for kicks in each.kicks
        ),
        diffusion=float(shares @ [each.diffusion for each in named]),
        wall=named[0].wall,
        switching=switching,
        named=named,
        fluctuations=named[0].fluctuations,
    )


def _mean(name: str, coefficients: Sequence[float | Field], shares: Any) -> float | Field:
    def mean(r: Any, z: Any) -> Any:
        values = (probe(name, each, r, z) if callable(each) else each for each in coefficients)
        return sum(share * value for share, value in zip(shares, values, strict=True))

    return mean if any(map(callable, coefficients)) else float(mean(None, None))

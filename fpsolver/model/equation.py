"""From a model's keywords to the terms of its equation."""

import math
from typing import Any

from fpsolver.model.terms import BearingDiffusion, Equation, Kicks, StableKicks, Tumbles, Wall

_SIMULATED_ONLY = ("wall_avoidance", "wall_following", "gamma_spread", "turning_memory", "states")


def equation_of(model: Any) -> Equation:
    if isinstance(model.arena, tuple):
        raise ValueError(
            "arena must be a circle about the home for the PDE: for any other wall, ask the "
            "simulator, as in langevin.stationary (--method mc)"
        )
    unknown = [name for name in _SIMULATED_ONLY if getattr(model, name, 0)]
    if unknown := unknown or [n for n in ("v0", "noise") if callable(getattr(model, n))]:
        raise ValueError(f"the PDE does not take this {unknown[0]}")
    if not model.v0:
        raise ValueError("v0 must be > 0 for the PDE")
    kicks: tuple[Kicks, ...] = (
        StableKicks(model.noise, alpha=model.alpha),
        Tumbles(model.tumble_rate, model.tumble_persistence),
        BearingDiffusion(model.diffusion),
    )
    return Equation(
        speed=model.v0,
        pull=model.trap,
        steering=model.steering,
        kicks=tuple(each for each in kicks if each.rate != 0),
        diffusion=model.diffusion,
        wall=Wall(model.arena or math.inf, mirrors=model.wall == "reflect"),
        is_sine=model.steers_by_sine,
    )

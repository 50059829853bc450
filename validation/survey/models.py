"""Seeded random models from the tested range."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from fpsolver import SearchModel, SteeredModel, SwitchingModel
from fpsolver.model import Model, Searcher, states_of


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return float(low * (high / low) ** rng.random())


def plain_model(rng: np.random.Generator) -> SearchModel:
    """The paper's model, over the whole range in which the stationary density is tested."""
    alpha = min(rng.uniform(0.3, 2.2), 2)
    least = 0.1 if alpha < 0.5 else 0.01 if alpha < 0.75 else 0.001 if alpha < 1 else 0.0001
    return SearchModel(
        alpha=alpha, noise=log_uniform(rng, least, 1000), gamma=rng.uniform(-1.4, 1.4)
    )


def any_model(rng: np.random.Generator, *, bounded: bool = True) -> Searcher:
    """A mixed model, or one time in three each a wide one and the paper's."""
    if (kind := rng.random()) > 1 / 3:
        return (mixed_model if kind > 2 / 3 else wide_model)(rng, bounded=bounded)
    alpha, noise = min(rng.uniform(0.5, 2.2), 2), log_uniform(rng, 0.01, 10)
    return SearchModel(alpha=alpha, noise=noise, gamma=rng.uniform(-1.3, 1.3))


def wide_model(rng: np.random.Generator, *, bounded: bool = True) -> SearchModel:
    """Weak steering, small diffusion or a far wall: a domain far wider than what happens in it."""
    arena = log_uniform(rng, 5, 300) if bounded and rng.random() < 0.6 else None
    return SearchModel(
        alpha=min(rng.uniform(1, 2.4), 2),
        noise=log_uniform(rng, 0.1, 4),
        gamma=rng.uniform(-0.9, 0.9),
        kappa=0 if arena and rng.random() < 0.4 else log_uniform(rng, 0.02, 0.5),
        diffusion=log_uniform(rng, 1e-4, 0.1) * (rng.random() < 0.5),
        arena=arena,
    )


def inner_model(rng: np.random.Generator) -> Model:
    """A drifting gamma, a turning memory, or two or three gaits, with some of the other terms."""
    model = SearchModel(
        alpha=min(rng.uniform(1, 2.5), 2),
        noise=log_uniform(rng, 0.2, 3),
        gamma=rng.uniform(-0.7, 0.7),
        diffusion=log_uniform(rng, 0.01, 0.3) * (rng.random() < 0.3),
        tumble_rate=log_uniform(rng, 0.3, 2) * (rng.random() < 0.2),
        arena=log_uniform(rng, 2, 8) if rng.random() < 0.25 else None,
    )
    if (kind := rng.integers(3)) == 0:
        spread, memory = rng.uniform(0.1, 0.6), log_uniform(rng, 0.1, 10)
        return replace(model, gamma_spread=spread, gamma_memory=memory)
    if kind == 1:
        return replace(model, alpha=2, turning_memory=log_uniform(rng, 0.05, 1))
    states = {"first": model}
    for name in ("second", "third")[: rng.integers(1, 3)]:
        speed = rng.uniform(0.2, 1.5) * (rng.random() < 0.7)
        states[name] = replace(
            model, v0=speed, kappa=rng.uniform(0, 1.5), noise=rng.uniform(0.2, 2)
        )
    pairs = [(first, second) for first in states for second in states if first != second]
    return SwitchingModel(states=states, rates={pair: log_uniform(rng, 0.1, 3) for pair in pairs})


def mixed_model(rng: np.random.Generator, *, bounded: bool = True) -> Searcher:
    """A confined and random model with any of the terms. One in five has its own steering.

    bounded: whether it may have a trap or an arena.
    """
    terms: dict[str, Any] = {
        "alpha": min(rng.uniform(0.7, 2.4), 2),
        "noise": log_uniform(rng, 0.1, 4),
    }
    if rng.random() < 0.5:
        terms["diffusion"] = log_uniform(rng, 1e-4, 1)
    if rng.random() < 0.5:
        terms["tumble_rate"] = log_uniform(rng, 0.3, 5)
        terms["tumble_persistence"] = rng.uniform(-0.95, 0.8)
        terms["noise"] *= rng.random() < 0.7
    if bounded and rng.random() < 0.35:
        terms["trap"] = log_uniform(rng, 0.05, 1)
    if bounded and rng.random() < 0.35:
        terms["arena"] = log_uniform(rng, 1, 8)
        terms["wall"] = "slide" if "diffusion" in terms and rng.random() < 0.6 else "reflect"
    gamma = round(rng.uniform(-0.9, 0.9), 3)
    if rng.random() < 0.2:
        if "tumble_rate" in terms:
            terms["tumble_rate"] = f"{terms['tumble_rate']:.3f} * (1 + 0.5 * tanh(r) * cos(z))"
        second = round(rng.uniform(-0.3, 0.3), 3)
        return SteeredModel(steering=f"tanh(r) * sin(z + {gamma}) + {second} * sin(2 * z)", **terms)
    unsteered = {"trap", "arena"} & terms.keys() and rng.random() < 0.4
    return SearchModel(gamma=gamma, kappa=0 if unsteered else 1, **terms)


def room(model: Model) -> float:
    """A radius that the searcher reaches often, within its trap and its arena."""
    first = states_of(model)[0]
    return min(3, 0.9 * (first.arena or math.inf), 0.7 * first.v0 / (first.trap or 1e-9))

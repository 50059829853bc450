"""Seeded random models from the tested range."""

import math
from typing import Any

import numpy as np

from fpsolver import SearchModel, SteeredModel
from fpsolver.model import Model


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return float(low * (high / low) ** rng.random())


def plain_model(rng: np.random.Generator) -> SearchModel:
    """The paper's model, over the whole range in which the stationary density is tested."""
    alpha = min(rng.uniform(0.3, 2.2), 2)
    least = 0.1 if alpha < 0.5 else 0.01 if alpha < 0.75 else 0.001 if alpha < 1 else 0.0001
    return SearchModel(
        alpha=alpha, noise=log_uniform(rng, least, 1000), gamma=rng.uniform(-1.4, 1.4)
    )


def any_model(rng: np.random.Generator, *, bounded: bool = True) -> Model:
    """A mixed model, or one time in three the paper's, in the range for all the questions."""
    if rng.random() > 1 / 3:
        return mixed_model(rng, bounded=bounded)
    alpha, noise = min(rng.uniform(0.5, 2.2), 2), log_uniform(rng, 0.01, 10)
    return SearchModel(alpha=alpha, noise=noise, gamma=rng.uniform(-1.3, 1.3))


def mixed_model(rng: np.random.Generator, *, bounded: bool = True) -> Model:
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
    return min(3, 0.9 * (model.arena or math.inf), 0.7 * model.v0 / (model.trap or 1e-9))

"""A model that says more than the simulator knows is honoured, or named."""

from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pytest

import langevin
from fpsolver import SearchModel
from tests.langevin.support import steered, with_rests


def soft(r, z):
    return np.tanh(r) * np.sin(z)


class Soft(SearchModel):
    def steering(self, r, z):
        return soft(r, z)


class Rewritten(SearchModel):
    equation = None


@dataclass(frozen=True, kw_only=True)
class Windy(SearchModel):
    wind: float = 0.0


def ends(model):
    return langevin.simulate(model, 10, times=1, dt=0.01, seed=1).x


def test_a_steering_that_is_not_the_sine_is_honoured():
    numbers = {"alpha": 1.5, "noise": 0.3, "v0": 1.0}
    lookalike = SimpleNamespace(**numbers, kappa=1, gamma=0, steering=soft, to_attrs=dict)
    for model in (Soft(**numbers), lookalike):
        np.testing.assert_array_equal(ends(model), ends(steered(soft)))


def test_an_overridden_equation_is_refused():
    model = Rewritten(alpha=2, noise=1)
    for each in (model, with_rests(model, 1, 1)):
        with pytest.raises(ValueError, match="Rewritten overrides equation"):
            ends(each)


def test_an_unknown_term_is_named():
    with pytest.warns(UserWarning, match="does not know the model's wind"):
        ends(Windy(alpha=2, noise=1, wind=0.5))

import dataclasses
import math

import numpy as np
import pytest

from fpsolver import SearchModel, SteeredModel
from fpsolver.model import model_from_attrs


def test_sigma_is_scaled_by_the_speed():
    model = SearchModel.from_sigma(alpha=1.5, sigma=0.5, gamma=0.6, v0=2.0)
    assert model.noise == pytest.approx(0.125)
    assert model.tau == pytest.approx(8)
    assert SearchModel(alpha=2, noise=0).tau == math.inf


def test_models_are_immutable():
    with pytest.raises(dataclasses.FrozenInstanceError):
        SearchModel(alpha=2, noise=1).noise = 2


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("alpha", 0, "0 < alpha <= 2"),
        ("alpha", 2.01, "0 < alpha <= 2"),
        ("alpha", "2", "0 < alpha <= 2"),
        ("noise", -1, ">= 0"),
        ("noise", math.nan, "finite"),
        ("noise", 10**400, "finite"),
        ("v0", -1, ">= 0"),
        ("kappa", -1, ">= 0"),
        ("gamma", 30, "radians"),
        ("gamma", -math.pi / 2, "radians"),
    ],
)
def test_bad_parameters_are_named(name, value, words):
    with pytest.raises(ValueError, match=f"{name} must .*{words}"):
        SearchModel(**{"alpha": 2, "noise": 1, name: value})


def test_a_recorded_steering_keeps_its_text_and_never_runs():
    model = SteeredModel(steering=lambda r, z: np.sin(3 * z), alpha=2, noise=1)
    loaded = model_from_attrs(model.to_attrs())
    assert "np.sin(3 * z)" in loaded.to_attrs()["steering"]
    with pytest.raises(ValueError, match="never run"):
        loaded.steering(1.0, 1.0)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[(name, bad) for name in ("diffusion", "trap", "tumble_rate") for bad in (-1, math.nan)],
        *[("tumble_persistence", bad) for bad in (1, -1.01)],
        *[("arena", bad) for bad in (0, math.inf)],
        ("tumble_rate", "cos(z)"),
        ("wall", "sticky"),
    ],
)
def test_bad_terms_are_named(name, value):
    with pytest.raises(ValueError, match=f"^{name} must be"):
        SearchModel(alpha=2, noise=1, **{name: value})


def test_only_the_terms_in_use_are_listed():
    plain = "SearchModel(alpha=2.0, noise=1.0, v0=1.0, gamma=0.0, kappa=1.0"
    assert repr(SearchModel(alpha=2, noise=1)) == f"{plain})"
    assert repr(SearchModel(alpha=2, noise=1, arena=3)) == f"{plain}, arena=3.0)"


def test_formulas_and_terms_come_back_from_their_attributes():
    terms = {"tumble_rate": "1 + cos(z)", "arena": 3, "wall": "slide", "diffusion": 0.1}
    model = SteeredModel(steering="tanh(r) * sin(z)", alpha=2, noise=1, **terms)
    assert model_from_attrs(model.to_attrs()) == model

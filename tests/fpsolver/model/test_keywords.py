"""Walls of any shape, inner states, fields, named numbers and subclasses."""

import dataclasses
import math
import pickle

import numpy as np
import pytest

import fpsolver
from fpsolver import SearchModel, SteeredModel, SwitchingModel, theory
from fpsolver.model import model_from_attrs

BOX = ((-1.0, -1.0), (3.0, -1.0), (3.0, 2.0), (-1.0, 2.0))
RUN, REST = SearchModel(alpha=2, noise=0.3), SearchModel(alpha=2, noise=1, kappa=0, v0=0)
RATES = {("run", "rest"): 0.4, ("rest", "run"): 0.9}
FIELDS = {"v0": "1 / (1 + exp(-k * r))", "noise": "2 + cos(z)", "parameters": {"k": 1.2}}


def walled(arena, **more):
    return SearchModel(alpha=2, noise=1, arena=arena, **more)


@pytest.mark.parametrize(
    "spelling", [np.array(BOX), BOX[::-1], [*BOX, BOX[0]], [BOX[0], (1, -1), *BOX[1:]]]
)
def test_every_spelling_of_a_polygon_is_one_arena(spelling):
    assert walled(spelling).arena == BOX


def test_circles_and_the_default_range_of_a_wall():
    assert walled([0, 0, 3]).arena == 3
    assert walled(np.array([1, 0, 3]), wall_following=-1).wall_range == pytest.approx(0.3)
    assert walled([(0, 0), (3, 0), (0, 4)], wall_avoidance=1).wall_range == pytest.approx(0.1)


@pytest.mark.parametrize(
    "arena",
    [
        (1, 2),
        (1, 2, -3),
        (1, math.nan, 3),
        "3",
        [(0, 0), (1, 1)],
        [(0, 0), (1, 1), (2, 2)],
        [(0, 0), (0, 0), (0, 0)],
        [(0, 0), (2, 0), (1, 0.5), (1, 2)],
        [BOX[0], BOX[2], BOX[1], BOX[3]],
        [(math.cos(a), math.sin(a)) for a in 0.8 * math.pi * np.arange(5)],
    ],
)
def test_what_is_no_convex_wall_is_refused(arena):
    with pytest.raises(ValueError, match=r"^arena must"):
        walled(arena)


def test_the_pde_sends_other_walls_to_the_simulator():
    for name in ("stationary", "exit_time"):
        with pytest.raises(ValueError, match=rf"langevin\.{name}$"):
            getattr(fpsolver, name)(walled(BOX))


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"wall_avoidance": 1}, "wall_avoidance must be 0 without an arena"),
        ({"gamma_spread": 0.3}, "gamma_memory must"),
        ({"turning_memory": -1}, "turning_memory must"),
        ({"v0": "1 + cos(z)"}, "v0 is not a valid formula"),
        ({"steering": "k * sin(z)"}, "'k' is unknown"),
        ({"parameters": {"r": 1}}, "parameters must have names"),
        ({"parameters": {"k": "1"}}, r"parameters\['k'\] must"),
    ],
)
def test_bad_keywords_are_named(keywords, words):
    with pytest.raises(ValueError, match=words):
        SteeredModel(**{"steering": "sin(z)", "alpha": 2, "noise": 1} | keywords)


@pytest.mark.parametrize(
    ("states", "rates", "words"),
    [
        ({"run": RUN, "rest": REST}, {("run", "rest"): 1}, "'rest' never leads to 'run'"),
        ({"run": RUN, "rest": REST}, RATES | {("run", "rest"): 0}, "'run' never leads to 'rest'"),
        ({"run": RUN, "rest": REST}, RATES | {("run", "rest"): -1}, r"rates\[.*>= 0"),
        ({"run": RUN, "rest": REST}, RATES | {("run", "fly"): 1}, "unknown state 'fly'"),
        ({"run": RUN, "rest": REST}, RATES | {("run", "run"): 1}, "different states"),
        ({"run": RUN, "rest": walled(3)}, RATES, "the same arena"),
        ({"run": RUN, "rest": 3}, RATES, r"states\['rest'\] must"),
        ([RUN, REST], RATES, "states must"),
    ],
)
def test_bad_switching_is_named(states, rates, words):
    with pytest.raises(ValueError, match=words):
        SwitchingModel(states=states, rates=rates)


def test_a_model_in_which_nothing_moves_is_refused_when_asked():
    with pytest.raises(ValueError, match="v0 must be > 0, unless"):
        fpsolver.stationary(REST)


def test_a_formula_follows_its_parameters():
    model = SteeredModel(steering="k * sin(z)", alpha=2, **FIELDS)
    changed = dataclasses.replace(model, parameters={"k": 3})
    assert (model.steering(1, math.pi / 2), changed.steering(1, math.pi / 2)) == (1.2, 3)
    assert changed.v0(1) == pytest.approx(1 / (1 + math.exp(-3)))
    with pytest.warns(UserWarning, match="q, which no formula uses"):
        dataclasses.replace(model, parameters={"k": 3, "q": 1})


def test_a_number_is_a_constant_steering():
    assert SteeredModel(steering=-0.5, alpha=2, noise=1).steering(1, 2) == -0.5


@pytest.mark.parametrize(
    "model",
    [
        walled(BOX, wall_following=2),
        walled((0.1, -1 / 3, 2), gamma_spread=0.3, gamma_memory=2, turning_memory=0.1),
        SteeredModel(steering="k * sin(z)", alpha=2, **FIELDS),
        SwitchingModel(
            states={"run": SteeredModel(steering=0, alpha=1, **FIELDS), "rest": REST}, rates=RATES
        ),
    ],
)
def test_models_come_back_whole(model):
    for copy in (model_from_attrs(model.to_attrs()), pickle.loads(pickle.dumps(model))):
        assert copy == model and hash(copy) == hash(model)


class Soft(SearchModel):
    def steering(self, r, z):
        return np.tanh(r) * np.sin(z)


def test_a_subclass_keeps_its_steering_in_the_pde_and_in_a_file(tmp_path):
    density = fpsolver.stationary(Soft(alpha=2, noise=1))
    same = fpsolver.stationary(SteeredModel(steering="tanh(r) * sin(z)", alpha=2, noise=1))
    assert density.mean_r == pytest.approx(same.mean_r, rel=1e-4)
    fpsolver.save(density, tmp_path / "soft.nc")
    loaded = fpsolver.load(tmp_path / "soft.nc").model
    assert isinstance(loaded, SteeredModel) and "np.tanh(r)" in repr(loaded)


def test_what_else_a_subclass_adds_is_named(tmp_path):
    @dataclasses.dataclass(frozen=True, kw_only=True)
    class Windy(SearchModel):
        wind: float = 0.5

    class Own(SearchModel):
        equation = RUN.equation

    with pytest.warns(UserWarning, match="wind of Windy"):
        fpsolver.stationary(Windy(alpha=2, noise=1), tol=1e-2)
    with pytest.raises(ValueError, match="equation that Own overrides"):
        fpsolver.save(fpsolver.stationary(Own(alpha=2, noise=1), tol=1e-2), tmp_path / "own.nc")


@pytest.mark.parametrize(
    "model", [Soft(alpha=2, noise=1), dataclasses.replace(RUN, gamma_spread=0.5, gamma_memory=1)]
)
def test_no_closed_form_leaves_out_a_term(model):
    assert theory.best_approximation(model) is None
    with pytest.raises(ValueError, match="for this formula"):
        theory.radial_density(model, 1)

"""Sweeps over the numbers in formulas, the rates of switching, and the shapes of walls."""

import pytest

import fpsolver
from fpsolver.questions.models import build_model
from fpsolver.sweeps.plan import Plan

STEERED = fpsolver.SteeredModel(
    steering="k * a * sin(z)", alpha=2, noise=1, parameters={"k": 1, "a": 2}
)
RUN = fpsolver.SearchModel(alpha=2, noise=0.3, v0=2, arena=5)
GAITS = fpsolver.SwitchingModel(
    states={"run": RUN, "rest": fpsolver.SearchModel(alpha=2, noise=1, v0=0, arena=5)},
    rates={("run", "rest"): 0.4, ("rest", "run"): 0.9},
)


def models(model, question="stationary", **options):
    plan = Plan.of(question, model, None, options)
    return plan, [build_model(plan.fixed | plan.point(i)) for i in range(plan.size)]


@pytest.mark.parametrize("scan", [{"k": [0.5, 2]}, {"parameters": {"k": [0.5, 2]}}])
def test_a_formulas_number_is_scanned_and_resumed(scan, tmp_path):
    for _ in range(2):
        swept = fpsolver.sweep("stationary", STEERED, workers=0, out=tmp_path / "k.nc", **scan)
        assert swept["mean_r"].sel(k=[0.5, 2]).values == pytest.approx([2, 0.5], rel=1e-4)
    assert fpsolver.plot_sweep(swept).get_suptitle().endswith("a = 2")


def test_a_number_named_like_an_option_gets_a_prefix():
    plan, built = models(STEERED, "spectrum", k=2, parameters={"k": [3, 4]})
    assert [*plan.axes] == ["parameter_k"] and plan.fixed["k"] == 2
    assert [dict(each.parameters) for each in built] == [{"k": 3, "a": 2}, {"k": 4, "a": 2}]


def test_each_value_of_a_number_has_its_own_seed():
    plan = Plan.of("stationary", STEERED, "mc", {"k": [1, 2], "seed": 1})
    assert plan.point(0)["seed"] != plan.point(1)["seed"]


def test_rates_are_scanned_and_other_options_hold_for_every_state():
    plan, built = models(GAITS, rates={("run", "rest"): [1, 2]}, gamma=0.3)
    assert [*plan.axes] == ["run_to_rest"]
    assert [[*each.rates.values()] for each in built] == [[1, 0.9], [2, 0.9]]
    assert [(s.gamma, s.v0, s.arena) for s in built[0].states.values()] == [
        (0.3, 2, 5),
        (0.3, 0, 5),
    ]


def test_walls_are_fixed_or_scanned():
    triangle = ((-1, -1), (3, -1), (0, 2))
    assert models(RUN, arena=triangle, noise=[1])[1][0].arena == triangle
    assert models(RUN, arena=(-1, 0, 3), noise=[1])[1][0].arena == (-1, 0, 3)
    walls = [None, 2, (1, 1, 3), triangle]
    assert [each.arena for each in models(RUN, arena=walls)[1]] == walls
    with pytest.warns(UserWarning, match="three radii"):
        assert [each.arena for each in models(RUN, arena=(1, 2, 3))[1]] == [1, 2, 3]

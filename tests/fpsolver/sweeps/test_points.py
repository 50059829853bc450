import inspect
import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import fpsolver
import langevin
from fpsolver.questions.catalog import QUESTIONS
from tests.fpsolver.sweeps.support import MODEL, serial


def test_each_value_lies_at_its_own_coordinates():
    swept = serial("stationary", MODEL, v0=[2, 1, 3], gamma=[0, -0.5], tol=1e-3)
    assert swept["mean_r"].dims == ("v0", "gamma")
    np.testing.assert_allclose(swept["mean_r"].sel(gamma=0), [4, 2, 6], rtol=1e-3)
    model = fpsolver.SearchModel(alpha=1.5, noise=0.5, gamma=-0.5, v0=3)
    point = swept.sel(v0=3, gamma=-0.5)
    for name, value in fpsolver.stationary(model, tol=1e-3).summary().items():
        assert point[name] == pytest.approx(value, rel=1e-12)


def test_sigma_replaces_the_noise_at_each_alpha():
    swept = serial("spectrum", MODEL, alpha=[1, 2], sigma=[1.5], v0=2, k=1, tol=1e-2)
    np.testing.assert_allclose(swept["tau"].values.ravel(), [4 / 3, 16 / 9])


@pytest.mark.parametrize(
    ("question", "options", "variable"),
    [
        ("compare", {"n": [256], "tol": 1e-2}, "p_value"),
        (langevin.stationary, {"n": [256]}, "mean_r_error"),
        (fpsolver.evolve, {"distance": [2], "width": 0.6, "times": [0.5], "tol": 1e-2}, "mean_r"),
        ("simulate", {"scheme": ["euler", "splitting"], "initial": (1, 0, 0), "n": 9}, "mean_r"),
        ("search-time", {"reset": [False, True], "method": "mc", "n": 50}, "median"),
        ("return_time", {"start": np.array([0.5, 1]), "tol": 1e-2}, "mean"),
        ("exit_time", {"seed": range(2), "method": "both", "n": 500, "tol": 1e-2}, "mc"),
    ],
)
def test_every_question_sweeps_saves_and_plots(question, options, variable, tmp_path):
    swept = serial(question, MODEL, **({"seed": 1} if "n" in options else {}) | options)
    assert (swept["status"] == np.where(swept.get("agrees", True), "ok", "disagrees")).all()
    assert (swept[variable] > 0).all()
    fpsolver.save(swept, tmp_path / "a.nc")
    assert fpsolver.load(tmp_path / "a.nc").identical(swept)
    drawn = fpsolver.plot_sweep(swept, variable).axes[0].lines[0].get_ydata()
    assert sorted(drawn) == sorted(swept[variable].values)


def test_a_point_has_its_own_seed_on_any_grid():
    options = {"method": "mc", "n": 50, "seed": 7}
    wide = serial("exit_time", MODEL, radius=[1.5, 2], alpha=[2, 1.0], **options)
    narrow = serial("exit_time", MODEL, radius=2.0, alpha=[1], **options)
    point = wide.sel(radius=2, alpha=1)
    assert point["mean"] == narrow["mean"].item()
    assert np.unique(wide["point_seed"]).size == 4
    model = fpsolver.SearchModel(alpha=1, noise=0.5, gamma=0.4)
    alone = langevin.exit_time(model, radius=2, n=50, seed=point["point_seed"].item())
    assert point["mean"] == alone.mean
    other = serial("exit_time", MODEL, radius=2, alpha=[1], **options | {"seed": 8})
    assert other["mean"].item() != alone.mean


def test_a_failure_is_recorded_and_the_others_go_on():
    fractions = []
    swept = serial("stationary", MODEL, noise=[0, 1], tol=1e-2, progress=fractions.append)
    assert swept["status"].values.tolist() == ["failed", "ok"] and fractions == [0.5, 1]
    assert "no stationary density" in swept["reason"][0].item()
    assert np.isnan(swept["mean_r"][0]) and not swept["converged"][0]


def test_values_that_fall_short_are_marked():
    with pytest.warns(fpsolver.ToleranceWarning, match="1 of 2 points") as caught:
        swept = serial("stationary", MODEL, tol=[0.1, 1e-10], resolution=(40, 16))
    assert len(caught) == 1 and swept["status"].values.tolist() == ["ok", "unconverged"]
    cross = fpsolver.plot_sweep(swept).axes[0].lines[-1]
    assert cross.get_label() == "status not ok" and list(cross.get_xdata()) == [1e-10]
    cut = serial(langevin.exit_time, MODEL, max_time=[1, 1e4], n=20, seed=1)
    assert cut["status"].values.tolist() == ["lower_bound", "ok"]


def test_a_heat_map_puts_each_value_at_its_place():
    speeds, times = np.geomspace(100, 1, 8), np.arange(1, 8)
    line = {"noise": 0, "kappa": 0, "times": [1], "n": 1, "dt": 1, "initial": (0, 0, 0)}
    swept = serial("simulate", alpha=2, seed=times, v0=speeds, **line)
    ax = fpsolver.plot_sweep(swept).axes[0]
    assert (ax.get_xlabel(), ax.get_xscale(), ax.get_ylabel()) == ("v0", "log", "seed")
    np.testing.assert_allclose(ax.collections[0].get_array(), [speeds[::-1]] * 7)


def test_a_heat_map_names_its_formulas():
    laws = [f"{gain} * sin(z)" for gain in range(7)]
    swept = serial("simulate", alpha=2, noise=[1, 2], steering=laws, times=[1], n=2, seed=1)
    ax = fpsolver.plot_sweep(swept).axes[0]
    assert [label.get_text() for label in ax.get_yticklabels()] == laws
    np.testing.assert_equal(ax.collections[0].get_array().data, swept["mean_r"].values.T)


def test_none_is_a_value_of_the_arena_and_the_heading(tmp_path):
    options = {"method": "mc", "n": 50, "seed": 1, "radius": 2}
    grid = {"arena": [None, 10, 3], "heading": [0, None], "out": tmp_path / "a.nc"}
    swept = serial("exit_time", MODEL, **grid, **options)
    assert serial("exit_time", MODEL, **grid, **options).identical(swept)
    plain = serial("exit_time", MODEL, **options | {"radius": [2]})
    assert swept["mean"].sel(arena=np.nan, heading=np.nan) == plain["mean"].item()
    ax = fpsolver.plot_sweep(swept).axes[0]
    assert list(ax.lines[0].get_xdata()) == ["3", "10", "none"]
    assert list(ax.lines[0].get_ydata()) == swept["mean"].values[::-1, 0].tolist()
    assert ax.get_legend_handles_labels()[1] == ["heading = 0", "heading = none"]


def test_an_arena_of_none_takes_the_wall_from_the_model():
    swept = serial("stationary", replace(MODEL, arena=1), arena=None, gamma=[0], tol=1e-2)
    assert swept["mean_r"].item() == pytest.approx(2, rel=1e-2)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, "needs a list"),
        ({"alpha": [1, 2.5]}, "alpha must be in the range"),
        ({"alpha": [1, 1.0]}, "same value twice"),
        ({"alpha": []}, "from 1 to"),
        ({"alpha": [[1, 2]]}, "alpha must be a finite number"),
        ({"noise": [1], "sigma": 1}, "not both"),
        ({"nosie": [1]}, "nosie is not an option"),
        ({"n": [100]}, "n needs method mc or both"),
        ({"noise": [1], "method": "euler"}, "method must be"),
        ({"noise": [1], "workers": -1}, "workers must be"),
        ({"noise": [1], "client": "tcp://127.0.0.1:1"}, "either workers or client"),
        ({"noise": [1, 2], "tol": -1}, "every point failed: tol must be"),
        ({"noise": range(10**12)}, "from 1 to 1000000 values"),
        (dict.fromkeys(("noise", "v0", "kappa"), range(1, 10_001)), "at most, got 1e.12"),
    ],
)
def test_a_bad_request_is_refused_and_leaves_no_file(options, cause, tmp_path):
    with pytest.raises(ValueError, match=cause):
        serial("stationary", MODEL, out=tmp_path / "a.nc", **options)
    assert not list(tmp_path.iterdir())


ODD = st.sampled_from([np.nan, -np.inf, "1", b"1", {}, [None], 1j, 10**400, [[1], 2], object()])


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(st.sampled_from([*QUESTIONS["simulate"].defaults("mc"), "method", "progress", "model"]), ODD)
def test_a_malformed_argument_gets_a_value_error(name, value):
    assume(not (name in ("arena", "spread") and value == [None]))
    assume(not (name == "steering" and value == "1"))  # a valid formula
    options = {"alpha": 2, "noise": 1, "n": [2], "kappa": None, "times": [0.1], name: value}
    with pytest.raises(ValueError):
        serial("simulate", **options)


def test_the_catalogue_has_the_defaults_of_the_functions():
    for question, package in itertools.product(QUESTIONS.values(), (fpsolver, langevin)):
        if function := getattr(package, question.function, None):
            parameters = inspect.signature(function).parameters
            listed = question.problem | (question.pde if package is fpsolver else {})
            for name in (name for name, default in listed.items() if default is not None):
                assert parameters[name].default == listed[name], (question.function, name)

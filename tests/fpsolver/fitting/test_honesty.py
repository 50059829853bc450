from dataclasses import replace

import numpy as np
import pytest

import fpsolver
import langevin
from fpsolver import SearchModel, Tracks
from fpsolver.fitting import question
from fpsolver.fitting.home import search_home
from fpsolver.fitting.measuring.route import route_of
from fpsolver.fitting.measuring.turns import Turns
from tests.fpsolver.fitting.support import LEVY, columns, says
from validation.fitting_tracks import Experiment


def together(*experiments):
    tables = [columns(each.record(seed)) for seed, each in enumerate(experiments)]
    for number, table in enumerate(tables):
        table["track"] += f"-{number}"
    return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}


@pytest.mark.parametrize("home", [(0, 0), "free"])
def test_free_walkers_have_no_home(home):
    fit = fpsolver.fit(replace(LEVY, kappa=0).record(1), home, seed=1)
    assert not fit.homing and fit.model.kappa == 0 and fit.adequate
    assert fit.intervals["kappa"][0] == 0 < fit.estimates["kappa"] < fit.intervals["kappa"][1] < 0.3
    assert fit.intervals["gamma"] == (-np.pi / 2, np.pi / 2)
    assert abs(fit.model.noise - LEVY.noise) < 3.5 * fit.errors["noise"]
    assert home != "free" or fit.errors["home_x"] > 5
    assert "no significant steering" in fit.notes[0]
    assert says(fit, 'home="free"') == (home != "free") and not says(fit, "edge")


def test_there_is_no_homing_while_the_interval_of_kappa_holds_0():
    table = together(*(replace(LEVY, kappa=k, tracks=1, frames=1500) for k in (0, 0, 0.1, 1.5)))
    fit = fpsolver.fit(table, seed=1)
    assert not fit.homing and fit.intervals["kappa"][0] == 0 and says(fit, "too unlike")
    assert fit.estimates["kappa"] == pytest.approx(0.4, abs=0.2)


def test_a_home_far_beyond_the_tracks_is_found_but_not_placed():
    model, times = SearchModel(alpha=2, noise=0.3), np.arange(200) / 10
    paths = langevin.simulate(model, 30, times=times, dt=0.01, seed=1, initial=(40, 0, 0.0))
    fit = fpsolver.fit(paths, "free", seed=1)
    assert fit.homing and fit.adequate and fit.converged and says(fit, "any distance")
    assert abs(fit.model.kappa - 1) < 3.5 * fit.errors["kappa"]
    assert fit.intervals["home_x"][0] == -np.inf and fit.home[0] < paths.x.min()
    fit.plot()


def test_a_kappa_fixed_at_0_is_inadequate_for_tracks_with_a_free_home(monkeypatch):
    def unsettled_while_kappa_is_free(unknowns, *others, match=question.matched):
        return replace(match(unknowns, *others), settled="kappa" in unknowns.fixed)

    monkeypatch.setattr(question, "matched", unsettled_while_kappa_is_free)
    fit = fpsolver.fit(
        replace(LEVY, tracks=3, frames=400).record(1), "free", fixed={"kappa": 0}, seed=1
    )
    assert fit.homing and fit.p_value < 1e-20
    assert not fit.converged  # the verdict on homing rests on the first match


def test_the_chance_of_a_free_home_is_uniform_for_free_walkers():
    walkers = Experiment(2, 0.3, frame=0.4, kappa=0, tracks=2, frames=200)
    turns = (Turns.of(route_of(walkers.record(seed)), None) for seed in range(40))
    chances = [search_home(each, seed=1).p_value for each in turns]
    assert 0.35 < np.mean(chances) < 0.7


def test_a_turning_rate_with_memory_is_inadequate():
    fit = fpsolver.fit(Experiment(2, 0.3, memory=1, tracks=6).record(1), seed=1)
    assert fit.p_value < 1e-6 and not fit.adequate
    assert says(fit, "does not describe") and says(fit, "drift with the step")
    assert says(fit, "turning is smooth") and not says(fit, "disagree")
    assert says(fit, 'terms="turning_memory"') and not says(fit, "edge")


def test_animals_that_circle_both_ways_widen_the_errors():
    fit = fpsolver.fit(together(*(replace(LEVY, gamma=g, tracks=3) for g in (0.5, -0.5))), seed=1)
    assert says(fit, "differs in sign")
    assert fit.errors["gamma"] == pytest.approx(0.5 / np.sqrt(5), rel=0.5)
    for number, gamma in enumerate((0.5, -0.5)):
        own = fit.estimates_of(name for name in fit.names if name.endswith(f"-{number}"))
        assert own["gamma"] == pytest.approx(gamma, abs=0.2)


def test_a_change_half_way_is_noted():
    table = together(*(replace(LEVY, noise=noise, frames=500) for noise in (0.1, 0.3)))
    late = np.array([name.endswith("-1") for name in table["track"]])
    table["t"][late] += 1e9  # nothing may be simulated across such a gap
    table["track"] = np.array([name[:-2] for name in table["track"]])
    note = next(note for note in fpsolver.fit(table, seed=1).notes if "late halves" in note)
    assert "noise is about" in note and "higher" in note


def test_a_wall_that_was_not_given_is_noted():
    fit = fpsolver.fit(replace(LEVY, kappa=0, arena=2).record(1), seed=1)
    assert not fit.adequate and says(fit, "cannot be told from a wall")


def test_little_data_gives_wide_intervals():
    fit = fpsolver.fit(replace(LEVY, tracks=1, frames=150).record(1), seed=1)
    low, high = fit.intervals["noise"]
    assert high > 2 * low and says(fit, "intervals are wide")


def test_estimates_that_do_not_settle_stay_near_what_was_simulated():
    random, t = np.random.default_rng(0), np.arange(400.0)
    sizes = np.where(random.random(t.size) < 0.3, 0.3, 0.03)  # errors that the model cannot give
    x, y = 100 * np.array([np.cos(t / 100), np.sin(t / 100)]) + sizes * random.normal(size=(2, 400))
    fit = fpsolver.fit(Tracks(t, x, y), "free", seed=1)
    assert fit.model.noise < 0.05  # the path keeps its heading for a hundred frames
    assert not fit.adequate and says(fit, "did not settle") != fit.converged


T = np.arange(500.0)
JITTER = np.random.default_rng(1).normal(size=(2, T.size))


@pytest.mark.parametrize(
    ("x", "y", "message"),
    [
        (0 * T, 0 * T, "too little data"),
        (*JITTER, "too little data"),
        (np.where(T < 40, T, np.nan), np.sin(T), "too little data"),
        (*JITTER.cumsum(axis=1), "keep no heading"),
        (np.cos(T / 10), np.sin(T / 10), "no random turns"),
    ],
    ids=["still", "jitter", "short", "brownian", "circle"],
)
def test_tracks_that_say_nothing_are_refused(x, y, message):
    with pytest.raises(ValueError, match=message):
        fpsolver.fit(Tracks(T, x, y), seed=1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"home": "Free?"}, "home must be"),
        ({"home": (0, np.nan)}, "home must be"),
        ({"arena": 5}, "arena must be"),
        ({"arena": (0, 0, -1)}, "radius in arena"),
        ({"arena": (50, 0, 3)}, "arena must hold the tracks"),
        ({"arena": [(0, 0), (1, 1)]}, "arena must be"),
        ({"arena": [(-9, -9), (9, -9), (0, 0), (9, 9), (-9, 9)]}, "convex"),
        ({"arena": [(50, 0), (60, 0), (50, 9)]}, "arena must hold the tracks"),
        ({"terms": ["wall"]}, "arena must be given"),
        ({"terms": ["home"]}, "terms must list some of wall, trap"),
        ({"terms": 3}, "terms must list"),
        ({"match": "curve"}, "match must be"),
        ({"fixed": {"trap": 1}}, "terms must include 'trap'"),
        ({"fixed": {"kappa": 1e9}}, "kappa in fixed is too large"),
        ({"fixed": {"position_error": 1e9}}, "position_error in fixed is too large"),
        ({"step": 0}, "step must be"),
        ({"step": 30}, "at step=30"),
        ({"fixed": {"sigma": 1}}, "fixed must map"),
        ({"fixed": {"alpha": 3}}, "alpha in fixed"),
        ({"fixed": {"noise": 100}}, "noise in fixed is too large"),
        ({"seed": -1}, "seed must be"),
        ({"progress": True}, "progress must be"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        fpsolver.fit(replace(LEVY, tracks=1, frames=200).record(1), **options)

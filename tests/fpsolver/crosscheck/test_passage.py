from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import fpsolver
from fpsolver import SearchModel
from fpsolver.results.comparison import Inconclusive

MODEL = SearchModel(alpha=1.5, noise=0.3, gamma=0.6)
# From a uniform heading, gamma and -gamma are mirror images, which no passage can tell apart.
SOLVES = {
    "exit": cache(lambda: fpsolver.exit_time(MODEL, heading=1, distribution=True, tol=3e-3)),
    "escape": lambda: fpsolver.escape_probability(MODEL, inner=0.6, heading=1.5),
}
RUNS = 200_000


@pytest.fixture(scope="module", params=SOLVES)
def solution(request):
    return SOLVES[request.param]()


def test_the_engines_agree_and_the_verdict_is_saved_and_drawn(solution, tmp_path):
    check = fpsolver.check(solution, seed=1, n=RUNS)
    assert check.agrees
    fpsolver.save(check, tmp_path / "check.nc")
    loaded = fpsolver.load(tmp_path / "check.nc")
    assert repr(loaded) == repr(check)
    assert repr(loaded.solution) == repr(solution)
    for ax in fpsolver.plots.figure(loaded).axes:
        assert "Monte Carlo" in ax.get_legend_handles_labels()[1]


@pytest.mark.parametrize("fault", [{"noise": 0.33}, {"gamma": -0.6}])
def test_a_fault_in_one_engine_is_caught(solution, fault):
    check = fpsolver.check(solution, simulated=replace(MODEL, **fault), seed=1, n=RUNS)
    assert not check.agrees
    for name in ("mean", "survival", "probability", *["std"] * ("noise" in fault)):
        rows = np.char.startswith(check.quantity, name)
        assert not rows.any() or np.abs(check.deviation[rows]).max() > 4


def test_the_deviation_and_the_curve_can_each_fail_the_check_alone():
    time = fpsolver.exit_time(MODEL, radius=1.5, distribution=True, tol=1e-2)
    later = replace(time.curve, times=1.1 * time.curve.times)
    results = time, replace(time, std=1.1 * time.std), replace(time, curve=later)
    assert [fpsolver.check(each, seed=1, n=50_000).agrees for each in results] == [
        True,
        False,
        False,
    ]


def test_the_survival_is_compared_on_both_sides_of_an_atom():
    model = SearchModel(alpha=2, noise=0, tumble_rate=0.5, gamma=0.4)
    time = fpsolver.exit_time(model, radius=1.5, heading=0.6, distribution=True, tol=1e-2)
    check = fpsolver.check(time, seed=1, n=50_000)
    assert check.agrees
    assert -np.diff(np.sort(check.mc[2:])[::-1]).min() == pytest.approx(
        time.curve.atom[1], abs=0.03
    )


def test_unfinished_runs_give_no_verdict(solution):
    with pytest.raises(Inconclusive, match="raise max_time"):
        fpsolver.check(solution, seed=1, n=500, max_time=1)


def test_a_fault_in_the_first_arrivals_alone_fails_the_check():
    time = SOLVES["exit"]()
    early = np.where(time.curve.values > 0.98, time.curve.values**0.5, time.curve.values)
    wrong = replace(time, curve=replace(time.curve, values=early))
    assert not fpsolver.check(wrong, seed=1, n=50_000).agrees


def test_a_check_refuses_another_start_than_that_of_the_result(solution):
    with pytest.raises(ValueError, match=r"initial must be given to fpsolver\.e"):
        fpsolver.check(solution, initial=fpsolver.Ring(distance=2, width=0.1))

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import fpsolver
from fpsolver import SearchModel, ToleranceWarning
from fpsolver.geometry.layout import Layout
from fpsolver.numerics import budget
from fpsolver.numerics.extrapolation import ExtrapolatedProblem, Numbers
from fpsolver.numerics.isolation import one_blas_thread
from fpsolver.numerics.refinement import Settings, best_effort
from fpsolver.numerics.successive import SuccessiveProblem
from tests.fpsolver.support import MODEL


def test_work_ends_the_refinement_where_memory_would_not():
    def work(grid):
        return grid.r.size * grid.z.size * 6e5

    layout = Layout(fpsolver.discretize(MODEL, (20, 16)).grid, np.inf)
    problem = SuccessiveProblem(
        layout, lambda grid: grid, lambda grid: 1.0, "", change=lambda *_: 1e-3, work=work
    )
    last = best_effort(problem, Settings(1e-6, memory=1e8)).fine
    assert 0.7 < work(last) / (1e8 * budget.PASSES) <= 1


@pytest.mark.parametrize(("in_r", "in_z", "shape"), [(1, 300, 2.86), (300, 1, 1), (0, 1, 1)])
def test_grids_change_their_shape_only_if_z_holds_a_large_error(in_r, in_z, shape):
    solved = []

    def solve(grid):
        solved.append(grid)
        value = 1 + in_r / grid.r.size**2 + in_z / grid.z.size**2
        return Numbers(np.array([value]), grid.resolution, 0.0)

    layout, settings = Layout(fpsolver.discretize(MODEL, (60, 60)).grid, np.inf), Settings(1e-3)
    problem = ExtrapolatedProblem(layout, solve, lambda grid: 1.0, "").balanced(settings)
    best = best_effort(problem, settings)
    radial, angular = best.fine.resolution
    assert angular / radial == pytest.approx(shape, rel=0.05)
    assert abs(best.fine.values[0] - 1) < best.error <= settings.tol
    assert len(solved) == len(set(solved))


def test_two_grids_that_agree_by_chance_do_not_end_the_refinement():
    changes = iter([0.1, 1e-6, 4e-3, 1e-4])

    class Scripted(SuccessiveProblem):
        def aim(self, grids, solutions):
            return 1, 1

    layout = Layout(fpsolver.discretize(MODEL, (100, 100)).grid, np.inf)
    problem = Scripted(layout, id, lambda grid: 1.0, "", lambda *_: next(changes), steepest_fall=8)
    best = best_effort(problem, Settings(1e-3, memory=1e8))
    assert best.error == pytest.approx(4e-3 / 8, rel=0.05)
    assert best.safety * 1e-4 == pytest.approx(best.error)


def test_a_container_lowers_the_budget_and_is_named(monkeypatch):
    monkeypatch.setattr(budget, "usable_memory", lambda: 2e7)
    with pytest.warns(ToleranceWarning, match=r"from 0\.014 GB .*gives this process only 0\.02 GB"):
        fpsolver.stationary(MODEL, tol=1e-10)


def test_overlapping_solves_give_blas_its_threads_back():
    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    with threadpool_limits(2, user_api="blas"):
        before, first, second = threads(), one_blas_thread(), one_blas_thread()
        first.__enter__()
        second.__enter__()
        first.__exit__(None, None, None)
        assert threads() == {1}
        second.__exit__(None, None, None)
        assert threads() == before


@pytest.mark.parametrize(
    "ask",
    [
        lambda model: fpsolver.stationary(model),
        lambda model: fpsolver.search_time(model, radius=0.5, tol=0.05),
    ],
)
def test_strict_numpy_changes_nothing(ask):
    model = SearchModel(alpha=2, noise=0.3, gamma=0.9, diffusion=1e-6)
    with np.errstate(all="raise"):
        strict = ask(model)
        assert np.geterr()["under"] == "raise"
    assert strict.summary() == ask(model).summary()

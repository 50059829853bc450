import numpy as np
import pytest
from scipy.linalg import expm

import fpsolver
from fpsolver import Ring, SearchModel
from fpsolver.discretization.angular import ScaledMatrix
from fpsolver.discretization.blocks import BlockOperator
from fpsolver.discretization.operator import fokker_planck
from fpsolver.numerics import stepping
from tests.fpsolver.support import MODEL, order

WIDE = Ring(distance=2, width=0.6, heading=1, spread=1)


@pytest.fixture(scope="module")
def problem():
    grid = fpsolver.discretize(MODEL, (40, 16)).grid
    mass = (WIDE(grid.r.nodes[:, None], grid.angles) * grid.weights).ravel()
    return fokker_planck(MODEL, grid), mass / mass.sum()


@pytest.fixture(scope="module")
def carousel(problem):
    """Mass that goes round rings of cells and never settles, at frequencies up to 1."""
    grid = problem[0].grid.resized((12, 12))
    shift = np.roll(np.eye(12), 1, axis=0)
    turning = ScaledMatrix((shift - shift.T) / 2, rows=np.linspace(0.1, 1, 12)[:, None])
    mass = 1 + np.cos(np.arange(144) ** 2)
    operator = BlockOperator(grid, (turning,), lambda reach: np.zeros((12, 2 * reach + 1, 12)))
    return operator, mass / mass.sum()


def exact(operator, mass, time):
    return expm(time * operator.matrix.toarray()) @ mass


@pytest.mark.parametrize("tol", [1e-3, 1e-9])
def test_steps_agree_with_the_matrix_exponential(problem, tol):
    times = np.array([0, 0.003, 0.5, 4, 30])
    states = list(stepping.march(*problem, times, first_step=1, tol=tol))
    for time, state in zip(times, states, strict=True):
        assert np.abs(state.values - exact(*problem, time)).sum() < state.error + 1e-12 < tol


def test_long_steps_do_not_damp_an_oscillation(problem):
    operator = fokker_planck(SearchModel(alpha=2, noise=0.002), problem[0].grid)
    [state] = stepping.march(operator, problem[1], np.array([400.0]), first_step=10, tol=1e-3)
    assert np.abs(state.values - exact(operator, problem[1], 400)).sum() < state.error < 1e-3


def test_steps_conserve_mass(problem):
    step = stepping.Step(stepping.Stepper(problem[0], 10), stepping.State(problem[1]))
    step.refine(6)
    assert abs(step.change(10).sum()) < 1e-12 < 0.1 < np.abs(step.change(10)).sum()


def test_the_work_grows_as_the_logarithm_of_the_time(problem):
    states = stepping.march(
        *problem, np.array([1e3, 1e6, 1e9]), first_step=0.1, tol=1e-5, normalised=True
    )
    assert (np.diff([state.solves for state in states]) <= 40).all()


@pytest.mark.parametrize("dimension", [2, 4])
def test_order_in_time(carousel, dimension):
    operator, start = carousel
    counts, errors = [16, 24, 32], []
    for count in counts:
        stepper, mass = stepping.Stepper(operator, 2 / count), start
        for _ in range(count):
            step = stepping.Step(stepper, stepping.State(mass))
            step.refine(dimension)
            mass = mass + step.change(stepper.size)
        errors.append(np.abs(mass - exact(operator, start, 2)).sum())
    assert order(counts, errors) == pytest.approx(dimension, abs=0.1)
    assert errors[-1] < 0.04**dimension


@pytest.mark.parametrize("m", [0, 2])
def test_an_operator_that_loses_mass(problem, m):
    grid = problem[0].grid.resized((20, 12))
    operator = fokker_planck(MODEL, grid, m=m).plus_diagonal(-0.1 * grid.r.nodes[:, None])
    matrix, times = operator.matrix.toarray(), np.array([0.5, 6])
    start = grid.weights.ravel() / grid.weights.sum()
    states = stepping.march(operator, start, times, first_step=1, tol=1e-6)
    for time, state in zip(times, states, strict=True):
        missed = stepping.l1_norm(state.values - expm(time * matrix) @ start)
        assert missed < state.error + 1e-11 < 1e-6

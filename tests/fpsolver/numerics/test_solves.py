from dataclasses import replace

import numpy as np
import pytest

import fpsolver
from fpsolver import SearchModel, SteeredModel
from fpsolver.discretization.angular import ScaledMatrix
from fpsolver.discretization.operator import fokker_planck
from fpsolver.numerics.factors import resolvent
from fpsolver.numerics.factors.elimination import Elimination, factorised
from fpsolver.numerics.factors.resolvent import Resolvent
from fpsolver.numerics.gmres import gmres, solver
from fpsolver.solvers.stationary.null_vector import NullVectors, exact_null_vector
from tests.fpsolver.support import MODEL

EVERY_TERM = SteeredModel(
    steering="sin(z + 0.4)",
    alpha=1.5,
    noise=0.2,
    diffusion=0.1,
    trap=0.2,
    tumble_rate="1 + cos(z) * tanh(r)",
    arena=2,
)


def operator_of(model, resolution, **options):
    return fokker_planck(model, fpsolver.discretize(model, resolution).grid, **options)


@pytest.mark.parametrize("m", [0, 2])
def test_products_and_exact_solves_agree_with_the_matrix(m):
    operator = operator_of(EVERY_TERM, (20, 16), m=m)
    matrix = operator.matrix.toarray()
    values = np.random.default_rng(1).normal(size=(20, 16)).astype(matrix.dtype)
    flat, shifted = values.ravel(), 0.3 * np.eye(320) - matrix
    assert operator(values).ravel() == pytest.approx(matrix @ flat)
    assert operator.transposed(values[:, None]).ravel() == pytest.approx(matrix.T @ flat)
    solve = Resolvent(operator, 0.3)
    assert shifted @ solve(flat) == pytest.approx(flat, abs=1e-7)
    assert shifted.T @ solve(flat, transposed=True) == pytest.approx(flat, abs=1e-7)


@pytest.mark.parametrize("transposed", [False, True])
@pytest.mark.parametrize(("m", "shift"), [(0, 1e-3), (0, 0.3 + 1j), (2, 0.3)])
@pytest.mark.parametrize("shape", [(16, 16), (20, 28), (23, 32), (31, 28)])
def test_lean_factors_solve_for_several_sources(shape, m, shift, transposed):
    operator = operator_of(EVERY_TERM, shape, m=m)
    matrix = operator.matrix.T if transposed else operator.matrix
    sources = np.random.default_rng(1).normal(size=(shape[0], 2, shape[1])).astype(type(shift))
    for method in (Elimination, factorised):
        solve = method(operator, shift, transposed=transposed)
        both = solve(sources)
        assert solve(sources[:, 1]) == pytest.approx(both[:, 1])
        for source, solved in zip(sources.swapaxes(0, 1), both.swapaxes(0, 1), strict=True):
            defect = shift * solved.ravel() - matrix @ solved.ravel() - source.ravel()
            assert np.abs(defect).sum() < 1e-14 * (abs(matrix) @ np.abs(solved.ravel())).sum()


def test_the_band_solver_need_not_work_in_place(monkeypatch):
    operator, source = operator_of(MODEL, (20, 16)), np.ones(320)
    expected, find = Resolvent(operator, 0.3)(source), resolvent.get_lapack_funcs

    def copying(*args):
        factorise, solve = find(*args)
        return (lambda *band, overwrite_ab: factorise(*band, overwrite_ab=False)), solve

    monkeypatch.setattr(resolvent, "get_lapack_funcs", copying)
    assert Resolvent(operator, 0.3)(source) == pytest.approx(expected)


@pytest.mark.parametrize("transposed", [False, True])
@pytest.mark.parametrize("shifts", [[0.5], [0.5, 1 + 2j]])
def test_upwind_factors_solve_the_operator_of_first_order(shifts, transposed):
    operator, shifts = operator_of(MODEL, (16, 100)), np.array(shifts)
    grid = replace(operator.grid, r=replace(operator.grid.r, reach=1))
    rng = np.random.default_rng(2)
    term = ScaledMatrix(rng.normal(size=(100, 100)) / 100, rows=rng.random((16, 1)))
    options = {"rough": True, "transposed": transposed, "extra": (term, shifts)}
    upwind = Elimination(operator, shifts[:, None], **options)
    source = rng.random((16, shifts.size, 100)).astype(shifts.dtype)
    for index, shift in enumerate(shifts):
        exact = Resolvent(fokker_planck(MODEL, grid).plus(term.scaled(shift)), shift)
        expected = exact(source[:, index].ravel(), transposed=transposed)
        assert (
            np.abs(upwind(source)[:, index].ravel() - expected).max() < 1e-3 * abs(expected).max()
        )


def test_gmres_stops_at_the_reduction_even_if_the_preconditioner_is_noisy():
    rng = np.random.default_rng(3)
    matrix, source = np.eye(200) + rng.normal(size=(200, 200)) / 30, rng.normal(size=200)

    def step(vector):
        correction = vector * rng.uniform(0.9, 1.1, 200)
        return correction, matrix @ correction

    found, hessenberg = gmres(step, source, 1e-4, 50)
    assert 1e-5 < np.linalg.norm(source - matrix @ found) / np.linalg.norm(source) < 1.01e-4
    assert hessenberg.shape[1] < 20


@pytest.mark.parametrize(
    "model",
    [
        MODEL,
        EVERY_TERM,
        SearchModel(alpha=2, noise=1, diffusion=20),
        SearchModel(alpha=2, noise=0, kappa=0, trap=1, tumble_rate=0.5),
        SearchModel(alpha=2, noise=1e-5),  # GMRES stalls on these two, and exact factors take over
        SearchModel(alpha=2, noise=1e3),
    ],
)
def test_the_defect_covers_what_a_solve_leaves(model):
    null_vectors = NullVectors(1e-6, memory=1e9, wells=False)
    for resolution in [(40, 40), (52, 52)]:
        operator = operator_of(model, resolution)
        found, exact = null_vectors(operator, 1e-3), exact_null_vector(operator, 1e-3, 1e-11)
        assert np.abs(found.mass - exact.mass).sum() < found.defect + exact.defect < 3e-6


def test_separate_wells_leave_a_large_defect_even_without_exact_factors():
    model = SteeredModel(steering="sin(z) + sin(2 * z)", alpha=2, noise=0.003)
    assert NullVectors(1e-6, memory=0, wells=True)(operator_of(model, (90, 96)), 1e-3).defect > 0.01


@pytest.mark.parametrize("transposed", [False, True])
def test_inner_states_in_products_and_in_both_kinds_of_solve(transposed):
    model = replace(EVERY_TERM, gamma_spread=0.4, gamma_memory=1)
    operator = operator_of(model, (16, 16))
    matrix, source = operator.matrix, np.random.default_rng(1).random(operator.grid.shape)
    assert np.abs(matrix.sum(axis=0) / abs(matrix).sum(axis=0)).max() < 1e-13
    matrix, source = (
        matrix.T if transposed else matrix,
        source * (transposed or operator.grid.weights),
    )
    product = operator.transposed(source[:, None]) if transposed else operator(source)
    assert product.ravel() == pytest.approx(matrix @ source.ravel())
    exact = factorised(operator, 0.3, transposed=transposed)(source).ravel()
    defect = 0.3 * exact - matrix @ exact - source.ravel()
    assert np.abs(defect).sum() < 1e-14 * (abs(matrix) @ np.abs(exact)).sum()
    iterated = solver(operator, 0.3, transposed=transposed)(source).ravel()
    assert iterated == pytest.approx(exact, abs=1e-7 * np.abs(exact).max())

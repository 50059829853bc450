import numpy as np
import pytest
from scipy import sparse

import fpsolver
from fpsolver import SearchModel
from tests.fpsolver.support import MODEL

RIDGE = SearchModel(alpha=0.5, noise=0.01, gamma=1.3)


@pytest.mark.parametrize("model", [MODEL, RIDGE, SearchModel(alpha=2, noise=3, v0=0.01)])
def test_probability_is_conserved_to_round_off(model):
    matrix = fpsolver.discretize(model, (60, 32)).matrix
    assert sparse.issparse(matrix)
    assert np.abs(matrix.sum(axis=0) / abs(matrix).sum(axis=0)).max() < 1e-14


@pytest.mark.parametrize("m", [0, 2])
@pytest.mark.parametrize("gamma", [0.3, -1.2])
def test_the_operator_is_the_equation(gamma, m):
    model = SearchModel(alpha=1.3, noise=0.3, gamma=gamma, v0=2, kappa=3)
    operator = fpsolver.discretize(model, (300, 96), m=m)
    r, z = operator.grid.r.nodes[:, None], operator.grid.angles
    bump = np.exp(-4 * (r - 3) ** 2)
    density = bump * np.cos(2 * z)
    turning, slope = (
        3 * np.sin(z + gamma) - 2 * np.sin(z) / r,
        3 * np.cos(z + gamma) - 2 * np.cos(z) / r,
    )
    exact = 16 * (r - 3) * np.cos(z) * density + 2 * turning * bump * np.sin(2 * z)
    exact = exact - (slope + 2j * m * np.sin(z) / r + 0.3 * 2**1.3) * density
    mass = (density * operator.grid.weights).ravel()
    assert np.abs(operator.matrix @ mass - (exact * operator.grid.weights).ravel()).sum() < 1e-4


@pytest.mark.parametrize("model", [SearchModel(alpha=2, noise=0.001), MODEL])
def test_no_mode_grows(model):
    matrix = fpsolver.discretize(model, (36, 20)).matrix.toarray()
    assert np.linalg.eigvals(matrix).real.max() < 1e-9


def test_a_rate_can_be_added_to_the_diagonal():
    operator = fpsolver.discretize(RIDGE, (30, 16), m=1)
    rates = -operator.grid.r.nodes[:, None]
    added = (operator.plus_diagonal(rates).matrix - operator.matrix).toarray()
    assert added == pytest.approx(np.diag(np.repeat(rates, 16)), abs=1e-9)

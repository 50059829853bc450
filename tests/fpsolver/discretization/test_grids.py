import json

import numpy as np
import pytest

from fpsolver.discretization import stencils
from fpsolver.discretization.angular import AngularGrid
from fpsolver.discretization.axis import Cluster
from fpsolver.discretization.kicks import kick_matrix, riesz_matrix
from fpsolver.discretization.radial import RadialGrid, diffusion_bands, transport_bands
from fpsolver.discretization.stencils import flux_weights
from fpsolver.geometry.layout import graded_clusters
from fpsolver.model.terms import Tumbles
from tests.fpsolver.support import order


def test_fifth_order_flux_has_the_textbook_weights():
    assert sum(flux_weights(3)) * 60 == pytest.approx([2, -13, 47, 27, -3, 0])


@pytest.mark.parametrize("center", [np.pi / 2, np.pi, -0.3])
def test_angular_nodes_invert_the_map_at_any_width(center):
    grid = AngularGrid(size=400, clusters=graded_clusters(center, 1e-6))
    assert grid.index(grid.nodes) == pytest.approx(np.arange(400), abs=1e-7)
    assert grid.weights.sum() == pytest.approx(2 * np.pi, rel=1e-9)


@pytest.mark.parametrize("reach", [3, 4, 5])
def test_order_of_transport_on_a_stretched_grid(reach):
    sizes, errors = [250, 320, 400], []
    for size in sizes:
        clusters = (Cluster(0, 0.1, 0.5), Cluster(5, 0.7, 1))
        grid = RadialGrid(size=size, low=0, high=12, clusters=clusters, reach=reach)
        density = np.exp(-((grid.nodes - 6) ** 2))
        bands = transport_bands(grid, np.ones((size, 1)))[..., 0]
        around = np.lib.stride_tricks.sliding_window_view(np.pad(density, reach), 2 * reach + 1)
        exact = 2 * (grid.nodes - 6) * density * grid.weights
        errors.append(np.abs((bands * around).sum(axis=1) - exact).sum())
    assert order(sizes, errors) == pytest.approx(2 * reach - 1, abs=0.1)
    assert errors[-1] < 1e-5


@pytest.mark.parametrize("alpha", [0.1, 0.5, 1, 1.5, 1.999, 2])
@pytest.mark.parametrize("clusters", [(), graded_clusters(np.pi / 2, 0.02)])
def test_noise_multiplies_a_fourier_mode_by_its_symbol(alpha, clusters):
    grid = AngularGrid(size=200, clusters=clusters)
    for n in (0, 1, 3):
        mode = np.cos(n * grid.nodes + 0.3)
        result = riesz_matrix(grid, alpha) @ mode / grid.weights
        assert result == pytest.approx(-(n**alpha) * mode, abs=1e-7)


@pytest.mark.parametrize("persistence", [-1, -0.999, -0.6, 0, 0.5, 0.95])
@pytest.mark.parametrize("center", [None, np.pi / 2, 0.4])
def test_tumbles_multiply_a_fourier_mode_by_their_symbol(persistence, center):
    centers = [center, center + np.pi][: 1 + (persistence < -0.75)] if center else []
    grid = AngularGrid(size=160, clusters=sum((graded_clusters(z, 0.1) for z in centers), ()))
    matrix = kick_matrix(grid, Tumbles(1.0, persistence))
    assert matrix.sum(axis=0) == pytest.approx(0, abs=1e-14)
    for n in (0, 1, 2):
        mode = np.cos(n * grid.nodes + 0.3)
        assert matrix @ mode / grid.weights == pytest.approx((persistence**n - 1) * mode, abs=1e-4)


@pytest.mark.parametrize(("reach", "expected"), [(1, 2), (3, 4), (5, 6)])
def test_order_of_diffusion_on_a_stretched_grid(reach, expected):
    sizes, errors = [250, 320, 400], []
    for size in sizes:
        clusters = (Cluster(0, 0.1, 0.5), Cluster(5, 0.7, 1))
        grid = RadialGrid(size=size, low=0, high=12, clusters=clusters, reach=reach)
        r, offset = grid.nodes, grid.nodes - 6
        bump = np.exp(-(offset**2))
        around = np.lib.stride_tricks.sliding_window_view(np.pad(r * bump, reach), 2 * reach + 1)
        exact = (r * (4 * offset**2 - 2) - 2 * offset) * bump * grid.weights
        errors.append(np.abs((diffusion_bands(grid)[..., 0] * around).sum(axis=1) - exact).sum())
    assert order(sizes, errors) == pytest.approx(expected, abs=0.1)
    assert errors[-1] < 30 / 10**expected


def test_the_saved_weights_are_those_of_findiff():
    saved = json.loads(stencils.SAVED.read_text(encoding="utf-8"))
    assert saved == {
        name: pytest.approx(row, abs=1e-14) for name, row in stencils.to_save().items()
    }

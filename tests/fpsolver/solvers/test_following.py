import numpy as np
import pytest

from fpsolver.discretization.angular import AngularGrid
from fpsolver.discretization.axis import Cluster
from fpsolver.discretization.grid import Grid
from fpsolver.discretization.radial import RadialGrid
from fpsolver.discretization.transfer import Transfer
from fpsolver.solvers.evolution.following import Roughness, covering, followed
from tests.fpsolver.support import order

PLAIN = Grid(
    RadialGrid(size=80, low=0, high=10, clusters=(Cluster(0, 5, 1),)), AngularGrid(size=32)
)


def bump(grid, center=3.0, width=0.15):
    r, z = grid.r.nodes[:, None], grid.angles
    mass = r * np.exp((np.cos(z - 1) - 1 - (r - center) ** 2 / 2) / width**2) * grid.weights
    return mass / mass.sum()


def following(center):
    grid = PLAIN
    for _ in range(3):
        grid = followed(
            PLAIN, grid, Roughness.of(grid, bump(grid, center)), lambda clusters: clusters
        )
    return grid


def error(old, new, **shape):
    return np.abs(Transfer(old, new)(bump(old, **shape)) - bump(new, **shape)).sum()


def test_the_same_nodes_resolve_a_bump_far_better_once_they_follow_it():
    fine = PLAIN.resized((600, 128))
    assert error(following(3), fine) < 0.01 * error(PLAIN, fine)


def test_one_grid_covers_two_bumps():
    common, fine = covering([following(3), following(7)], 2.5), PLAIN.resized((900, 128))
    assert common.r.size < 160
    for center in (3, 7):
        assert error(common, fine, center=center) < 2 * error(
            following(center), fine, center=center
        )


def test_the_order_of_a_transfer():
    sizes, fine = [60, 80, 110], PLAIN.resized((300, 48))
    errors = [error(PLAIN.resized((size, 32)), fine, center=5, width=0.6) for size in sizes]
    assert order(sizes, errors) == pytest.approx(10, abs=0.6)


def test_each_radius_keeps_its_mass_however_rough_the_headings():
    grid = following(3)
    mass = np.random.default_rng(1).random(grid.shape)
    moved = Transfer(grid, grid.resized((80, 20)))(mass)
    assert moved.sum(axis=1) == pytest.approx(mass.sum(axis=1), rel=1e-6)

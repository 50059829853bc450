from dataclasses import replace

import numpy as np
import pytest

import fpsolver
import langevin
from fpsolver.fitting.homing import steers_beyond_the_wall
from fpsolver.fitting.inference.replicas import _longest_step
from fpsolver.fitting.measuring.route import route_of
from fpsolver.fitting.measuring.turns import Turns
from fpsolver.fitting.measuring.wall import Wall
from tests.fpsolver.fitting.support import assert_recovers, says
from validation.fitting_tracks import BOX, POOL, Experiment

AVOIDING = {"wall_avoidance": 3.0, "wall_following": 1.0, "wall_range": 0.5}
ANIMALS = Experiment(2, 0.3, frame=0.2, error=0.05, tracks=8, frames=600, terms=AVOIDING)


def test_a_wall_is_seen_from_any_point():
    wall = Wall(((0.0, 0.0), (4.0, 0.0), (0.0, 3.0)))
    assert (wall.radius, wall.centre) == pytest.approx((1, 4 / 3 + 1j))
    distance, normal = wall.nearest(np.array([2 + 0.1j, -0.5 + 1j, 1.7 + 1.1j]))
    np.testing.assert_allclose(distance, [0.1, -0.5, 0.5])
    np.testing.assert_allclose(normal, [-1j, -1, 0.6 + 0.8j], atol=1e-12)
    assert Wall((1.0, 2.0, 4.0)).seen_from(3 + 2j, 2).shape == (-1, 0, 2)


def test_the_terms_of_a_polygon_are_recovered_and_saved(tmp_path):
    experiment = replace(ANIMALS, arena=BOX, kappa=0.6)
    table, clockwise = experiment.record(1).table(), np.add(BOX, (100, 0))[::-1]
    table["x"] = table["x"] + 100
    fit = fpsolver.fit(table, (100, 0), arena=clockwise, terms=["wall"], seed=1)
    assert_recovers(fit, experiment.truth)
    assert fit.errors["wall_avoidance"] < 1 and fit.errors["wall_range"] < 0.2
    terms = {name: fit.estimates[name] for name in AVOIDING}
    assert fit.model.arena is None and set(fit.walled_model.arena) == set(BOX)
    assert fit.walled_model == replace(fit.model, arena=fit.walled_model.arena, **terms)
    columns = [fit.parameters.index(name) for name in ("wall_avoidance", "wall_range")]
    assert fit.correlation[*columns] < -0.3  # a stronger wall of a shorter range looks alike

    fpsolver.save(fit, tmp_path / "fit.nc")
    loaded = fpsolver.load(tmp_path / "fit.nc")
    assert (loaded.arena, loaded.terms) == (fit.arena, ("wall",))
    assert loaded.walled_model == fit.walled_model


def test_turning_at_a_wall_is_no_homing():
    fit = fpsolver.fit(replace(ANIMALS, arena=POOL, kappa=0).record(1), arena=POOL, seed=1)
    assert fit.estimates["kappa"] > 4 * fit.errors["kappa"]
    assert not fit.homing and fit.model.kappa == 0 == fit.intervals["kappa"][0]
    assert says(fit, "cannot be told from the wall") and says(fit, 'terms="wall"')


@pytest.mark.parametrize("arena", [POOL, BOX])
def test_only_the_true_home_stands_out_from_the_wall(arena):
    wall = Wall(arena)
    route = route_of(replace(ANIMALS, arena=arena, kappa=0.6, tracks=16).record(2))
    turns, homes = Turns.of(route, wall), wall.centre * (1 - 1j ** np.arange(4))
    verdicts = [steers_beyond_the_wall(turns, wall, home, 0.01) for home in homes]
    assert verdicts[0] and not verdicts[2]
    assert arena == BOX or verdicts == [True, False, False, False]  # only a circle is symmetric


def test_the_copies_step_follows_any_turn_at_the_wall():
    model = fpsolver.SearchModel(
        alpha=2, noise=0.3, arena=POOL, wall_avoidance=60, wall_following=-20, wall_range=0.2
    )
    paths = langevin.simulate(model, 2, times=1, dt=_longest_step(model), seed=1)
    assert 0.005 < paths.dt < 0.01

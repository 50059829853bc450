from dataclasses import replace

import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator

import fpsolver
from fpsolver import ConvergenceError, SearchModel, SteeredModel, theory
from fpsolver.numerics.factors.elimination import factorised
from fpsolver.solvers.passage.problem import Passage
from fpsolver.solvers.passage.region import Region
from fpsolver.solvers.passage.series import Taylor
from fpsolver.solvers.passage.start import Start
from tests.fpsolver.support import label, order
from validation.reference import cases, model_of, modelled_cases

PLAIN = SearchModel(alpha=2, noise=0.4)
TUMBLER = SearchModel(alpha=2, noise=0, kappa=0, tumble_rate=1, arena=2)
BOTH = pytest.mark.parametrize("solve", [fpsolver.return_time, fpsolver.exit_time])


@pytest.mark.parametrize("case", cases("radial_passage"), ids=label)
def test_radial_reference_values(case):
    solve = getattr(fpsolver, f"{case['kind']}_time")
    time = solve(model_of(case), start=case["start"], radius=case["radius"])
    assert time.converged
    assert abs(time.mean - case["mean"]) < min(2e-3 * time.mean, time.error + 3 * case["stderr"])


@pytest.mark.parametrize(("model", "case"), modelled_cases("motion", "passage"))
def test_reference_values_with_diffusion(model, case):
    solve = getattr(fpsolver, f"{case['question']}_time")
    time = solve(model, start=case["start"], radius=case["radius"])
    assert time.converged
    assert abs(time.mean - case["mean"]) < time.error + 5e-7


def chord_time(region, size):
    """The mean time of those who enter the region by the cosine law."""
    grid = region.layout().first.resized((2 * size, size))
    times = factorised(region.operator(grid), 0.0, transposed=True)(np.ones(grid.shape))
    entering = np.maximum(np.cos(grid.z.nodes) * (1 if region.inner else -1), 0) * grid.z.weights
    return np.average(times.reshape(grid.shape)[0 if region.inner else -1], weights=entering)


@pytest.mark.parametrize("inside", [True, False])
def test_the_mean_chord_law_is_met_at_second_order(inside):
    model, sizes = SearchModel(alpha=1.5, noise=0.5), [48, 64, 96]
    if inside:
        region = Region.inside(model, Start(0.0), 1.5)
    else:
        region = Region.outside(model, Start(3.0), 1.5, tol=1e-6)
    exact = theory.mean_chord_time(model, 1.5, inside=inside)
    errors = [chord_time(region, size) / exact - 1 for size in sizes]
    assert order(sizes, errors) == pytest.approx(2, abs=0.1)
    assert abs(errors[-1]) < 1e-4


@pytest.mark.parametrize("model", [TUMBLER, replace(TUMBLER, alpha=1.4, noise=0.6, v0=3)])
def test_the_mean_return_in_a_reflecting_arena(model):
    exact = np.pi * (2**2 - 0.5**2) / (2 * 0.5 * model.v0)
    region = Region.outside(model, Start(1.0), 0.5, tol=1e-3)
    assert chord_time(region, 64) == pytest.approx(exact, rel=3e-4)


@pytest.mark.parametrize("wall", ["reflect", "slide"])
@pytest.mark.parametrize("start", [1, 2])
def test_a_slow_swimmer_returns_as_diffusion_alone_would(wall, start):
    model = SearchModel(alpha=2, noise=1, kappa=0, v0=1e-3, diffusion=0.5, arena=2, wall=wall)
    exact = (2 * 2**2 * np.log(start / 0.3) - start**2 + 0.3**2) / (4 * 0.5)
    time = fpsolver.return_time(model, start=start, radius=0.3)
    assert abs(time.mean - exact) < time.error < 1e-3 * exact


@BOTH
@pytest.mark.parametrize("term", ["diffusion", "trap", "tumble_rate"])
def test_the_time_tends_smoothly_to_that_without_a_term(solve, term):
    plain = solve(PLAIN)
    changes = [abs(solve(replace(PLAIN, **{term: x})).mean - plain.mean) for x in (1e-2, 1e-4)]
    assert changes[1] < 0.1 * changes[0]
    assert solve(replace(PLAIN, **{term: 1e-9})).mean == pytest.approx(plain.mean, rel=3e-4)


@BOTH
@pytest.mark.parametrize("terms", [{}, {"trap": 0.1, "tumble_rate": 0.5, "arena": 3}])
def test_the_error_estimate_covers_the_true_error(solve, terms):
    model = SearchModel(alpha=1.3, noise=0.6, gamma=-0.4, **terms)
    rough, fine = solve(model, tol=1e-2), solve(model, tol=3e-4)
    assert abs(rough.mean - fine.mean) < rough.error + fine.error < 1e-2 * fine.mean
    assert abs(rough.std - fine.std) < rough.std_error + fine.std_error < 1e-2 * fine.std


def test_the_error_estimate_holds_for_a_start_beside_the_wall():
    model = SearchModel(alpha=1.2, noise=0.3, gamma=0.3)
    usual = fpsolver.return_time(model, start=0.1001)
    fine = fpsolver.return_time(model, start=0.1001, resolution=(260, 168))
    assert abs(usual.mean - fine.mean) < usual.error < 1e-3 * usual.mean


@pytest.mark.parametrize("model", [replace(PLAIN, gamma=0.5), replace(TUMBLER, kappa=1, trap=0.1)])
def test_the_headings_average_to_the_uniform_start(model):
    headings = (np.arange(8) + 0.5) * np.pi / 4
    times = [fpsolver.exit_time(model, start=0.4, radius=1, heading=z) for z in headings]
    uniform = fpsolver.exit_time(model, start=0.4, radius=1)
    assert np.ptp([time.mean for time in times]) > 0.3 * uniform.mean
    assert np.mean([time.mean for time in times]) == pytest.approx(uniform.mean, rel=5e-3)


def test_the_time_jumps_between_a_flight_that_grazes_the_goal_and_one_that_misses_it():
    edge, flight = np.pi - np.arcsin(0.5), np.sqrt(1 - 0.5**2)
    hit, miss, beside = (
        fpsolver.return_time(TUMBLER, start=start, radius=0.5, heading=z, tol=1e-2)
        for start, z in [(1, edge + 1e-5), (1, edge - 1e-5), (0.5 + 1e-5, np.pi / 2)]
    )
    # Only those who have not tumbled by the time they pass the goal tell the two flights apart.
    assert miss.mean - hit.mean == pytest.approx(np.exp(-flight) * beside.mean, rel=0.01)


def test_a_heading_in_degrees_gets_a_warning():
    with pytest.warns(UserWarning, match="if you mean degrees"):
        fpsolver.exit_time(PLAIN, heading=180)


def test_own_steering_in_other_units():
    model = SteeredModel(steering=lambda r, z: 40 * np.sin(z), alpha=2, noise=16, v0=0.002)
    time = fpsolver.exit_time(model, start=5e-5, radius=1.5e-4)
    assert 40 * time.mean == pytest.approx(fpsolver.exit_time(PLAIN).mean, rel=1e-4)


@pytest.mark.parametrize(
    ("noise", "radius"), [({"noise": 0.4}, 3), ({"noise": 0, "tumble_rate": 1}, 0.6)]
)
def test_a_table_of_the_steering_need_only_cover_the_region(noise, radius):
    def steered(low):
        r, z = np.linspace(low, 1.0001 * radius, 5), np.linspace(-np.pi, np.pi, 721)
        table = RegularGridInterpolator((r, z), np.tile(np.sin(z), (5, 1)))
        return SteeredModel(steering=lambda r, z: table((r, z)), alpha=2, **noise)

    built_in, start = SearchModel(alpha=2, **noise), {"start": 0.5, "heading": 1}
    times = [fpsolver.exit_time(each, radius=radius, **start) for each in (steered(0), built_in)]
    assert times[0].mean == pytest.approx(times[1].mean, rel=1e-3)
    ring = {"inner": 0.3, "outer": radius, **start}
    escapes = [fpsolver.escape_probability(each, **ring) for each in (steered(0.2999), built_in)]
    assert escapes[0].probability == pytest.approx(escapes[1].probability, abs=1e-3)


def test_a_start_at_the_goal_takes_no_time():
    assert fpsolver.return_time(PLAIN, start=0.05).mean == 0
    time = fpsolver.exit_time(PLAIN, start=3, distribution=True)
    assert time.mean == time.std == time.survival(0) == time.density(1) == time.quantile(0.9) == 0


def test_round_off_does_not_move_a_start_or_a_goal_off_its_limit():
    low, high = 0.3, 0.1 + 0.2
    assert fpsolver.return_time(PLAIN, start=high, radius=low).mean == 0
    assert fpsolver.exit_time(PLAIN, start=low, radius=high).mean == 0
    assert fpsolver.search_time(PLAIN, distance=0.1, start=0.2, radius=low).mean == 0
    assert fpsolver.escape_probability(PLAIN, start=high, inner=low).probability == 0
    assert fpsolver.escape_probability(PLAIN, start=low, outer=high).probability == 1
    with pytest.raises(ValueError, match="radius must be below v0 / trap"):
        fpsolver.exit_time(replace(PLAIN, v0=high, trap=1), start=0.1, radius=low)


def test_a_goal_on_the_wall_is_met_before_the_wall_can_act():
    free = fpsolver.exit_time(PLAIN, radius=3).mean
    for wall in ("reflect", "slide"):
        model = replace(PLAIN, arena=3, wall=wall)
        assert fpsolver.exit_time(model, radius=3 + 4e-16).mean == pytest.approx(free, rel=1e-4)


def test_a_time_that_round_off_would_spoil_is_refused_naming_the_distant_length():
    with pytest.raises(ConvergenceError, match=r"rarely.*radius = 60 .* length of 1 .*exit_time"):
        fpsolver.exit_time(PLAIN, radius=60, memory=5e7)


@pytest.mark.parametrize(
    ("question", "terms", "options", "words"),
    [
        ("exit", {"arena": 2}, {}, "radius must be within the arena, at most 2"),
        ("return", {"arena": 0.5}, {}, "start must be within the arena"),
        ("exit", {"trap": 0.5}, {"radius": 2}, "radius must be below v0 / trap = 2"),
        ("return", {"arena": 2, "wall": "slide"}, {}, r"needs diffusion.*langevin\.return_time"),
        ("return", {"kappa": 0}, {}, "kappa must be > 0"),
        ("exit", {"noise": 0}, {}, r"langevin\.exit_time"),
        ("return", {"v0": 2e-5}, {}, "start must be"),
        ("exit", {}, {"heading": np.nan}, "heading must be"),
        ("exit", {}, {"distribution": "no"}, "distribution must be True or False"),
    ],
)
def test_refusals(question, terms, options, words):
    with pytest.raises(ValueError, match=words):
        getattr(fpsolver, f"{question}_time")(replace(PLAIN, **terms), **options)


def test_a_start_on_the_circle_that_heads_away_has_not_arrived():
    model, asked = replace(TUMBLER, arena=None), {"radius": 2, "heading": np.pi, "tol": 1e-2}
    assert fpsolver.exit_time(model, start=2, **asked).mean == pytest.approx(3.67, rel=3e-3)
    assert fpsolver.exit_time(model, start=2, radius=2, heading=1).mean == 0
    assert fpsolver.exit_time(replace(model, diffusion=0.1), start=2, **asked).mean == 0
    away = fpsolver.escape_probability(model, start=0.5, inner=0.5, outer=1, heading=0, tol=1e-2)
    assert np.exp(-0.5) < away.probability < 1


@pytest.mark.parametrize("terms", [{}, {"tumble_persistence": 0.4}])
def test_rare_tumbles_in_an_arena_obey_the_mean_chord_law(terms):
    model, start = replace(TUMBLER, tumble_rate=0.03, **terms), Start(0.5, heading=0.0)
    region = Region.outside(model, start, 0.5, tol=1e-3)
    passage, (nodes, weights) = Passage(region, start, 1e-2), np.polynomial.legendre.leggauss(6)
    headings = nodes * np.pi / 2
    weights = weights * np.cos(headings)
    transform = passage.transform(passage.layout.first, Taylor(0.0))
    field = transform.field()
    launches = [Passage(region, Start(0.5, z), 1e-2).launch for z in headings]
    times = [transform.total(field, launch)[0, 0] for launch in launches]
    assert weights @ times / weights.sum() == pytest.approx(
        np.pi * (2**2 - 0.5**2) / (2 * 0.5), rel=1e-3
    )

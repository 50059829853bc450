import dataclasses
import math
import pickle
from functools import cache

import numpy as np
import pytest
from scipy.integrate import quad

import fpsolver
from fpsolver import SearchModel, SteeredModel, SwitchingModel
from validation import reference

MODEL = SearchModel(alpha=2, noise=0.3)


@cache
def flock(alignment=1.2, sensing_radius=0.3, model=MODEL, **options):
    return fpsolver.swarm(model, alignment=alignment, sensing_radius=sensing_radius, **options)


@pytest.mark.parametrize("case", reference.cases("swarm"))
def test_the_reference_cases(case):
    found = flock(case["alignment"], case["sensing_radius"], SearchModel(**case["model"]))
    assert found.error <= 1e-4
    assert found.mean_r == pytest.approx(case["mean_r"], abs=case["error"] + 2 * found.error)
    sin_z = found.moments["mean_sin_z"]
    assert sin_z == pytest.approx(case["mean_sin_z"], abs=case["error"] + found.error)


@pytest.mark.parametrize(("alpha", "noise", "v0"), [(2, 0.3, 1), (1.5, 0.1, 30), (1, 2, 1)])
def test_without_alignment_it_is_a_lone_searcher_and_the_threshold_is_twice_the_noise(
    alpha, noise, v0
):
    found, r = flock(0, 0, SearchModel(alpha=alpha, noise=noise, v0=v0)), np.linspace(0, 8, 30)
    assert abs(found.threshold - 2 * noise) <= found.threshold_error <= 1e-4 * found.threshold
    assert v0 * found.radial(v0 * r) == pytest.approx(r * np.exp(-r), abs=1e-4)


def test_order_sets_in_at_the_threshold_as_the_root_of_the_excess():
    model = dataclasses.replace(MODEL, diffusion=0.1)  # whose state without order has a field too
    below = flock(0.9, model=model, tol=1e-3)
    just, further = (
        flock(share * below.threshold, model=model, tol=1e-3).moments["mean_sin_z"]
        for share in (1.005, 1.02)
    )
    assert abs(below.moments["mean_sin_z"]) < 1e-8 and just > 0.02
    assert further / just == pytest.approx(2, rel=0.02)


def test_the_field_is_what_the_density_makes_in_a_trap_too():
    radius = 0.8
    found = flock(2, radius, dataclasses.replace(MODEL, trap=0.2, diffusion=0.1, gamma=0.2))
    for r in (0.5, 1.5):

        def summed(weight, n, r=r):
            def integrand(other):
                f = math.acos(np.clip((r**2 + other**2 - radius**2) / (2 * r * other), -1, 1))
                return weight(f) * found.mode(n, other)

            ends = 1e-9, r + radius
            return quad(integrand, *ends, points=[abs(r - radius)], complex_func=True, epsabs=1e-6)[
                0
            ]

        assert found.field(r) == pytest.approx(summed(math.sin, -1) / summed(float, 0), abs=1e-4)
    assert abs(found.field(1.5).real) > 0.05
    assert fpsolver.stationary(found.member).mean_r == pytest.approx(found.mean_r, rel=2e-4)


def test_the_error_covers_the_truth_and_falls_with_the_grid():
    exact = flock(0.62, resolution=(90, 28)).moments["mean_sin_z"]
    rough = flock(0.62, resolution=(24, 16), tol=0.1)
    for found in (rough, flock(0.62)):
        assert abs(found.moments["mean_sin_z"] - exact) <= found.error
    assert flock(0.62).error < rough.error / 10


def test_a_model_with_its_own_sense_keeps_it_and_has_no_threshold():
    left, right = (flock(model=dataclasses.replace(MODEL, gamma=g)) for g in (0.05, -0.05))
    assert left.moments["mean_sin_z"] == pytest.approx(-right.moments["mean_sin_z"], abs=1e-4)
    assert left.moments["mean_sin_z"] > 0.82 and left.threshold is None


def test_growth_rates():
    # The mode r^2 exp(-2 r) sin z grows at alignment / 2 - noise, which vanishes at the threshold.
    near = flock(0.6 - 0.002, 0, modes=0).growth_rates[0]
    assert -0.003 < near.real < -0.0003 and abs(near.imag) < 1e-6
    wide = flock(1.2, 1, modes=1)
    assert (
        wide.growth_rates.real[0] < 0 < 10 * wide.growth_rate_errors[1] < wide.growth_rates.real[1]
    )
    assert "UNSTABLE" in repr(wide) and wide.summary()["growing_mode"] == 1


def test_a_swarm_and_its_member_survive_files(tmp_path):
    model = SteeredModel(
        alpha=2, noise=0.3, steering="k * sin(z)", tumble_rate="q", parameters={"k": 1.3, "q": 0.01}
    )
    found = flock(model=model, tol=1e-3)
    fpsolver.save(found, tmp_path / "swarm.nc")
    loaded = fpsolver.load(tmp_path / "swarm.nc")
    assert (loaded.summary(), loaded.member) == (found.summary(), found.member)
    fpsolver.save(fpsolver.stationary(found.member, tol=1e-3), tmp_path / "member.nc")
    member = fpsolver.load(tmp_path / "member.nc").model
    assert member == found.member == pickle.loads(pickle.dumps(found.member))
    assert fpsolver.stationary(member, tol=1e-3).mean_r == pytest.approx(found.mean_r, rel=2e-3)


@dataclasses.dataclass(frozen=True, kw_only=True)
class WithWind(SearchModel):
    wind: float = 0.0


@pytest.mark.filterwarnings("ignore:wind")
@pytest.mark.parametrize(
    ("name", "given"),
    [
        ("alignment", {"alignment": -1}),
        ("sensing_radius", {"sensing_radius": math.nan}),
        ("modes", {"modes": 1.5}),
        ("memory", {"memory": 1e4}),
        ("resolution", {"resolution": (10**6, 10**4)}),
        ("turning_memory", {"model": dataclasses.replace(MODEL, turning_memory=1)}),
        ("gamma_spread", {"model": dataclasses.replace(MODEL, gamma_spread=1, gamma_memory=1)}),
        ("arena", {"model": dataclasses.replace(MODEL, arena=(1, 0, 3))}),
        ("wind", {"model": WithWind(alpha=2, noise=1, wind=1)}),
        ("kappa", {"model": dataclasses.replace(MODEL, kappa=0)}),
    ],
)
def test_refusals_name_their_cause(name, given):
    with pytest.raises(ValueError, match=name):
        flock(**given)


def test_a_switching_model_is_refused():
    model = SwitchingModel(states={"a": MODEL, "b": MODEL}, rates={("a", "b"): 1, ("b", "a"): 1})
    with pytest.raises(ValueError, match="SwitchingModel"):
        fpsolver.swarm(model, alignment=1, sensing_radius=1)


def test_a_radius_that_holds_everyone_makes_one_flock_at_the_exact_rate():
    # Without steering the headings ignore the positions, and their mean grows at alignment / 2 - D.
    colloid = SearchModel(alpha=2, noise=0.5, kappa=0, trap=1, diffusion=0.2)
    found = flock(1.4, 1e3, colloid, modes=1)
    assert found.threshold is None
    assert found.growth_rates[1] == pytest.approx(0.2, abs=found.growth_rate_errors[1])

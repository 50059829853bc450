from dataclasses import replace

import pytest

import fpsolver
from fpsolver.fitting.arguments import Request
from fpsolver.fitting.hidden import signs
from fpsolver.fitting.preparing import Prepared
from tests.fpsolver.fitting.support import LEVY, assert_recovers, says
from validation.fitting_tracks import Experiment


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"terms": {"trap": 0.05}}, ["trap"]),
        ({"terms": {"trap": 0.2}, "stopped": 0.2, "varying": 0.2}, ["trap"]),
        ({"terms": {"diffusion": 0.005}}, ["diffusion"]),
        ({"terms": {"diffusion": 0.05}}, ["diffusion"]),
        ({"error": 0.5, "uneven": 0.3, "missing": 0.05}, []),
        ({"frame": 0.5, "stopped": 0.2, "varying": 0.3}, []),
        ({"frame": 0.5, "noise": 0.6}, []),
    ],
)
def test_a_trap_and_diffusion_are_told_from_the_flaws_of_a_recording(changes, expected):
    request = Request.checked((0, 0), None, (), "turns", None, None)
    data = Prepared.of(replace(LEVY, **changes).record(1), request, seed=1)
    assert [sign.term for sign in signs(data.thinned, data.frames, 0j, None)] == expected


def test_a_hidden_trap_is_inadequate_and_is_no_wall():
    fit = fpsolver.fit(Experiment(2, 0.3, terms={"trap": 0.2}, tracks=5).record(1), seed=1)
    assert not fit.adequate and says(fit, 'terms="trap"') and not says(fit, "edge")


def test_a_trap_and_diffusion_are_recovered():
    experiment = replace(LEVY, terms={"trap": 0.15, "diffusion": 0.01})
    fit = fpsolver.fit(experiment.record(1), terms=["diffusion", "trap"], seed=1)
    assert_recovers(fit, experiment.truth)
    assert fit.errors["trap"] < 0.03 and fit.errors["diffusion"] < 0.002
    assert (fit.model.trap, fit.terms) == (fit.estimates["trap"], ("trap", "diffusion"))


def test_a_turning_memory_is_recovered_with_the_whole_noise():
    experiment = Experiment(2, 0.55, error=0.05, memory=0.3, tracks=6)
    fit = fpsolver.fit(experiment.record(1), terms="turning_memory", seed=1)
    assert_recovers(fit, experiment.truth | {"turning_memory": 0.3})
    assert fit.errors["turning_memory"] < 0.05 and not says(fit, "memory")


def test_curves_find_the_noise_that_a_memory_hides_from_the_turns():
    tracks = Experiment(2, 0.55, memory=0.3, kappa=0, tracks=30, frames=300).record(1)
    known, shares = {"alpha": 2, "kappa": 0, "position_error": 0}, []
    fit = fpsolver.fit(
        tracks, match="curves", step=0.1, fixed=known, seed=1, progress=shares.append
    )
    assert fit.model.noise == pytest.approx(0.55, rel=0.3)  # such short turns show a third of it
    assert 0.01 < fit.errors["noise"] < 0.15 and fit.converged and not fit.adequate
    assert fit.estimates_of(fit.names)["noise"] == pytest.approx(fit.model.noise)
    assert shares == sorted(shares) and shares[-1] == 1

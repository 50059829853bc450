import dataclasses

import numpy as np
import pytest
from PIL import Image
from scipy.stats import kstest

import fpsolver
from fpsolver import Ring, SearchModel, SteeredModel, plots
from fpsolver.crosscheck.statistics import joint_deviation
from tests.fpsolver.support import MODEL

NOISY = SearchModel(alpha=1.5, noise=0.3, gamma=0.3)
SOLVES = {
    "stationary": lambda: fpsolver.stationary(MODEL),
    "evolve": lambda: fpsolver.evolve(NOISY, Ring(distance=2, width=0.6, spread=1), [0, 1, 4]),
    "spectrum": lambda: fpsolver.spectrum(MODEL, k=1, m=1),
    "exit": lambda: fpsolver.exit_time(MODEL),
}


@pytest.fixture(scope="module", params=SOLVES)
def check(request):
    return fpsolver.check(SOLVES[request.param](), seed=1)


def test_the_engines_agree(check):
    assert check.agrees
    assert check.summary()["agrees"] is True


@pytest.mark.parametrize("fault", ["gamma", "noise"])
def test_a_fault_in_one_engine_is_caught(check, fault):
    factor = {"gamma": -1, "noise": 1.1}[fault]
    wrong = dataclasses.replace(check.model, **{fault: factor * getattr(check.model, fault)})
    # A short evolution feels the noise only a little, so it needs a larger ensemble.
    n = 400_000 if isinstance(check.solution, fpsolver.History) else None
    mirrored = fault == "gamma" and isinstance(check.solution, fpsolver.PassageTime)
    assert fpsolver.check(check.solution, simulated=wrong, seed=1, n=n).agrees == mirrored


@pytest.mark.parametrize("column", ["pde", "pde_error", "mc", "mc_error"])
@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_only_finite_evidence_agrees(check, column, value):
    assert not dataclasses.replace(check, **{column: np.full(check.pde.size, value)}).agrees


def test_one_particle_gives_no_verdict(check):
    if isinstance(check.solution, fpsolver.Density):  # the simulator fills each of its groups
        assert fpsolver.check(check.solution, n=1, seed=1).n == 256
    else:
        with pytest.raises(ValueError, match="n must be"):
            fpsolver.check(check.solution, n=1, seed=1)


def test_figures_show_both_engines_on_labelled_axes(check):
    for result in (check, check.solution):
        assert all(ax.get_ylabel() for ax in plots.figure(result).axes)
    legends = [ax.get_legend_handles_labels()[1] for ax in plots.figure(check).axes]
    assert any({"PDE", "Monte Carlo"} <= set(labels) for labels in legends)


def test_only_an_evolution_is_animated(check, tmp_path):
    if isinstance(check.solution, fpsolver.History):
        plots.write(check, tmp_path / "film.gif")
        with Image.open(tmp_path / "film.gif") as film:
            assert film.n_frames == len(check.solution)
    else:
        with pytest.raises(ValueError, match="path must end in"):
            plots.write(check, tmp_path / "film.gif")


def test_bins_and_plots_follow_a_sharp_peak():
    model = SearchModel(alpha=0.8, noise=0.01, gamma=-0.6)
    check = fpsolver.compare(model, tol=1e-3, seed=1)
    assert check.agrees
    assert np.diff(check.curves["edges"]).min() < 0.005
    assert min(np.ptp(ax.get_xlim()) for ax in plots.figure(check).axes) < 0.3


def test_own_steering():
    model = SteeredModel(steering=lambda r, z: np.tanh(r) * np.sin(z + 0.4), alpha=1.7, noise=0.4)
    assert fpsolver.compare(model, seed=1, n=1024).agrees


def test_the_joint_test_has_its_stated_false_alarm_rate():
    rng = np.random.default_rng(1)
    mixing = rng.standard_normal((25, 25))
    chances = [
        joint_deviation(rng.standard_normal((256, 25)) @ mixing, np.zeros(25), np.zeros(25))
        for _ in range(1000)
    ]
    assert kstest(chances, "uniform").pvalue > 1e-3


def test_a_searcher_that_hardly_swims_is_checked_and_its_path_is_resolved():
    colloid = SearchModel(alpha=2, noise=1, kappa=0, v0=1e-9, trap=1, diffusion=1)
    check = fpsolver.compare(colloid, seed=1, n=256)
    assert check.agrees
    assert np.diff(check.curves["path_x"]).std() < 0.2 * check.solution.mean_r


def test_a_start_that_was_saved_as_text_cannot_be_checked(tmp_path):
    history = fpsolver.evolve(NOISY, Ring(distance=2, width=0.6), [0.1], tol=1e-2)
    fpsolver.save(history, tmp_path / "history.nc")
    with pytest.raises(ValueError, match=r"^result must .*check it before"):
        fpsolver.check(fpsolver.load(tmp_path / "history.nc"))


@pytest.mark.parametrize("question", ["evolve", "exit"])
def test_a_reset_would_be_another_question_than_the_one_solved(question):
    with pytest.raises(ValueError, match=r"^reset must be False in a check"):
        fpsolver.check(SOLVES[question](), reset=True)

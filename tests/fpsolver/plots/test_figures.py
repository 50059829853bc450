from dataclasses import replace

import numpy as np
import pytest

import fpsolver
from fpsolver import plots

MODEL = fpsolver.SearchModel(alpha=2, noise=0.4)


@pytest.fixture(scope="module")
def swept():
    return fpsolver.sweep("stationary", MODEL, noise=[0.5, 1], workers=0)


def test_round_off_is_neither_drawn_nor_printed_but_is_kept():
    history = fpsolver.evolve(MODEL, fpsolver.Ring(distance=2, width=0.6), [0, 1, 2], tol=1e-2)
    (ax,) = [ax for ax in plots.figure(history).axes if ax.get_ylabel() == "mean sin z"]
    assert np.ptp(ax.get_ylim()) > 10 * history.error
    assert [line.split()[4] for line in str(history).splitlines()[2:5]] == ["0"] * 3
    assert history.table()["mean_sin_z"].any()


def test_a_sweep_of_a_constant_is_drawn_flat(swept):
    ax = fpsolver.plot_sweep(swept).axes[0]  # <r> = 2 at any noise
    assert np.ptp(ax.get_ylim()) > 10 * np.ptp(swept["mean_r"].values)


@pytest.mark.parametrize("selection", ["mean_r2", ["mean_r2"], ["mean_r2", "error"]])
def test_one_variable_of_a_sweep_is_drawn(swept, selection):
    drawn = fpsolver.plot_sweep(swept[selection]).axes[0].lines[0].get_ydata()
    np.testing.assert_allclose(np.array(drawn, dtype=float), 6, rtol=1e-3)


def test_a_path_may_start_at_the_home_folder(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    plots.write(fpsolver.exit_time(MODEL, tol=1e-2), "~/a.svg")
    assert (tmp_path / "a.svg").exists()


def test_a_title_holds_every_term():
    def steering(r, z):  # costs $1 or $\2
        return np.sin(z)

    terms = {"diffusion": 0.1234, "trap": 0.1234, "tumble_rate": 1.234, "tumble_persistence": -0.5}
    model = fpsolver.SteeredModel(
        steering=steering, alpha=1.5, noise=1, arena=5, wall="slide", **terms
    )
    figure = plots.figure(replace(fpsolver.exit_time(MODEL, tol=1e-2), model=model))
    figure.draw_without_rendering()
    assert all(name in figure.get_suptitle() for name in [*terms, "arena", "wall", "steering"])
    title = figure.texts[0].get_window_extent()
    assert 0 < title.x0 < title.x1 < figure.bbox.width


def test_only_a_result_has_a_figure(swept):
    with pytest.raises(ValueError, match="result must be a result"):
        plots.figure(swept)


def test_a_spectrum_shows_tau_only_if_there_is_noise():
    spectrum = fpsolver.spectrum(replace(MODEL, noise=0.1), k=2, tol=1e-2)
    tumbling = replace(spectrum, model=replace(MODEL, noise=0, tumble_rate=1))
    for result, shown in ((spectrum, True), (tumbling, False)):
        assert ("-1 / tau" in result.plot().get_legend_handles_labels()[1]) == shown
        assert ("tau" in str(result)) == shown


@pytest.mark.parametrize("first", [[], [0]])
def test_lags_over_decades_are_logarithmic_and_never_negative(first):
    memory = fpsolver.correlation(MODEL, times=[*first, 0.01, 1, 10], tol=1e-2)
    msd, *others = plots.figure(memory).axes
    assert (msd.get_xscale(), msd.get_yscale()) == ("log", "log")
    assert msd.get_ylim()[0] < 1e-4 < memory.msd[-1] < msd.get_ylim()[1]
    assert all(0 <= ax.get_xlim()[0] <= 0.01 for ax in others)


def test_a_layer_at_a_sliding_wall_leaves_the_bulk_in_sight():
    model = replace(MODEL, noise=1, kappa=0, diffusion=0.005, arena=2, wall="slide")
    density = fpsolver.stationary(model, tol=1e-3)
    whole, peak, *_ = plots.figure(density).axes
    assert whole.get_yscale() == "log" and whole.get_ylim()[0] < density.radial(0.5)
    assert 1.8 < peak.get_xlim()[0] < peak.get_xlim()[1] == 2


def test_a_failed_point_of_a_sweep_is_marked():
    swept = fpsolver.sweep("exit_time", MODEL, tol=[0.1, 0.01, -1], workers=0)
    (mark,) = [x for x in fpsolver.plot_sweep(swept).axes[0].lines if x.get_label() == "no value"]
    assert mark.get_xdata().tolist() == [-1]

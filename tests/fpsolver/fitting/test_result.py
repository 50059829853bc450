import pickle

import numpy as np
import pytest

import fpsolver
from fpsolver.plots.figures import figure
from validation.fitting_tracks import Experiment


@pytest.fixture(scope="module")
def fit():
    tracks = Experiment(1.5, 0.3, 0.3, error=0.1, tracks=4, frames=500).record(1)
    return fpsolver.fit(tracks, "free", arena=(1, 0, 12), seed=1)


def test_a_saved_fit_is_whole(fit, tmp_path):
    fpsolver.save(fit, tmp_path / "fit.nc")
    loaded = fpsolver.load(tmp_path / "fit.nc")
    assert (loaded.model, loaded.summary(), repr(loaded)) == (fit.model, fit.summary(), repr(fit))
    assert (loaded.intervals, loaded.notes) == (fit.intervals, fit.notes)
    assert (loaded.home, loaded.arena, loaded.model.arena) == (fit.home, (1, 0, 12), None)
    np.testing.assert_equal(loaded.curves, fit.curves)
    figure(loaded).savefig(tmp_path / "fit.png", dpi=30)


def test_the_table_has_a_row_for_each_parameter(fit, tmp_path):
    fpsolver.save(fit, tmp_path / "fit.csv")
    header, *rows = (tmp_path / "fit.csv").read_text().splitlines()
    assert header == "parameter,estimate,error,low,high"
    assert {row.split(",")[0]: float(row.split(",")[1]) for row in rows} == fit.estimates


def test_a_fit_cannot_be_changed(fit):
    copy = pickle.loads(pickle.dumps(fit))
    copy.estimates["alpha"] = 0
    assert copy.estimates == fit.estimates
    assert not any(values.flags.writeable for values in (copy.rows, *copy.curves.values()))


def test_the_picture_of_a_right_model_follows_the_tracks(fit):
    curves = fit.curves
    for name in ("z_turning", "r_turning"):
        assert np.all(np.abs(curves[name] - curves[f"{name}_model"]) < 4 * curves[f"{name}_error"])
    assert np.abs(curves["angle_share"] - curves["angle_share_model"]).max() < 0.04
    r = curves["distance"]
    exact = fpsolver.stationary(fit.model).radial(r)
    assert np.abs(curves["distance_density_model"] - exact).sum() * (r[1] - r[0]) < 0.15

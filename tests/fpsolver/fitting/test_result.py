import pickle
from dataclasses import replace

import numpy as np
import pytest

import fpsolver
from fpsolver.fitting.parameters import PARAMETERS, of_the_model
from fpsolver.plots.figures import figure
from fpsolver.prediction.placing import PlacedModel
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
    np.testing.assert_equal(loaded.correlation, fit.correlation)
    assert loaded.estimates_of(["0", "2"]) == fit.estimates_of(["0", "2"])
    figure(loaded).savefig(tmp_path / "fit.png", dpi=30)


def test_an_older_file_tells_its_moving_time_in_a_note(fit):
    dataset = replace(fit, notes=("The 35% of the time spent standing is left out.",)).to_xarray()
    dataset = dataset.drop_vars(["correlation", "influences", "shares"])
    for name in ("moving_share", "moving_share_error", "terms", "match", "names", "logarithmic"):
        del dataset.attrs[name]
    old = fpsolver.Fit.from_xarray(dataset, fit.model)
    assert (old.moving_share, old.correlation, old.walled_model) == (0.65, None, fit.walled_model)
    with pytest.raises(ValueError, match="fit them again"):
        old.estimates_of(["0"])


def test_clock_time_follows_the_unit_of_every_parameter(fit):
    values = of_the_model(dict.fromkeys(PARAMETERS, 0.5))
    model = PlacedModel.of(fit, {**values, "moving_share": 0.25}).model
    for name in values:
        assert getattr(model, name) == 0.5 * 4.0 ** PARAMETERS[name].unit[1], name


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

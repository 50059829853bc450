"""Files of every format must open in every release, with these values."""

import json
from pathlib import Path

import numpy as np
import pytest

import fpsolver
from tests.data.make import BOXED, FIELDS, GAITS, MODEL, TYPED

FOLDER = Path(__file__).parents[2] / "data" / "format_1"

# A solution's values hold to its own accuracy, and a simulation's to their last written digit.
VALUES = [
    ("density", lambda r: [r.mean_r, r(1.3, 0.9), r.tol], [2.9024, 0.07495, 0.01], 2e-3),
    ("steered", lambda r: [r.mean_r, r.radial(1)], [2.0338, 0.36684], 2e-3),
    ("history", lambda r: [r[1].time, r[1].mean_r, r[1](1.3, 0.9)], [1, 2.1376, 0.03778], 2e-3),
    ("spectrum", lambda r: [r.m, *r.eigenvalues], [1, -0.29397 - 1.11686j], 1e-2),
    ("spectrum", lambda r: abs(r.eigenfunction(0, 1.3, 0.9)), 0.1076, 1e-2),
    ("passage", lambda r: [r.mean, r.start, r.radius], [1.9393, 1, 2], 2e-3),
    ("optimum", lambda r: [r.noise, r.mean], [0.2147, 10.147], 2e-2),
    ("comparison", lambda r: [r.solution.mean, r.mc[0], r.agrees], [4.9167, 4.6632, 1], 2e-3),
    ("paths", lambda r: [*r.x[1], r.seed], [-1.8746508, 1.2078088, 0.4680147, 2**70], 2e-7),
    ("stationary_sample", lambda r: [r.mean_r, r.probability[0]], [2.875571, 0.387085], 2e-7),
    ("passage_sample", lambda r: [r.mean, r.unfinished, r.reset], [24.669436, 13, 1], 2e-7),
    ("sweep", lambda r: [*r["noise"].values, *r["mean_r"].values], [0, 0.8, np.nan, 2.9024], 2e-3),
]


@pytest.mark.parametrize(("name", "read", "expected", "accuracy"), VALUES)
def test_a_saved_file_gives_its_values(name, read, expected, accuracy):
    result = fpsolver.load(FOLDER / f"{name}.nc")
    assert read(result) == pytest.approx(expected, rel=accuracy, nan_ok=True)


def test_the_models_come_back():
    assert fpsolver.load(FOLDER / "paths.nc").model == MODEL
    assert "np.sin(z + 0.3)" in fpsolver.load(FOLDER / "steered.nc").model.steering.text


def test_every_kind_has_a_file():
    kinds = {fpsolver.load(path).kind for path in FOLDER.glob("*.nc")}
    assert len(kinds) == 10  # nine results and the sweep


SECOND = [
    ("formula", lambda r: [r.mean_r, r.model == TYPED], [0.9215, 1]),
    ("spot", lambda r: [*r.moments["mean_x"], *r.moments["mean_y"]], [0.71362, 0.14859]),
    ("distribution", lambda r: [r.mean, r.std, r.survival(3.82101)], [5.22721, 4.52404, 0.5]),
    ("escape", lambda r: r.probability, 0.63777),
    ("correlation", lambda r: [r.msd[1], r.heading[1]], [2.96809, 0.29117]),
    ("escape_sample", lambda r: [r.probability, r.n], [0.7, 20]),
    ("correlation_sample", lambda r: [r.msd[1], r.position[1]], [2.83726, 12.53115]),
    ("fit", lambda r: [r.model.alpha, r.errors["kappa"]], [1.56284, 0.15229]),
]


@pytest.mark.parametrize(("name", "read", "expected"), SECOND)
def test_a_file_of_the_second_format_gives_its_values(name, read, expected):
    result = fpsolver.load(FOLDER.with_name("format_2") / f"{name}.nc")
    assert read(result) == pytest.approx(expected, rel=1e-4)


def test_the_second_format_has_a_file_of_every_kind():
    kinds = {fpsolver.load(path).kind for path in FOLDER.with_name("format_2").glob("*.nc")}
    assert len(kinds) == 15  # fourteen results and the sweep


THIRD = FOLDER.with_name("format_3")


@pytest.mark.parametrize(
    ("name", "summary"), json.loads((THIRD / "summaries.json").read_text(encoding="utf-8")).items()
)
def test_a_file_of_the_third_format_gives_the_values_that_were_saved(name, summary):
    loaded = fpsolver.load(THIRD / f"{name}.nc").summary()
    assert {key: loaded[key] for key in summary} == pytest.approx(summary, rel=1e-9, nan_ok=True)


def test_the_third_format_keeps_walls_fields_and_states():
    for name, model in {"boxed": BOXED, "fields": FIELDS, "gaits": GAITS}.items():
        assert fpsolver.load(THIRD / f"{name}.nc").model == model
    assert fpsolver.load(THIRD / "gaits.nc").state("rest").share == pytest.approx(4 / 13)

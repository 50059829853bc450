"""Files of the first format must open in every release, with these values."""

from pathlib import Path

import numpy as np
import pytest

import fpsolver
from tests.data.make import MODEL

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

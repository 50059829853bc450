import dataclasses
import json
import pickle

import numpy as np
import pytest
import xarray
from matplotlib.figure import Figure

import langevin
from langevin.results.base import with_error
from tests.langevin.support import MODEL, with_rests

GAITS = with_rests(dataclasses.replace(MODEL, noise=0.5), 1, 2)
RESULTS = {
    "ensemble": lambda: langevin.simulate(MODEL, 50, times=[0, 1, 1], seed=2**70, reset=True),
    "one path": lambda: langevin.simulate(MODEL, 1, times=np.linspace(0, 5, 50), seed=1),
    "stationary": lambda: langevin.stationary(MODEL, n=256, seed=1),
    "at a wall": lambda: langevin.stationary(
        dataclasses.replace(MODEL, arena=1, wall="slide"), n=256, seed=1
    ),
    "gaits": lambda: langevin.stationary(GAITS, n=256, seed=1),
    "one gait": lambda: langevin.stationary(GAITS, n=256, seed=1).state("rest"),
    "restarts": lambda: langevin.stationary(MODEL, n=256, duration=1, restart_rate=1, seed=1),
    "free": lambda: langevin.correlation(
        dataclasses.replace(MODEL, kappa=0), [1, 2], n=256, seed=1
    ),
    "polygon": lambda: langevin.simulate(
        dataclasses.replace(MODEL, arena=[(1, 0), (2, 0), (1, 1)]), 9, times=1, seed=1
    ),
    "passage": lambda: langevin.exit_time(MODEL, n=100, seed=1),
    "heading": lambda: langevin.exit_time(MODEL, heading=1, n=100, seed=1),
    "escape": lambda: langevin.escape_probability(MODEL, n=100, seed=1),
    "correlation": lambda: langevin.correlation(MODEL, [0, 1, 2], n=256, seed=1),
    "unfinished": lambda: langevin.search_time(MODEL, n=100, max_time=5, seed=1),
    "at the goal": lambda: langevin.return_time(MODEL, start=0, n=2, seed=1),
}


@pytest.fixture(scope="module", params=RESULTS)
def result(request):
    return RESULTS[request.param]()


def test_netcdf_round_trip(result, tmp_path):
    result.to_xarray().to_netcdf(tmp_path / "result.nc")
    dataset = xarray.load_dataset(tmp_path / "result.nc")
    restored = type(result).from_xarray(dataset, result.model)
    assert (restored.summary(), str(restored)) == (result.summary(), str(result))
    np.testing.assert_equal(restored.table(), result.table())
    xarray.testing.assert_identical(restored.to_xarray(), result.to_xarray())


def test_dataset_records_how_it_was_made(result):
    dataset = result.to_xarray()
    made = {
        "kind": result.kind,
        "version": langevin.__version__,
        "dt": result.dt,
        **result.model.to_attrs(),
    }
    assert made.items() <= dataset.attrs.items()
    assert {type(value) for value in dataset.attrs.values()} <= {str, int, float}
    assert set(dataset.dims) <= set(dataset.coords)


def test_a_foreign_or_incomplete_dataset_is_refused(result):
    with pytest.raises(ValueError, match="kind"):
        type(result).from_xarray(xarray.Dataset(), MODEL)
    with pytest.raises(ValueError, match="lacks"):
        type(result).from_xarray(xarray.Dataset(attrs={"kind": result.kind}), MODEL)


def test_frozen_even_after_pickling(result):
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.dt = 1
    for copy in (result, pickle.loads(pickle.dumps(result))):
        arrays = [value for value in vars(copy).values() if isinstance(value, np.ndarray)]
        assert arrays
        assert not any(array.flags.writeable for array in arrays)


def test_summary_and_table_are_plain(result):
    summary = result.summary()
    assert json.loads(json.dumps(summary, allow_nan=False)) == summary
    assert {type(value) for value in summary.values()} <= {str, int, float, bool}
    [shape] = {column.shape for column in result.table().values()}
    assert len(shape) == 1
    assert len(repr(result)) < 200


def test_plot(result):
    ax = Figure().subplots()
    assert result.plot(ax) is ax
    assert ax.has_data() and ax.get_xlabel() and ax.get_ylabel()


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (1.7435, 0.123, "1.74 +- 0.12"),
        (-1e-17, 0.02, "0.000 +- 0.020"),
        (7208.4, 310, "7210 +- 310"),
        (3.14159e-12, 2e-14, "3.142e-12 +- 2e-14"),
    ],
)
def test_no_digits_are_printed_far_below_the_error(value, error, text):
    assert with_error(value, error) == text

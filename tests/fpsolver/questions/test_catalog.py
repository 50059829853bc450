import dataclasses
import inspect

import pytest

import fpsolver
import langevin
from fpsolver.cli.experiment.fit import fit_options
from fpsolver.cli.experiment.reader import reader_options
from fpsolver.model.searchers import WALLS
from fpsolver.questions.options import MODEL, OPTIONS, is_absent


def test_the_options_know_every_term():
    kinds = (fpsolver.SearchModel, fpsolver.SteeredModel, fpsolver.SwitchingModel)
    assert {field.name for kind in kinds for field in dataclasses.fields(kind)} == {*MODEL} - {
        "sigma"
    }
    plain = fpsolver.SteeredModel(steering="sin(z)", alpha=2, noise=1)
    present = {name for name, value in vars(plain).items() if not is_absent(name, value)}
    assert present == {*plain.always_stated}
    assert OPTIONS["wall"].choices == WALLS


def test_fit_has_an_option_for_every_keyword():
    for function, options in [(fpsolver.fit, fit_options), (fpsolver.read_tracks, reader_options)]:
        keywords = {*inspect.signature(function).parameters} - {"tracks", "path", "progress"}
        assert {option.name for option in options()} >= keywords


@pytest.mark.parametrize(
    ("question", "options"),
    [
        ("escape_probability", {"heading": [0, 3], "tol": 1e-2}),
        (langevin.escape_probability, {"inner": [0.2, 0.5], "n": 400, "seed": 1}),
        ("correlation", {"trap": [0.5, 1], "diffusion": 0.5, "times": [1], "tol": 1e-2}),
        (langevin.correlation, {"v0": [1, 2], "times": [1], "n": 256, "seed": 1}),
        ("simulate", {"x": [0, 3], "times": [1], "n": 50, "seed": 1}),
        ("stationary", {"steering": ["2 * sin(z)", "sin(z)"], "tol": 1e-2}),
    ],
)
def test_a_sweep_draws_its_main_answer_with_errors(question, options):
    swept = fpsolver.sweep(question, alpha=2, noise=1, workers=0, **options)
    assert (swept["status"] == "ok").all()
    ax = fpsolver.plot_sweep(swept).axes[0]
    first, second = ax.lines[0].get_ydata()
    assert ax.get_ylabel() in ("probability", "msd", "mean r") and ax.containers[0].has_yerr
    assert abs(first - second) > 0.05

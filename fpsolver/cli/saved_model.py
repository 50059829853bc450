"""--model FILE: the model of a saved result or of a text file, as options."""

import json
from pathlib import Path
from typing import Any

import fpsolver
from fpsolver.cli.spelling import flag
from fpsolver.errors import warn
from fpsolver.model.recording import RecordedFunction
from fpsolver.questions.models import TEXT_FORMATS, model_options, read_model
from fpsolver.questions.options import MODEL
from fpsolver.questions.question import Options
from fpsolver.storage.tables import is_sweep
from fpsolver.sweeps.settings import NESTED, restored
from fpsolver.sweeps.variables import swept_values
from langevin import checks


def saved_options(file: str) -> Options:
    """What the file cannot supply is a ValueError, to be raised unless an option replaces it."""
    if Path(file).suffix.lower() in TEXT_FORMATS:
        return model_options(read_model(Path(file).expanduser()))
    saved = fpsolver.load(file)
    if getattr(saved, "kind", None) == "fpsolver.fit":
        _warn_of_caveats(saved, file)
    options = _of_sweep(saved, file) if is_sweep(saved) else model_options(saved.model)
    for name, value in options.items():
        if isinstance(value, RecordedFunction):
            options[name] = ValueError(
                f"{file} records its {name} as a Python function, which is never run from a file: "
                f"give it as a formula with {flag(name)}"
            )
    return options


def _warn_of_caveats(fit: Any, file: str) -> None:
    if said := " and ".join(fit.caveats):
        left_out = fit.arena is not None or fit.moving_share < 0.99
        advice = ", and use `fpsolver predict` for the wall and clock time" * left_out
        warn(f"the fit in {file} {said}: see its notes with `fpsolver show`{advice}")


def _of_sweep(sweep: Any, file: str) -> Options:
    options: Options = {}
    settings = json.loads(sweep.attrs.get("settings", "{}"))
    for name in MODEL:
        if name in sweep.coords and sweep[name].size > 1:
            options[name] = ValueError(
                f"{file} is a sweep over {sweep[name].size} values of {name}: "
                f"choose with {flag(name)}"
            )
        elif name in sweep.coords:
            options[name] = swept_values(sweep, name)[0]
        elif name in sweep.attrs:
            # The settings hold a formula itself, but only a fingerprint of a function.
            value = sweep.attrs[name]
            is_function = isinstance(value, str) and settings.get(name) != value
            options[name] = RecordedFunction(value) if is_function else checks.scalar(value)
    options |= {name: restored(name, settings[name]) for name in NESTED if name in settings}
    for dimension, (name, key) in json.loads(sweep.attrs.get("entries", "{}")).items():
        lacking = ValueError(f"{file} is a sweep over {dimension}: choose with {flag(name)}")
        options[name][key if isinstance(key, str) else tuple(key)] = lacking
    return options

"""What a sweep records of its request, so that it resumes only the same one."""

import hashlib
import json
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from fpsolver import checks
from fpsolver.model.recording import function_text
from fpsolver.storage.tables import SWEEP
from fpsolver.sweeps.plan import Plan
from fpsolver.version import __version__

if TYPE_CHECKING:
    from xarray import Dataset

_PROBES = 2**17
_GOLDEN = (5**0.5 - 1) / 2


def attributes(plan: Plan) -> dict[str, Any]:
    """Each fixed option under its own name, and all of them in the text `settings`."""
    request = {"version": __version__, "question": plan.question, "method": plan.method}
    exact = {name: _comparable(name, value) for name, value in plan.fixed.items()}
    readable = {name: _readable(value, exact[name]) for name, value in plan.fixed.items()}
    settings = json.dumps(request | dict(sorted(exact.items())))
    return {"kind": SWEEP, **request, **readable, "settings": settings}


def difference(saved: "Dataset", plan: Plan, attrs: dict[str, Any]) -> str | None:
    """The first way in which a saved sweep is not the planned one."""
    then, now = json.loads(saved.attrs["settings"]), json.loads(attrs["settings"])
    then |= {name: saved[name].values.tolist() for name in saved.coords}
    now |= plan.axes
    for name in now | then:
        if then.get(name) != now.get(name):
            if name in ("steering", "initial"):
                return f"its {name} is another"
            return f"its {name} is {_brief(then.get(name))}, not {_brief(now.get(name))}"
    return None


def _brief(value: Any) -> str:
    text = "the default" if value is None else str(value)
    return text if len(text) <= 50 else f"{text[:25]}...{text[-22:]}"


def _readable(value: Any, exact: Any) -> float | int | str:
    if callable(value):
        return function_text(value)
    return (
        json.dumps(exact)
        if isinstance(exact, list)
        else int(exact)
        if isinstance(exact, bool)
        else exact
    )


def _comparable(name: str, value: Any) -> Any:
    if callable(value):
        return _behaviour(name, value)
    if name == "steering":
        raise ValueError(f"steering must be a function of (r, z), got {value!r}")
    if name == "initial":
        if not isinstance(value, tuple | list):
            raise ValueError("initial must be a density of (r, z), or a tuple (x, y, theta)")
        return [_digest(checks.array(name, part)) for part in value]
    return value


def _behaviour(name: str, function: Callable[[Any, Any], Any]) -> str:
    """A function's values at fixed points. Its text would miss closures, globals and helpers."""
    share = (np.arange(_PROBES) + 0.5) / _PROBES
    r = (share / (1 - share)) ** 2  # from 1e-11 to 1e11, and densest near 1
    z = 2 * np.pi * (np.arange(_PROBES) * _GOLDEN % 1 - 0.5)
    values = checks.field(name, function, r, z, finite=False)
    # Single precision hides the last bits, which differ between processors.
    mantissa, exponent = np.frexp(np.nan_to_num(values))
    return _digest(np.ldexp(mantissa.astype(np.float32).astype(float) / 2, exponent))


def _digest(values: Any) -> str:
    return "sha256:" + hashlib.sha256((values + 0.0).astype("<f8").tobytes()).hexdigest()[:32]

"""What a sweep records of its request, so that it resumes only the same one."""

import hashlib
import json
from typing import TYPE_CHECKING, Any

from fpsolver.model.recording import RecordedFunction, function_attrs
from fpsolver.model.starts import Spot
from fpsolver.storage.tables import SWEEP
from fpsolver.sweeps.fingerprint import Fingerprint, functions_in
from fpsolver.sweeps.plan import Plan
from fpsolver.sweeps.variables import swept_values
from fpsolver.version import __version__
from langevin import checks

if TYPE_CHECKING:
    from xarray import Dataset

NESTED = ("parameters", "states", "rates")
_FUNCTION = "a function"


def attributes(plan: Plan, laws: dict[str, Fingerprint]) -> dict[str, Any]:
    """Each fixed option under its own name, and all of them in `settings` and `fingerprints`."""
    request = {"version": __version__, "question": plan.question, "method": plan.method}
    exact = {name: _comparable(name, value) for name, value in plan.fixed.items()}
    readable = {name: _readable(value) for name, value in exact.items()}
    for name in laws:
        readable |= function_attrs(name, functions_in(plan.fixed)[name])
    texts = {"settings": json.dumps(request | dict(sorted(exact.items())))}
    if plan.entries:
        texts["entries"] = json.dumps(plan.entries)
    if laws:
        texts["fingerprints"] = json.dumps(laws, sort_keys=True)
    return {"kind": SWEEP, **request, **readable, **texts}


def difference(saved: "Dataset", plan: Plan, attrs: dict[str, Any]) -> str | None:
    """The first way in which a saved sweep is not the planned one."""
    then, now = json.loads(saved.attrs["settings"]), json.loads(attrs["settings"])
    then |= {name: swept_values(saved, str(name)) for name in saved.coords}
    now |= plan.axes
    for name in now | then:
        if then.get(name) != now.get(name):
            if name == "initial":
                return f"its {name} is another"
            return f"its {name} is {_brief(then.get(name))}, not {_brief(now.get(name))}"
    for name, fields in json.loads(saved.attrs.get("fingerprints", "{}")).items():
        if not Fingerprint(*fields).matches(name, functions_in(plan.fixed)[name]):
            return f"its {name} is another"
    return None


def _brief(value: Any) -> str:
    text = "the default" if value is None else str(value)
    return text if len(text) <= 50 else f"{text[:25]}...{text[-22:]}"


def _readable(exact: Any) -> Any:
    if isinstance(exact, list | dict):
        return json.dumps(exact)
    return int(exact) if isinstance(exact, bool) else exact


def _comparable(name: str, value: Any) -> Any:
    if callable(value):
        return _FUNCTION
    if name == "rates":
        return sorted([*pair, rate] for pair, rate in value.items())
    if name == "states":
        return {
            state: {k: _comparable(k, v) for k, v in own.items()} for state, own in value.items()
        }
    if isinstance(value, Spot):
        return repr(value)
    if name == "initial":
        if not isinstance(value, tuple | list) and not getattr(value, "ndim", 0):
            raise ValueError("initial must be a density of (r, z), a Spot or a tuple (x, y, theta)")
        return [_digest(checks.array(name, part)) for part in value]
    return value


def restored(name: str, setting: Any) -> Any:
    """One of the `NESTED` options, from its form in `settings`."""
    if name == "rates":
        return {(source, target): rate for source, target, rate in setting}
    if name == "states":
        return {
            state: {k: RecordedFunction(v) if v == _FUNCTION else v for k, v in own.items()}
            for state, own in setting.items()
        }
    return setting


def _digest(values: Any) -> str:
    return "sha256:" + hashlib.sha256((values + 0.0).astype("<f8").tobytes()).hexdigest()[:32]

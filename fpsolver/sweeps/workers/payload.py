"""Sending a sweep's fixed options to workers, each of which proves that it got the same law."""

import contextlib
import functools
import os
import pickle
import secrets
import site
import sys
import sysconfig
from collections.abc import Callable
from dataclasses import dataclass, field
from types import ModuleType
from typing import Any

import cloudpickle

import fpsolver
from fpsolver.sweeps.fingerprint import Fingerprint, functions_in
from fpsolver.sweeps.plan import Plan
from fpsolver.sweeps.point import UNFIT, UnfitWorkerError, passing_fault, run_point


@dataclass(frozen=True)
class _Payload:
    """pickles: the options with the user's own modules inside, and with only their names."""

    token: str
    sender: int = field(compare=False)
    pickles: tuple[bytes, ...] = field(compare=False)
    laws: dict[str, Fingerprint] = field(compare=False)


def worker_task(plan: Plan, laws: dict[str, Fingerprint]) -> Callable[[dict[str, Any]], Any]:
    """A function from a point to the fields of its outcome."""
    payload = _Payload(secrets.token_hex(8), os.getpid(), _pickles(plan.fixed, bool(laws)), laws)
    opener = functools.partial(_unpickled, payload)
    job = pickle.dumps(functools.partial(run_point, plan.question, plan.method, opener))
    version, unfit = fpsolver.__version__, UNFIT

    # A nested function travels as code, so it runs whichever version the worker has.
    def task(point: dict[str, Any]) -> tuple[Any, ...]:
        import fpsolver

        if fpsolver.__version__ != version:
            reason = f"a worker has fpsolver {fpsolver.__version__}, and this process {version}"
            return unfit, f"{reason}: install the same version, and restart the workers", {}
        return tuple(pickle.loads(job)(point))

    return task


def _pickles(options: dict[str, Any], has_functions: bool) -> tuple[bytes, ...]:
    """Made once, so that a problem shows here and not on a worker."""
    try:
        by_name = cloudpickle.dumps(options)
    except Exception as error:
        raise ValueError(
            f"steering and every other function must be fit to send to a worker ({error}); "
            "or set workers=0"
        ) from error
    # A worker that imported the user's module would miss what has changed in it since.
    with contextlib.suppress(Exception), contextlib.ExitStack() as stack:
        for module in _own_modules() if has_functions else []:
            cloudpickle.register_pickle_by_value(module)
            stack.callback(cloudpickle.unregister_pickle_by_value, module)
        return tuple(dict.fromkeys([cloudpickle.dumps(options), by_name]))
    return (by_name,)


def _own_modules() -> list[ModuleType]:
    """Those that were not installed, apart from this project's and any already sent as code."""
    folders = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    installed = tuple(os.path.join(folder, "") for folder in folders)
    skipped = {"fpsolver", "langevin", "__main__", *cloudpickle.list_registry_pickle_by_value()}
    return [
        module
        for name, module in list(sys.modules.items())
        if type(module) is ModuleType
        and vars(module).get("__name__") == name
        and not {name, name.partition(".")[0]} & skipped
        and (path := str(vars(module).get("__file__"))).endswith(".py")
        and not path.startswith(installed)
    ]


@functools.lru_cache(maxsize=1)
def _unpickled(payload: _Payload) -> dict[str, Any]:
    """The options from the first pickle that gives the caller's laws, once for each sweep."""
    # In the sender itself, loading a class as code would overwrite the user's own.
    errors: list[Exception] = []
    for pickled in payload.pickles[:: -1 if os.getpid() == payload.sender else 1]:
        try:
            options: dict[str, Any] = pickle.loads(pickled)
            for name, law in payload.laws.items():
                if not law.matches(name, functions_in(options)[name]):
                    raise ValueError(f"its {name} gives other values than in this process")
            return options
        except Exception as error:
            errors.append(error)
    if passing_fault(errors[0]):
        raise errors[0]
    raise UnfitWorkerError(
        f"a worker does not have the same law: {errors[0]}. Make the function depend only on its "
        "arguments and its own variables, or set workers=0"
    )

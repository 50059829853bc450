"""Everything about one kind of result is found by its name.

A result of kind "fpsolver.density" is defined in results/density.py, drawn by plots/density.py and
checked by crosscheck/density.py. What is made from tracks lies one folder deeper, in experiment/.
"""

import pkgutil
from importlib import import_module
from types import ModuleType
from typing import Any

_PACKAGES = ("fpsolver", "langevin")
_EXPERIMENT = "experiment"


def module_for(kind: str, folder: str) -> ModuleType | None:
    """The module in `folder` of the kind's package that has the kind's name, if there is one.

    The kind may come from a file, so it only chooses among the modules that the folder holds.
    """
    package, _, name = kind.partition(".")
    if package not in _PACKAGES:
        return None
    parent = import_module(f"{package}.{folder}")
    if name not in _names_in(parent) and _EXPERIMENT in _names_in(parent):
        parent = import_module(f"{parent.__name__}.{_EXPERIMENT}")
    return import_module(f"{parent.__name__}.{name}") if name in _names_in(parent) else None


def _names_in(folder: ModuleType) -> list[str]:
    return [module.name for module in pkgutil.iter_modules(folder.__path__)]


def result_class(kind: str) -> Any:
    """The class of the results of this kind, or None."""
    module = module_for(kind, "results")
    classes = [each for each in vars(module).values() if isinstance(each, type)] if module else []
    return next((each for each in classes if vars(each).get("kind") == kind), None)


def kind_of(value: object) -> str:
    """The kind of a result, and "" for anything else."""
    kind = getattr(type(value), "kind", None)
    return kind if isinstance(kind, str) and result_class(kind) else ""

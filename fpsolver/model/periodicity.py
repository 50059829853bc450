"""Moved to `langevin.checks.periodicity`."""

from typing import Any

from langevin.checks.functions import UserFunction
from langevin.checks.periodicity import ANGLES as ANGLES
from langevin.checks.periodicity import require_periodic
from langevin.checks.periodicity import warn_if_cut as warn_if_cut


def is_periodic(name: str, function: Any, r: Any) -> bool:
    require_periodic(UserFunction(name, function), r)
    return True

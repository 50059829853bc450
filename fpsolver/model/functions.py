"""Moved to `langevin.checks.functions`."""

from typing import Any

from langevin.checks.functions import SINGLE_PRECISION as SINGLE_PRECISION
from langevin.checks.functions import checked
from langevin.checks.functions import evaluate as evaluate
from langevin.checks.functions import probe as probe


def with_fixed_scale(name: str, function: Any, r: Any, z: Any) -> Any:
    return checked(name, function, r, z, any_scale=True)

"""One point, as a worker computes it."""

import pickle
import warnings
from typing import Any, NamedTuple

import cloudpickle

from fpsolver.errors import ToleranceWarning
from fpsolver.questions.asking import ask
from fpsolver.questions.catalog import QUESTIONS
from fpsolver.questions.verdict import verdict

_LONGEST_REASON = 300


class Outcome(NamedTuple):
    status: str
    reason: str
    values: dict[str, Any]


def packed(fixed: dict[str, Any]) -> bytes:
    """Packed once, lambdas included, so that a problem shows here and not on a worker."""
    try:
        return cloudpickle.dumps(fixed)
    except Exception as error:
        raise ValueError(
            f"steering and initial must be fit to send to a worker ({error}); or set workers=0"
        ) from error


def run_point(
    question: str, method: str, fixed: bytes | dict[str, Any], point: dict[str, Any]
) -> Outcome:
    """Uses one thread, since the other points fill the other cores."""
    # The status speaks instead. `catch_warnings` would not be safe among a worker's threads.
    for category in (ToleranceWarning, RuntimeWarning):
        warnings.filterwarnings("ignore", category=category)
    try:
        options = pickle.loads(fixed) if isinstance(fixed, bytes) else fixed
        result = ask(QUESTIONS[question], method, options | point, threads=1)
        values = {k: v.item() if hasattr(v, "item") else v for k, v in result.summary().items()}
        return Outcome(*verdict(result), values)
    except MemoryError:
        return Outcome("crashed", "it ran out of memory", {})
    except Exception as error:
        named = "" if isinstance(error, ValueError) else f"{type(error).__name__}: "
        return Outcome("failed", " ".join(f"{named}{error}".split())[:_LONGEST_REASON], {})

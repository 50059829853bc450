"""What a result keeps of a user's function: its text, which is never run."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NoReturn


def function_text(function: Callable[..., Any]) -> str:
    """The source of a function where Python has it, or else its name."""
    try:
        return inspect.getsource(function).strip()
    except (OSError, TypeError):
        return getattr(function, "__qualname__", None) or repr(function)


@dataclass(frozen=True)
class RecordedFunction:
    """Stands in for the function in a result that was loaded from a file."""

    text: str

    def __repr__(self) -> str:
        return self.text

    def __call__(self, r: Any, z: Any) -> NoReturn:
        raise ValueError(
            "it was loaded from a file as text and is never run; pass the function itself"
        )

"""Numbers as they are printed: with the digits that their errors support, and no more."""

import math
import re
from collections.abc import Mapping

_MOST_DIGITS = 7
_LONGEST_TEXT = 48  # fits the narrowest figure
_PLAIN = range(-4, 7)  # the powers of ten that read well without an exponent


def rounded(value: float, error: float) -> str:
    """`value` down to the second digit of its absolute `error`: 1.2346 for 1.23456 +- 0.002."""
    if not (0 < error < math.inf and math.isfinite(value)):
        return f"{value:z.{_MOST_DIGITS}g}"
    if abs(value) < error / 10:
        return "0"
    last = _power(error) - 1
    value = round(float(value), -last)
    first = _power(value)
    last = max(last, first - _MOST_DIGITS + 1)
    return f"{value:.{max(-last, 0)}f}" if first in _PLAIN else f"{value:.{first - last}e}"


def with_error(value: float, error: float) -> str:
    return f"{rounded(value, error)} +- {rounded(error, error)}"


def _power(value: float) -> int:
    return int(f"{value:e}".partition("e")[2])


def brief(model: object) -> str:
    """A model's repr without the long tails of computed values, such as those of a fit."""
    return re.sub(
        r"(?<=\w=)-?\d+\.\d{7,}(e[-+]\d+)?", lambda match: f"{float(match[0]):.6g}", repr(model)
    )


def parameter_text(parameters: Mapping[str, object], digits: int = 6) -> str:
    """Parameters in one line, as in "alpha = 2, wall = slide". A long text is cut short."""
    texts = {
        name: f"{value:.{digits}g}" if isinstance(value, float) else " ".join(str(value).split())
        for name, value in parameters.items()
    }
    return ", ".join(
        f"{name} = {text if len(text) <= _LONGEST_TEXT else text[: _LONGEST_TEXT - 3] + '...'}"
        for name, text in texts.items()
    )

"""A function of (r, z) typed as text. The text is parsed here, and never handed to Python."""

import difflib
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, NoReturn

import numpy as np

from fpsolver.model.frozen import FrozenMapping
from langevin import checks

LONGEST = 1000  # characters
DEEPEST = 40  # levels of brackets, signs and powers; far within Python's limit on recursion


class _Operation(NamedTuple):
    function: Callable[..., Any]
    arguments: int


_Step = float | str | _Operation  # a number, a variable, or what to do with the last values

_VARIABLES = ("r", "z")
_CONSTANTS = {"pi": math.pi, "e": math.e}
_PLAIN = "sin cos tan sinh cosh tanh exp expm1 log log2 log10 log1p sqrt abs sign floor ceil"
_INVERSES = ("sin", "cos", "tan", "sinh", "cosh", "tanh")
_FUNCTIONS = {
    **{name: _Operation(getattr(np, name), 1) for name in _PLAIN.split()},
    **{a + f: _Operation(getattr(np, "arc" + f), 1) for a in ("arc", "a") for f in _INVERSES},
    **dict.fromkeys(("arctan2", "atan2"), _Operation(np.arctan2, 2)),
    **dict.fromkeys(("min", "minimum"), _Operation(np.minimum, 2)),
    **dict.fromkeys(("max", "maximum"), _Operation(np.maximum, 2)),
    **dict.fromkeys(("pow", "power"), _Operation(np.power, 2)),
    "mod": _Operation(np.mod, 2),
    "hypot": _Operation(np.hypot, 2),
    "clip": _Operation(np.clip, 3),
    "where": _Operation(np.where, 3),
}
_COMPARISONS = {"<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal}
_LEVELS: tuple[dict[str, Any], ...] = (  # from the loosest binding to the tightest
    _COMPARISONS,
    {"+": np.add, "-": np.subtract},
    {"*": np.multiply, "/": np.divide, "%": np.mod},
)
_HINTS = {
    "^": "write a power as **",
    **dict.fromkeys(("if", "else"), "write where(condition, a, b)"),
    **dict.fromkeys(("and", "&"), "multiply the conditions, as in (r > 1) * (z > 0)"),
    **dict.fromkeys(("or", "|"), "write max(r > 1, z > 0)"),
    **dict.fromkeys(("np", "numpy", "math"), "leave out the module, as in sin(z)"),
    **dict.fromkeys(("lambda", "def", "="), "write only the expression in r and z"),
    "ln": "write log",
    "square": "write a power as **",
    "heaviside": "write a comparison, as in (r > 1)",
    **dict.fromkeys("\N{MINUS SIGN}\N{EN DASH}", "write the keyboard's minus sign, -"),
    **dict.fromkeys("\N{MIDDLE DOT}\N{MULTIPLICATION SIGN}", "write * to multiply"),
    "\N{GREEK SMALL LETTER PI}": "write pi",
}
_TOKEN = re.compile(
    r"(?P<number>([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?)|(?P<name>[^\W\d]\w*)|\*\*|[<>]=|\S"
)


@dataclass(frozen=True)
class Formula:
    """A function of (r, z) from text such as "tanh(r) * sin(z + 0.3)".

    text: numbers, r, z, pi and e; + - * / % ** and brackets; < <= > >=, which give 1 or 0; and
        sin, cos, tan, sinh, cosh, tanh, their inverses (arcsin or asin, and so on), arctan2, hypot,
        exp, expm1, log, log2, log10, log1p, sqrt, abs, sign, floor, ceil, min(a, b), max(a, b),
        pow(a, b), mod(a, b), clip(x, low, high) and where(condition, a, b).
    name: the argument that the text was passed as, for errors.
    parameters: further names that the text may use, with their numbers.
    variables: "r" for a function of r alone.
    """

    text: str
    name: str = field(default="steering", compare=False)
    parameters: Mapping[str, float] = FrozenMapping()
    variables: str = field(default="rz", compare=False)
    _steps: tuple[_Step, ...] = field(init=False, compare=False)

    def __post_init__(self) -> None:
        if not isinstance(self.text, str):
            raise ValueError(f"{self.name} must be a formula in r and z, got {self.text!r}")
        if len(self.text) > LONGEST:
            raise ValueError(
                f"{self.name} must be at most {LONGEST} characters long, got {len(self.text)}"
            )
        object.__setattr__(self, "text", str(self.text))
        object.__setattr__(self, "_steps", _Parser(self).parse())
        used = {name: value for name, value in self.parameters.items() if name in self.names}
        object.__setattr__(self, "parameters", FrozenMapping(used))

    @property
    def names(self) -> set[str]:
        """The variables and parameters that it uses."""
        return {step for step in self._steps if isinstance(step, str)}

    def __repr__(self) -> str:
        return repr(self.text)

    def __str__(self) -> str:
        return self.text

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.text, self.name, self.parameters, self.variables)

    def __call__(self, r: Any, z: Any = 0.0) -> Any:
        variables = {"r": np.asarray(r, dtype=float), "z": np.asarray(z, dtype=float)}
        values = {**self.parameters, **variables}
        stack: list[Any] = []
        with np.errstate(all="ignore"):  # all is in floats, so 9**9**9 is merely infinite
            for step in self._steps:
                if isinstance(step, _Operation):
                    value = step.function(*stack[-step.arguments :])
                    stack[-step.arguments :] = [np.asarray(value, dtype=float)]
                else:
                    stack.append(values[step] if isinstance(step, str) else step)
        return np.full(np.broadcast(*variables.values()).shape, stack[0])[()]


def checked_parameters(parameters: object) -> FrozenMapping[str, float]:
    """Numbers under names that a formula can use."""
    if parameters is None:
        return FrozenMapping()
    if not isinstance(parameters, Mapping):
        raise ValueError(
            "parameters must map names to numbers, as in {'k': 1.2}, "
            f"got {checks.shown(parameters)}"
        )
    for name in parameters:
        is_name = isinstance(name, str) and name.isidentifier() and _TOKEN.fullmatch(name)
        if not is_name or name in (*_VARIABLES, *_CONSTANTS, *_FUNCTIONS):
            raise ValueError(
                "parameters must have names of letters and digits, other than r, z, pi, e and "
                f"the functions, got {checks.shown(name)}"
            )
    return FrozenMapping(
        (str(name), checks.number(f"parameters[{name!r}]", value))
        for name, value in parameters.items()
    )


class _Token(NamedTuple):
    text: str
    kind: str | None
    column: int


class _Parser:
    """Recursive descent, with Python's precedence. Each rule returns its steps in postfix order."""

    def __init__(self, formula: Formula) -> None:
        text = self.text = formula.text
        self.name, self.depth = formula.name, 0
        self.names = [*formula.variables, *formula.parameters, *_CONSTANTS]
        found = [_Token(m[0], m.lastgroup, m.start()) for m in _TOKEN.finditer(text)]
        self.tokens = [_Token("", None, len(text)), *reversed(found)]

    @property
    def next(self) -> _Token:
        return self.tokens[-1]

    def parse(self) -> tuple[_Step, ...]:
        steps = self.operations(0)
        self.expect("", "an operator")
        return tuple(steps)

    def operations(self, level: int) -> list[_Step]:
        if level == len(_LEVELS):
            return self.factor()
        steps, middle = self.operations(level + 1), None
        while self.next.text in _LEVELS[level]:
            operation = _Operation(_LEVELS[level][self.tokens.pop().text], 2)
            right = self.operations(level + 1)
            if middle is None:
                steps = [*steps, *right, operation]
            else:  # a < b < c is (a < b) * (b < c)
                steps = [*steps, *middle, *right, operation, _Operation(np.multiply, 2)]
            middle = right if _LEVELS[level] is _COMPARISONS else None
            if len(steps) > 2 * LONGEST:
                self.fail(self.next, "there are too many comparisons in a row")
        return steps

    def factor(self) -> list[_Step]:
        self.depth += 1
        if self.depth > DEEPEST:
            self.fail(self.next, f"it is nested more than {DEEPEST} deep")
        if self.next.text in ("+", "-"):
            sign = np.negative if self.tokens.pop().text == "-" else np.positive
            steps = [*self.factor(), _Operation(sign, 1)]
        else:
            steps = self.operand()
            if self.next.text == "**":
                self.tokens.pop()
                steps = [*steps, *self.factor(), _Operation(np.power, 2)]
        self.depth -= 1
        return steps

    def operand(self) -> list[_Step]:
        token = self.tokens.pop()
        if token.kind == "number":
            if not math.isfinite(float(token.text)):
                self.fail(token, "this number is too large")
            return [float(token.text)]
        if token.text in self.names:
            return [_CONSTANTS.get(token.text, token.text)]
        if token.text in _FUNCTIONS:
            return self.call(token)
        if token.kind == "name":
            close = difflib.get_close_matches(token.text.lower(), [*self.names, *_FUNCTIONS], 1)
            advice = f"use {', '.join(self.names)} and numbers, or name it in parameters"
            advice = f"did you mean {close[0]}?" if close else advice
            if self.next.text == "(" and not close:
                advice = f"the functions include {', '.join(_PLAIN.split())}, min, max and where"
            self.fail(token, f"the name {token.text[:20]!r} is unknown; {advice}")
        if token.text != "(":
            self.fail(token, "expected a number, r, z, a function or '('")
        steps = self.operations(0)
        self.expect(")", "')'")
        return steps

    def call(self, function: _Token) -> list[_Step]:
        operation, steps = _FUNCTIONS[function.text], []
        usage = f"{function.text}({', '.join('abc'[: operation.arguments])})"
        for mark in "(" + "," * (operation.arguments - 1):
            self.expect(mark, f"{mark!r}, as in {usage}")
            steps += self.operations(0)
        self.expect(")", f"')', as in {usage}")
        return [*steps, operation]

    def expect(self, text: str, wanted: str) -> None:
        token = self.tokens.pop()
        if token.text != text:
            is_operand = text != "(" and (token.kind or token.text == "(")
            self.fail(token, "write * to multiply" if is_operand else f"expected {wanted}")

    def fail(self, token: _Token, problem: str) -> NoReturn:
        before, after = self.text[: token.column][-30:], self.text[token.column :][:30]
        place = f"at character {token.column + 1}" if token.text else "at its end"
        raise ValueError(
            f"{self.name} is not a valid formula {place}, {f'{before} >>>{after}'.strip()!r}: "
            f"{_HINTS.get(token.text, problem)}"
        )

import importlib
import pickle

import numpy as np
import pytest

from fpsolver.model import recording
from fpsolver.model.formula import Formula

r, z = np.linspace(0.1, 3, 7)[:, None], np.linspace(-3, 3, 5)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("tanh(r) * sin(z + 0.3)", np.tanh(r) * np.sin(z + 0.3)),
        ("-r**2 + 2**-z - 2**3**2", -(r**2) + 2**-z - 512),
        ("r - z - 1 / 2 / 4 * 3", r - z - 0.375),
        (" 1.5e-1*.5\n+ 2.*e + z % pi", 0.075 + 2 * np.e + z % np.pi + 0 * r),
        ("(r > 1) + (z >= 0) - (1 < r <= 2)", 1.0 * (r > 1) + (z >= 0) - ((r > 1) & (r <= 2))),
        ("where(r < 1, min(r, z), atan2(z, r))", np.where(r < 1, np.fmin(r, z), np.arctan(z / r))),
        ("pow(r, 2) - power(2, z) + mod(z, 2)", r**2 - 2**z + z % 2),
        ("2", 2 + 0 * r * z),
        ("9**9**9**9", np.inf + 0 * r * z),
        ("+".join(["r"] * 500), 500 * r + 0 * z),
    ],
)
def test_a_formula_means_what_numpy_would(text, expected):
    assert Formula(text)(r, z) == pytest.approx(expected)


def test_a_formula_is_a_value():
    formula = Formula("r * z")
    assert pickle.loads(pickle.dumps(formula)) == formula != Formula("r + z")
    assert len({formula, Formula("r * z", "tumble_rate")}) == 1
    assert formula(2, 3) == 6


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("r^2", r"character 2, 'r >>>\^2': write a power as \*\*"),
        ("2r", r"character 2.*write \* to multiply"),
        ("np.sin(z)", "leave out the module"),
        ("sinn(z)", "'sinn' is unknown; did you mean sin"),
        ("k * sin(z)", "'k' is unknown"),
        ("sin(z", r"at its end.*expected '\)'"),
        ("sin z", r"as in sin\(a\)"),
        ("max(r)", r"as in max\(a, b\)"),
        ("r +\n* z", "character 5"),
        ("", "expected a number"),
        ("1e999", "too large"),
        ("\N{MINUS SIGN}sin(z)", "keyboard's minus sign"),
        ("square(r)", "write a power"),
        ("r.real", "character 2"),
        ("__import__('os')", "unknown"),
        ("(" * 400 + "r" + ")" * 400, "nested"),
        ("-" * 900 + "r", "nested"),
        ("(1<" * 30 + "r" + "<1)" * 30, "too many comparisons"),
        ("r+" * 10**5, "at most 1000"),
    ],
    ids=lambda value: value[:12],
)
def test_a_typing_error_is_pointed_at(text, words):
    with pytest.raises(ValueError, match=f"^tumble_rate .*{words}") as caught:
        Formula(text, "tumble_rate")
    assert "\n" not in str(caught.value)


def test_only_a_formula_is_loaded_as_one():
    formula, lookalike = Formula("sin(z)"), recording.RecordedFunction("sin(z)")
    for function in (formula, lookalike):
        attrs = recording.function_attrs("steering", function)
        assert attrs["steering"] == "sin(z)"
        assert recording.function_from_attrs("steering", attrs) == function


@pytest.mark.parametrize("edited", ["def law(r, z):\n    return r - z\n", "def law(r, (", ""])
def test_an_edited_source_is_not_recorded(tmp_path, monkeypatch, edited):
    source = "def law(r, z):\n    return r + z"
    (tmp_path / "edited_law.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    module = importlib.reload(importlib.import_module("edited_law"))
    seen, unseen = module.law, importlib.reload(module).law
    assert recording.function_text(seen) == source
    (tmp_path / "edited_law.py").write_text(edited)
    assert recording.function_text(seen) == source
    assert recording.function_text(unseen).startswith("law")

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import fpsolver
import langevin

ROOT = Path(__file__).parent.parent
LAYERS = [
    "model",
    "discretization",
    "geometry",
    "numerics",
    "theory",
    "results",
    "solvers",
    "crosscheck",
]


def imports(folder):
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from (f"{node.module}.{alias.name}" for alias in node.names)


def starting_with(folder, *prefixes):
    return sorted(name for name in imports(folder) if name.startswith(prefixes))


def test_the_simulator_is_independent():
    assert starting_with("langevin", "fpsolver", "validation") == []
    assert starting_with("fpsolver", "validation") == []


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_each_layer_imports_only_those_below(layer):
    above = [f"fpsolver.{name}" for name in LAYERS[LAYERS.index(layer) + 1 :]]
    assert starting_with(f"fpsolver/{layer}", "langevin", "fpsolver.cli", *above) == []


def test_the_solvers_use_no_closed_form():
    assert starting_with("fpsolver/solvers", "fpsolver.theory") == []


def test_every_public_name_loads_without_numba():
    program = (
        "import sys, fpsolver; [getattr(fpsolver, name) for name in fpsolver.__all__];"
        "fpsolver.stationary(fpsolver.SearchModel(alpha=2, noise=1));"
        "sys.exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0


def test_both_packages_have_one_version():
    assert fpsolver.__version__ == langevin.__version__

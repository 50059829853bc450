import ast
import graphlib
import inspect
import subprocess
import sys
from pathlib import Path

import pytest

import fpsolver
import langevin
from fpsolver import kinds

ROOT = Path(__file__).parent.parent
LAYERS = [
    *("model", "discretization", "geometry", "numerics", "theory", "results", "solvers"),
    *("crosscheck", "storage", "tracks", "prediction", "fitting", "groups", "plots"),
    *("questions", "sweeps", "cli"),
]
# A method such as `result.plot()` or `fit.score()` hands over to a later layer when it is called.
HAND_OVERS = [
    ("fpsolver.results.base", "fpsolver.plots."),
    ("fpsolver.tracks.tracks", "fpsolver.plots."),
    ("fpsolver.results.fit", "fpsolver.prediction."),
]
NO_PHYSICS = ("langevin.checks", "langevin.errors", "langevin.model")
MOST_MODULES = 13


def modules(package):
    paths = (path.relative_to(ROOT) for path in (ROOT / package).rglob("*.py"))
    return {".".join(p.with_suffix("").parts).removesuffix(".__init__"): ROOT / p for p in paths}


MODULES = modules("fpsolver") | modules("langevin") | modules("validation")


def imported_by(path):
    """The project's modules that a file imports, inside its functions too."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in MODULES else node.module for name in names)


def hands_over(name, other):
    return any(name == source and other.startswith(target) for source, target in HAND_OVERS)


IMPORTS = {
    name: {other for other in imported_by(path) if other in MODULES and not hands_over(name, other)}
    for name, path in MODULES.items()
}


def links(source, *targets):
    def within(name, folder):
        return f"{name}.".startswith(f"{folder}.")

    pairs = ((name, other) for name in IMPORTS if within(name, source) for other in IMPORTS[name])
    return sorted(pair for pair in pairs if any(within(pair[1], target) for target in targets))


def test_the_simulator_is_independent():
    assert links("langevin", "fpsolver", "validation") == []
    assert links("fpsolver", "validation") == []


def test_every_folder_is_a_layer():
    assert {path.parent.name for path in ROOT.glob("fpsolver/*/__init__.py")} <= set(LAYERS)


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_each_layer_imports_only_those_below(layer):
    above = [f"fpsolver.{name}" for name in LAYERS[LAYERS.index(layer) + 1 :]]
    assert links(f"fpsolver.{layer}", *above) == []


def test_no_imports_run_in_a_circle():
    assert set(graphlib.TopologicalSorter(IMPORTS).static_order()) == set(MODULES)


def test_the_solvers_use_neither_closed_forms_nor_the_simulator():
    assert links("fpsolver.solvers", "fpsolver.theory") == []
    for layer in LAYERS[: LAYERS.index("crosscheck")]:
        assert links(f"fpsolver.{layer}", "langevin") == links(f"fpsolver.{layer}", *NO_PHYSICS)
    assert links("langevin.checks", "langevin") == links(
        "langevin.checks", *NO_PHYSICS, "langevin.geometry"
    )


@pytest.mark.parametrize("package", ["fpsolver", "langevin"])
def test_folders_stay_small(package):
    for marker in (ROOT / package).rglob("__init__.py"):
        assert len(list(marker.parent.glob("[!_]*.py"))) <= MOST_MODULES, marker.parent


def test_every_public_result_is_found_by_its_kind_and_can_be_drawn():
    public = [getattr(each, name) for each in (fpsolver, langevin) for name in each.__all__]
    results = [each for each in public if isinstance(each, type) and hasattr(each, "from_xarray")]
    assert {fpsolver.Density, langevin.Paths} <= set(results)
    for result in results:
        assert kinds.result_class(result.kind) is result
        if result.kind.startswith("fpsolver") and result is not fpsolver.Comparison:
            drawing = kinds.module_for(result.kind, "plots")
            assert callable(drawing.draw)
            assert hasattr(drawing, "animate") == result.animated
            checked = kinds.module_for(result.kind, "crosscheck")
            assert hasattr(drawing, "draw_check") == hasattr(checked, "check")


@pytest.mark.parametrize(
    "kind", ["os.path", "this.s", "fpsolver.base", "fpsolver.base.np", "fpsolver..cli", "", "."]
)
def test_a_kind_can_name_nothing_but_a_result(kind):
    assert kinds.result_class(kind) is None
    assert "this" not in sys.modules


def test_every_public_name_loads_without_numba():
    program = (
        "import sys, fpsolver; fpsolver.plots.figure; fpsolver.theory.tau;"
        "[getattr(fpsolver, name) for name in fpsolver.__all__];"
        "fpsolver.stationary(fpsolver.SearchModel(alpha=2, noise=1));"
        "sys.exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0


def test_every_public_signature_can_be_inspected():
    """Annotations are evaluated only then, and fail if the type checker alone has their names."""
    public = [getattr(each, name) for each in (fpsolver, langevin) for name in each.__all__]
    members = [member for each in public for _, member in inspect.getmembers(each)]
    functions = list(filter(inspect.isfunction, public + members))
    assert {fpsolver.fit, fpsolver.Fit.predict, fpsolver.Density.plot} <= set(functions)
    assert all(inspect.signature(function) is not None for function in functions)


def test_both_packages_have_one_version():
    assert fpsolver.__version__ == langevin.__version__

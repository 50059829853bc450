"""Imports and the compile cache, each seen from a fresh process."""

import os
import shutil
from pathlib import Path

import pytest

import langevin
from fpsolver import SearchModel
from tests.langevin.support import run_python

CALLER = """
from numba import float64
from callee import value
from compiling import entry_point

@entry_point(float64)
def kernel(x):
    return x + value()
"""
CALLEE = "from compiling import inner\n\n@inner\ndef value():\n    return {}\n"
REPORT = "from caller import kernel; print(kernel(0.0), bool(kernel.stats.cache_hits))"


@pytest.fixture
def kernels(tmp_path):
    """The project's compile settings, over kernels that compile in a moment."""
    shutil.copy(Path(langevin.__file__).parent / "kernels" / "compiling.py", tmp_path)
    (tmp_path / "caller.py").write_text(CALLER)
    (tmp_path / "callee.py").write_text(CALLEE.format(1))
    return tmp_path


def report(directory, **settings):
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    return run_python(
        REPORT, directory, {**environment, "PYTHONDONTWRITEBYTECODE": "1", **settings}
    )


def test_import_is_light_and_independent():
    heavy = "{'numba', 'scipy', 'xarray', 'matplotlib', 'fpsolver'}"
    assert run_python(f"import sys, langevin; print({heavy} & set(sys.modules))") == "set()"


def test_cache_is_used_but_never_stale_and_is_repaired(kernels):
    assert [report(kernels), report(kernels)] == ["1.0 False", "1.0 True"]
    (kernels / "callee.py").write_text(CALLEE.format(2))
    assert report(kernels) == "2.0 False"
    for path in kernels.glob("__pycache__/*.nbc"):
        code = bytearray(path.read_bytes())
        code[300:900] = bytes(600)  # machine code that still unpickles
        path.write_bytes(code)
    assert [report(kernels), report(kernels)] == ["2.0 False", "2.0 True"]


def test_each_kind_of_cpu_has_files_of_its_own(kernels):
    assert report(kernels) == report(kernels, NUMBA_CPU_NAME="generic") == "1.0 False"
    assert len(list(kernels.glob("__pycache__/*.nbi"))) == 2


def test_runs_with_nowhere_to_write(kernels):
    blocked = kernels / "__pycache__"
    blocked.touch()  # no folder can be made in a file, even by root
    assert report(kernels, HOME=str(blocked), XDG_CACHE_HOME=str(blocked)) == "1.0 False"
    assert not list(kernels.rglob("*.nbi"))


def test_a_later_process_compiles_nothing():
    model = "SearchModel(alpha=2, noise=1, arena=2)"
    ask = f"langevin.simulate({model}, 2, times=1, seed=1).x.sum()"
    here = eval(ask, {"langevin": langevin, "SearchModel": SearchModel})
    script = (
        "import langevin; from fpsolver import SearchModel; from numba.core import event\n"
        f"with event.install_recorder('numba:compile') as seen: print({ask}, len(seen.buffer))"
    )
    assert run_python(script) == f"{here} 0"

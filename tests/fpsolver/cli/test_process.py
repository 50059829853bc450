"""What only a real process shows: imports, signals, pipes, terminals and a memory cap."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import fpsolver
from tests.fpsolver.storage.test_format import FOLDER
from tests.fpsolver.sweeps.support import wait_for

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses signals, terminals and rlimits")
COMMAND = [sys.executable, "-m", "fpsolver"]
MODEL = "--alpha 1.5 --noise 0.5"


@pytest.mark.parametrize(
    ("line", "absent"),
    [
        ("--help", {"numpy", "rich"}),
        ("sweep evolve --help", {"numpy", "rich"}),
        (f"stationary {MODEL} --out a.csv", {"numba", "xarray", "matplotlib"}),
        (f"compare {MODEL} --n 256 --plot a.png", {"xarray", "dask", "matplotlib.pyplot"}),
        ("show paths.nc --plot a.png", {"numba", "matplotlib.pyplot"}),
    ],
)
def test_a_command_loads_only_what_it_needs(line, absent, tmp_path):
    (tmp_path / "paths.nc").symlink_to(FOLDER / "paths.nc")
    script = "import sys; from fpsolver.cli import main; assert main() == 0; print(*sys.modules)"
    words = [sys.executable, "-c", script, *line.split()]
    modules = subprocess.check_output(words, cwd=tmp_path, text=True).splitlines()[-1].split()
    assert "fpsolver.cli" in modules and not absent & {*modules}


def test_a_windows_terminal_under_a_notebooks_backend(tmp_path):
    def steering(r, z):  # κ = 1
        return np.sin(z)

    model = fpsolver.SteeredModel(steering=steering, alpha=2, noise=1)
    fpsolver.save(fpsolver.exit_time(model, tol=1e-2), tmp_path / "a.nc")
    settings = {"PYTHONIOENCODING": "cp1252", "MPLBACKEND": "a_notebooks_own"}
    words = [*COMMAND, "show", "a.nc", "--plot", "a.png"]
    done = subprocess.run(words, cwd=tmp_path, env=os.environ | settings, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"") and b"exit time" in done.stdout
    assert (tmp_path / "a.png").exists()


def test_a_closed_pipe_is_quiet_and_the_file_is_written(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    words = [*COMMAND, *f"stationary {MODEL} --out a.csv".split()]
    done = subprocess.run(words, stdout=writer, stderr=subprocess.PIPE, cwd=tmp_path)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"") and (tmp_path / "a.csv").exists()


def test_a_terminal_gets_a_bar_and_ctrl_c_is_quiet(tmp_path):
    screen, terminal = os.openpty()
    os.set_blocking(screen, False)
    shown = bytearray()

    def shows(text):
        try:
            shown.extend(os.read(screen, 2**16))
        except BlockingIOError:
            return text in shown

    line = f"sweep exit-time {MODEL} --method mc --n 1e6 --seed 1:1000:1000 --out a.nc --json"
    with subprocess.Popen(
        [*COMMAND, *line.split()],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm"},
        process_group=0,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            wait_for(lambda: shows(b"%") and (tmp_path / "a.nc").exists())
        finally:
            os.killpg(process.pid, signal.SIGINT)
        assert process.communicate()[0] == b"" and process.returncode == 130
    wait_for(lambda: shows(b""))
    os.close(screen), os.close(terminal)
    assert b"Traceback" not in shown and b"arning" not in shown


def test_extreme_and_malformed_arguments(tmp_path):
    script = Path(__file__).with_name("fuzzing.py")
    threads = dict.fromkeys(("OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")  # each takes memory
    words = [sys.executable, script, "30"]
    done = subprocess.run(words, cwd=tmp_path, env=os.environ | threads, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()

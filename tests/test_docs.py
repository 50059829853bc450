"""Every Python block and every fpsolver command of the manual runs, with warnings as errors."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import fpsolver
import langevin

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def commands(page):
    return re.findall(r"(?:^|bin/)fpsolver (.*)$", "".join(blocks(page, "sh")), re.M)


def run(arguments, folder):
    environment = {**os.environ, "PYTHONWARNINGS": "error"}
    done = subprocess.run(
        [sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if blocks(page, "python") or commands(page)],
    ids=lambda p: p.name,
)
def test_examples_run(page, tmp_path):
    run(["-c", "\n".join(blocks(page, "python"))], tmp_path)
    for command in commands(page):
        run(["-m", "fpsolver", *shlex.split(command, comments=True)], tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)(?:#[^)]*)?\)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_examples_say_what_the_text_says():
    ant = fpsolver.SearchModel(alpha=2, noise=0.25, v0=0.02, kappa=0.5)
    assert fpsolver.stationary(ant).mean_r == pytest.approx(0.08, rel=1e-4)
    model = fpsolver.SearchModel(alpha=2, noise=1)
    assert fpsolver.spectrum(model, k=3).relaxation_time == pytest.approx(9.0074, abs=1e-3)
    search = fpsolver.search_time(model, distance=1, radius=0.1, tol=0.02)
    flies = langevin.search_time(model, distance=1, radius=0.1, reset=True, n=5000, seed=1)
    assert abs(flies.mean - search.mean) < 4 * flies.error + search.error

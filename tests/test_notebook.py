"""A real kernel, as a user opens it: no magics, and nothing imported beforehand."""

import os
from pathlib import Path

import nbformat
from nbclient import NotebookClient

SETUP = "import fpsolver\nmodel = fpsolver.SearchModel(alpha=2, noise=1)"
# The first two come before anything has loaded pyplot, and the last two after.
DRAWINGS = [
    "fpsolver.plots.figure(fpsolver.stationary(model))",
    "fpsolver.plot_sweep(fpsolver.sweep('stationary', model, noise=[0.5, 1], workers=0))",
    "fpsolver.stationary(model).plot()",
    "fpsolver.plots.figure(fpsolver.exit_time(model))",
]


def test_every_figure_shows_once_in_a_fresh_notebook(tmp_path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parent.parent), prepend=os.pathsep)
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    cells = [nbformat.v4.new_code_cell(source) for source in [SETUP, *DRAWINGS]]
    book = NotebookClient(nbformat.v4.new_notebook(cells=cells), timeout=120).execute()
    for cell in book.cells[1:]:
        assert sum("image/png" in output.get("data", {}) for output in cell.outputs) == 1, (
            cell.source
        )

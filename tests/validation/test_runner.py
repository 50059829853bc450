"""The runner's exit status and report, on small stand-in studies and one real one."""

import warnings
from types import ModuleType

import pytest

from fpsolver import ToleranceWarning
from validation.__main__ import main
from validation.claims import equal
from validation.estimates import sampled
from validation.studies import STUDIES
from validation.study import Finding

RIGHT = equal("One is one", 1, simulation=sampled(1.01, 0.01))
WRONG = equal("One is two", 2, simulation=sampled(1.01, 0.01))


def study(run):
    module = ModuleType("study", "A stand-in.")
    module.run = run
    return module


def crashing(setup):
    yield RIGHT
    raise RuntimeError("out of luck")


def imprecise(setup):
    yield RIGHT
    warnings.warn("tol was missed", ToleranceWarning, stacklevel=1)


@pytest.fixture
def validate(monkeypatch, tmp_path):
    """Runs a study and then a sound one, and gives the exit status and the report."""

    def run_both(run):
        monkeypatch.setitem(STUDIES, "first", study(run))
        monkeypatch.setitem(STUDIES, "second", study(lambda setup: [RIGHT]))
        status = main(["first", "second", "--out", str(tmp_path)])
        return status, (tmp_path / "report.md").read_text(encoding="utf-8")

    return run_both


def test_a_finding_is_not_a_failure(validate):
    status, report = validate(lambda setup: [Finding("The paper differs.", [RIGHT])])
    assert status == 0
    assert "**Finding.** The paper differs." in report
    assert "| One is one | 1 |  | 1.010 ± 0.010 | finding |" in report
    assert "FAILED" not in report


@pytest.mark.filterwarnings("ignore::fpsolver.ToleranceWarning")
@pytest.mark.parametrize(
    ("run", "cause"),
    [
        (lambda setup: [RIGHT, WRONG], "| One is two | 2 |  | 1.010 ± 0.010 | **FAILED** |"),
        (lambda setup: [Finding("The paper differs.", [WRONG])], "**FAILED**"),
        (lambda setup: [], "0 of 0 checks"),
        (crashing, "out of luck"),
        (imprecise, "tol was missed"),
    ],
)
def test_a_failure_gives_status_1_and_later_studies_still_run(validate, run, cause):
    status, report = validate(run)
    assert status == 1
    assert "FAILED in first." in report
    assert cause in report
    assert "| A stand-in | 1 of 1 checks hold |" in report


def test_bad_arguments_give_status_2(tmp_path, capsys):
    (tmp_path / "file").touch()
    for arguments, message in [
        (["orbit", "--out", str(tmp_path)], "choose from orbits"),
        (["--out", str(tmp_path / "file")], "cannot write"),
    ]:
        with pytest.raises(SystemExit, match="2"):
            main(arguments)
        assert message in capsys.readouterr().err


def test_one_real_study_runs_alone_and_draws(tmp_path):
    assert main(["orbits", "--quick", "--out", str(tmp_path)]) == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["orbits.png", "report.md"]
    assert "](orbits.png)" in (tmp_path / "report.md").read_text(encoding="utf-8")

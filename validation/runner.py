"""Run a study and keep what it yields."""

import inspect
import time
import traceback
import warnings
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

from fpsolver import ToleranceWarning
from validation.claims import Check
from validation.study import Finding, Item, Picture, Setup


@dataclass(frozen=True)
class Outcome:
    """`crash` is the traceback that ended the study early, or else empty."""

    name: str
    description: str
    items: list[Item]
    crash: str
    seconds: float
    cpu_seconds: float

    @property
    def title(self) -> str:
        return self.description.partition("\n")[0].removesuffix(".")

    @property
    def findings(self) -> list[Finding]:
        return [item for item in self.items if isinstance(item, Finding)]

    @property
    def checks(self) -> list[Check]:
        own = [item for item in self.items if isinstance(item, Check)]
        return own + [check for finding in self.findings for check in finding.checks]

    @property
    def failures(self) -> list[Check]:
        return [check for check in self.checks if not check.holds]

    @property
    def passed(self) -> bool:
        return bool(self.checks) and not self.failures and not self.crash


def run_study(name: str, study: ModuleType, folder: Path, *, quick: bool) -> Outcome:
    """Save the figures in `folder`. A crash fails this study and leaves the others to run."""
    items: list[Item] = []
    crash, started, cpu_started = "", time.perf_counter(), time.process_time()
    try:
        with warnings.catch_warnings():
            # A missed tolerance would widen the margins of the checks unnoticed.
            warnings.simplefilter("error", ToleranceWarning)
            for item in study.run(Setup(quick)):
                if isinstance(item, Picture):
                    item.figure.savefig(folder / f"{item.name}.png", dpi=70 if quick else 110)
                items.append(item)
    except Exception:
        crash = traceback.format_exc()
    seconds = time.perf_counter() - started, time.process_time() - cpu_started
    return Outcome(name, inspect.getdoc(study) or name, items, crash, *seconds)

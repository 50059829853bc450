"""Reproduce the paper: redraw its figures, check its claims, and write a report."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from validation import report
from validation.runner import Outcome, run_study
from validation.studies import STUDIES


def main(arguments: Sequence[str] | None = None) -> int:
    """The exit status: 0 if every check holds, 1 if not, and 2 for bad arguments."""
    parser = _parser()
    options = parser.parse_args(arguments)
    if unknown := [name for name in options.studies if name not in STUDIES]:
        parser.error(f"there is no study {unknown[0]!r}: choose from {', '.join(STUDIES)}")
    path = options.out / "report.md"
    try:
        options.out.mkdir(parents=True, exist_ok=True)
        # An interrupted run must not leave an earlier verdict behind.
        path.write_text("The run has not finished.\n", encoding="utf-8")
    except OSError as error:
        parser.error(f"cannot write {path}: {error.strerror}")

    outcomes = []
    for name in dict.fromkeys(options.studies or STUDIES):
        print(f"{name:14}", end="", flush=True)
        outcomes.append(run_study(name, STUDIES[name], options.out, quick=options.quick))
        _print_outcome(outcomes[-1])
    path.write_text(report.markdown(outcomes, quick=options.quick), encoding="utf-8")
    print(f"{path}: {report.summary(outcomes)}")
    return 0 if all(outcome.passed for outcome in outcomes) else 1


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m validation", description=__doc__)
    parser.add_argument(
        "studies", nargs="*", metavar="STUDY", help=f"by default all of: {', '.join(STUDIES)}"
    )
    parser.add_argument("--quick", action="store_true", help="fewer points and smaller samples")
    parser.add_argument(
        "--out", type=Path, default=Path("report"), metavar="FOLDER", help="default: report"
    )
    return parser


def _print_outcome(outcome: Outcome) -> None:
    times = f"{outcome.seconds:4.0f} s ({outcome.cpu_seconds:3.0f} s CPU)"
    print(f"{times}  {report.verdict(outcome)}", flush=True)
    for check in outcome.failures:
        found = " and ".join(filter(None, [check.pde, check.simulation]))
        print(f"  {check.claim}: expected {check.expected}, found {found}", file=sys.stderr)
    print(outcome.crash, end="", file=sys.stderr)


if __name__ == "__main__":
    sys.exit(main())

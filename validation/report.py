"""The Markdown report."""

from collections.abc import Iterable, Iterator, Sequence

import fpsolver
from validation.claims import Check
from validation.estimates import PDE_ERRORS, STANDARD_ERRORS
from validation.runner import Outcome
from validation.study import Picture, Table

_PREFACE = f"""\
The paper is "Search and Return Model for Stochastic Path Integrators", by Noetel, Freitas, Macau
and Schimansky-Geier. Here v0 = kappa = 1, and the noise is its sigma^alpha = 1 / tau.

After ± stands the PDE's error estimate or one standard error of the simulation. An equality must
hold within {PDE_ERRORS:g} estimates or {STANDARD_ERRORS:g} standard errors, plus any allowance \
under "Expected". An inequality
must hold by more than that. A row that tests several numbers shows the one nearest to failing.
A finding is a difference from the paper, and its rows test what we measure instead."""


def markdown(outcomes: Sequence[Outcome], *, quick: bool) -> str:
    size = "Quick run, on fewer points and smaller samples," if quick else "Full run"
    rows = [
        [f"[{each.name}](#{each.name})", each.title, verdict(each), f"{each.seconds:.0f} s"]
        for each in outcomes
    ]
    blocks = [
        "# Validation report",
        f"{size} of fpsolver {fpsolver.__version__}: {summary(outcomes)}.",
        _PREFACE,
        _table(["Study", "Subject", "Verdict", "Time"], rows),
        *(block for outcome in outcomes for block in _section(outcome)),
    ]
    return "\n\n".join(blocks) + "\n"


def verdict(outcome: Outcome) -> str:
    held = f"{len(outcome.checks) - len(outcome.failures)} of {len(outcome.checks)} checks hold"
    if not outcome.passed:
        return f"FAILED: {held}{', then it crashed' if outcome.crash else ''}"
    findings = len(outcome.findings)
    return held + (f", {findings} finding{'s' * (findings > 1)}" if findings else "")


def summary(outcomes: Sequence[Outcome]) -> str:
    failed = [each.name for each in outcomes if not each.passed]
    if failed:
        return f"FAILED in {', '.join(failed)}"
    return f"all {sum(len(each.checks) for each in outcomes)} checks hold"


def _section(outcome: Outcome) -> Iterator[str]:
    yield f"## {outcome.name}"
    yield outcome.description
    if checks := [item for item in outcome.items if isinstance(item, Check)]:
        yield _check_table(checks, "confirmed")
    for finding in outcome.findings:
        yield f"**Finding.** {finding.text}"
        yield _check_table(finding.checks, "finding")
    for item in outcome.items:
        if isinstance(item, Table):
            yield f"{item.caption}:"
            yield _table(list(item.columns), zip(*item.columns.values(), strict=False))
        elif isinstance(item, Picture):
            yield f"![{item.name}]({item.name}.png)"
            yield item.caption
    if outcome.crash:
        yield f"**FAILED.** The study did not finish.\n\n```text\n{outcome.crash}```"


def _check_table(checks: Sequence[Check], success: str) -> str:
    rows = [
        [
            check.claim + (f" ({check.count} cases)" if check.count > 1 else ""),
            check.expected,
            check.pde,
            check.simulation,
            success if check.holds else "**FAILED**",
        ]
        for check in checks
    ]
    return _table(["Claim", "Expected", "PDE", "Simulation", "Verdict"], rows)


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    cells = [[str(cell).replace("|", r"\|") for cell in line] for line in lines]
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)

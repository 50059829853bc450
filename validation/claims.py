"""Tests of a claim against the estimates of either engine or both."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import fpsolver
from validation.estimates import FALSE_ALARM, Estimate, sampled, solved


@dataclass(frozen=True)
class Check:
    """One row of the report. Of `count` numbers tested, it shows the one nearest to failing."""

    claim: str
    expected: str
    pde: str
    simulation: str
    holds: bool
    count: int = 1


def equal(
    claim: str,
    expected: ArrayLike,
    *,
    pde: Estimate | None = None,
    simulation: Estimate | None = None,
    within: float = 0.0,
) -> Check:
    """Holds if no estimate is further from `expected` than its margin plus `within`."""
    target = np.asarray(expected, dtype=float)
    excesses = [
        np.abs(each.value - target) / np.maximum(each.margin + within, 1e-300)
        for each in _given(pde, simulation)
    ]
    excess = np.max(np.broadcast_arrays(*excesses), axis=0)
    text = f"{np.broadcast_to(target, excess.shape)[_worst(excess)]:z.7g}"
    return _check(claim, text + (f" ± {within:.2g}" if within else ""), pde, simulation, excess - 1)


def between(
    claim: str,
    low: float = -math.inf,
    high: float = math.inf,
    *,
    pde: Estimate | None = None,
    simulation: Estimate | None = None,
) -> Check:
    """Holds if every estimate lies strictly from `low` to `high` with its whole margin."""
    excesses = [
        np.maximum(low - each.value, each.value - high) + each.margin
        for each in _given(pde, simulation)
    ]
    text = f"{low:.4g} to {high:.4g}"
    if math.isinf(low) or math.isinf(high):
        text = f"< {high:.4g}" if math.isinf(low) else f"> {low:.4g}"
    return _check(claim, text, pde, simulation, np.max(np.broadcast_arrays(*excesses), axis=0))


def agree(claim: str, *, pde: Estimate, simulation: Estimate) -> Check:
    """Holds if the engines differ by less than their margins allow."""
    margin = np.maximum(np.hypot(pde.margin, simulation.margin), 1e-300)
    excess = np.abs(_given(pde)[0].value - _given(simulation)[0].value) / margin - 1
    return _check(claim, "the engines agree", pde, simulation, excess)


def cross_checked(claim: str, comparisons: list[fpsolver.Comparison]) -> Check:
    """Holds if `fpsolver.check` finds no difference. The row shows the first quantity, <r>."""
    worst = comparisons[np.argmin([each.p_value for each in comparisons])]
    return Check(
        claim,
        f"the engines agree: p ≥ {FALSE_ALARM:g}",
        f"⟨r⟩ = {solved(worst.pde[0], worst.pde_error[0])}",
        f"⟨r⟩ = {sampled(worst.mc[0], worst.mc_error[0])}, p = {worst.p_value:.2g}",
        holds=worst.p_value >= FALSE_ALARM,
        count=len(comparisons),
    )


def _given(*estimates: Estimate | None) -> list[Estimate]:
    """An infinite error would pass any test of equality, so it is refused."""
    given = [each for each in estimates if each is not None]
    if not given or not all(each.value.size and np.isfinite(each.error).all() for each in given):
        raise ValueError("a check needs at least one estimate, and finite errors")
    return given


def _worst(excess: Any) -> tuple[Any, ...]:
    return np.unravel_index(np.argmax(excess), np.shape(excess))  # NaN counts as the largest


def _check(
    claim: str, expected: str, pde: Estimate | None, simulation: Estimate | None, excess: Any
) -> Check:
    """`excess` is negative for each number that passes."""
    worst = _worst(excess)
    shown = ["" if each is None else str(each[worst]) for each in (pde, simulation)]
    return Check(claim, expected, shown[0], shown[1], bool(excess[worst] < 0), np.size(excess))

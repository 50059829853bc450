"""The chance of a difference as large as the one seen, if both engines are right."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import fdtrc, stdtr

from fpsolver.arrays import Floats
from fpsolver.results.base import Result
from fpsolver.results.comparison import Comparison, Inconclusive


def side_by_side(
    solution: Result,
    sample: Any,
    quantity: Sequence[str],
    pde: tuple[ArrayLike, ArrayLike],
    mc: tuple[ArrayLike, ArrayLike],
    curves: Mapping[str, Floats],
    p_value: float | None = None,
) -> Comparison:
    """`pde` and `mc` are (values, errors). By default the largest deviation decides."""
    value, error, mc_value, mc_error = (np.array(a, dtype=float).ravel() for a in (*pde, *mc))
    _require_two(sample.n)
    if not np.isfinite([value, error]).all():
        raise Inconclusive("the PDE's result has no finite error to check: raise its resolution")
    if not np.isfinite([mc_value, mc_error]).all():
        raise Inconclusive("the simulation gave no finite value to check against: raise n")
    if p_value is None:
        p_value = largest_deviation(mc_value - value, np.hypot(error, mc_error), sample.n)
    return Comparison(
        model=solution.model,
        solution=solution,
        quantity=np.array(quantity),
        pde=value,
        pde_error=error,
        mc=mc_value,
        mc_error=mc_error,
        p_value=p_value,
        curves=dict(curves),
        n=sample.n,
        dt=sample.dt,
        seed=sample.seed,
    )


def largest_deviation(difference: Floats, error: Floats, samples: int) -> float:
    """Student's test of each difference, with Bonferroni's bound, which allows any correlation."""
    worst = np.abs(difference / np.maximum(error, 1e-300)).max()
    return float(np.minimum(1, 2 * difference.size * stdtr(samples - 1, -worst)))  # NaN stays


def joint_deviation(groups: Floats, expected: Floats, expected_error: Floats) -> float:
    """Hotelling's test of the column means of independent groups, whose columns are correlated."""
    count, size = groups.shape
    difference = groups.mean(axis=0) - expected
    covariance = np.cov(groups.T) / count + np.diag(expected_error**2)
    squared = difference @ np.linalg.solve(covariance, difference)
    return float(fdtrc(size, count - size, squared * (count - size) / (size * (count - 1))))


def mean_and_error(values: Floats) -> tuple[Floats, Floats]:
    """Over the last axis, which holds independent particles."""
    _require_two(values.shape[-1])
    return values.mean(axis=-1), values.std(axis=-1, ddof=1) / math.sqrt(values.shape[-1])


def _require_two(particles: int) -> None:
    if particles < 2:
        raise ValueError("n must be at least 2 in a check, since one particle has no error")

"""The lowest point of a flat curve of simulated search times."""

from typing import Any

import numpy as np

from validation.estimates import Estimate, sampled


def fitted_minimum(noises: Any, times: Estimate) -> tuple[Estimate, Estimate, Estimate]:
    """The best noise, the time there, and the fitted times at `noises`.

    The curve is a cubic in log(noise) plus a term in the noise, for the diffusive rise. A quadratic
    is too stiff: it misplaces the minimum by 15%. The errors are the scatter over redrawn times.
    """
    draws = np.random.default_rng(0).normal(times.value, times.error, (2000, times.value.size))
    fit = np.linalg.pinv(_terms(noises) / times.error[:, None]) / times.error
    weights = np.vstack([times.value, draws]) @ fit.T
    fine = np.geomspace(np.min(noises), np.max(noises), 1000)
    curves = weights @ _terms(fine).T
    best, least, fitted = (
        sampled(values[0], values[1:].std(axis=0))
        for values in (fine[curves.argmin(axis=1)], curves.min(axis=1), weights @ _terms(noises).T)
    )
    if not fine[0] < best.value < fine[-1]:
        raise RuntimeError("the fitted search time has no minimum among these noises")
    return best, least, fitted


def _terms(noises: Any) -> Any:
    return np.c_[np.vander(np.log(noises), 4), noises]

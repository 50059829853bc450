"""The stationary density against the simulator: four moments and the binned P(r)."""

from itertools import pairwise
from typing import Any

import numpy as np

import langevin
from fpsolver.arrays import Floats
from fpsolver.crosscheck import statistics
from fpsolver.crosscheck.history import LOST_START
from fpsolver.model import Model, states_of
from fpsolver.model.recording import RecordedFunction
from fpsolver.results.comparison import Comparison
from fpsolver.results.density import MOMENTS, Density

# Equal shares follow the peak however sharp it is. The ends are split further to test the tails.
_LEVELS = np.r_[0.003, 0.01, 0.025, np.linspace(0.05, 0.95, 19), 0.975, 0.99, 0.997]


def check(density: Density, model: Model, **options: Any) -> Comparison:
    if density.time is not None:
        raise ValueError("result must be a stationary density, or the whole history of `evolve`")
    if density.state_name:
        raise ValueError("result must be the whole density of a SwitchingModel, not one state's")
    if density.restart_rate:
        if isinstance(density.initial, RecordedFunction):
            raise ValueError(LOST_START.format("stationary"))
        options |= {"restart_rate": density.restart_rate, "initial": density.initial}
    edges = np.r_[0, density.quantile(_LEVELS), np.inf]
    sample = langevin.stationary(model, bins=edges, **options)
    moments, moment_errors = (
        [values[name] for name in MOMENTS] for values in (density.moments, density.moment_errors)
    )
    shares = np.diff(np.r_[0, _LEVELS, 1])
    share_errors = density.error * np.sqrt(shares)  # an L1 error, spread over the bins
    mc, mc_error = statistics.mean_and_error(
        np.c_[sample.group_moments, sample.group_probability].T
    )

    errors, groups = np.hypot(moment_errors, mc_error[:4]), len(sample.group_moments)
    by_moments = statistics.largest_deviation(mc[:4] - moments, errors, groups)
    # The shares add up to 1, so one of them says nothing new.
    by_bins = statistics.joint_deviation(
        sample.group_probability[:, 1:], shares[1:], share_errors[1:]
    )
    return statistics.side_by_side(
        density,
        sample,
        [*MOMENTS, *(f"P({low:.6g} < r < {high:.6g})" for low, high in pairwise(edges))],
        pde=(np.r_[moments, shares], np.r_[moment_errors, share_errors]),
        mc=(mc, mc_error),
        curves={"edges": edges[:-1], **_sample_path(density, model, sample.seed)},
        p_value=float(np.min([1, 2 * by_moments, 2 * by_bins])),
    )


def _sample_path(density: Density, model: Model, seed: int) -> dict[str, Floats]:
    radius = float(density.quantile(0.5))
    speeds = [  # by swimming or by diffusion
        float(each.v0(radius) if callable(each.v0) else each.v0) + 4 * each.diffusion / radius
        for each in states_of(model)
    ]
    crossing = radius / (max(speeds) or radius)
    # With restarts, as long as a few paths last between two of them.
    times = np.linspace(0, min(80 * crossing, 3 / (density.restart_rate or 1e-300)), 2001)
    path = langevin.simulate(model, n=1, times=times, seed=seed, initial=(radius, 0, np.pi / 2))
    return {"path_time": times, "path_x": path.x[:, 0], "path_y": path.y[:, 0]}

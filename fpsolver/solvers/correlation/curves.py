"""Correlations in the stationary state, from the evolution E(t) of the mode m = -1.

As complex numbers, the position is r exp(i beta) and the heading exp(i z) exp(i beta). For either,
f exp(i beta), the correlation is the real part of the integral of f E(t)(conj(f) P).
"""

import math
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.discretization.blocks import BlockOperator
from fpsolver.discretization.grid import Grid
from fpsolver.discretization.operator import at_nodes, fokker_planck
from fpsolver.geometry.scales import Scales
from fpsolver.numerics.progress import stage
from fpsolver.numerics.stepping import State, march
from fpsolver.solvers.stationary.null_vector import exact_null_vector

_STEP_SHARE = 0.1  # of the tolerance, for the time steps
_SMALLEST_MSD = 1e-9  # as a share of <r^2>; below it round-off would show, and a series takes over
_MSD_RANGE = 1000  # the factor by which msd may grow under one absolute tolerance
_FIRST_TURNS = 10  # a much longer first step could skip oscillations unseen


class Curves(NamedTuple):
    """values, sizes: of msd, position and heading, in rows. defect: relative to the sizes."""

    grid: Grid
    values: Floats
    sizes: Floats
    defect: float

    def changes(self, coarse: Curves) -> Floats:
        return self.distances(coarse) + self.defect

    def distances(self, coarse: Curves) -> Floats:
        """For each curve. None counts as better than a third of the worst."""
        change = np.abs(self.values - coarse.values) / np.maximum(self.sizes, 1e-300)
        largest = np.maximum(change.max(axis=1), abs(coarse.sizes[1, 0] / self.sizes[1, 0] - 1))
        return np.maximum(largest, largest.max() / 3)


@dataclass
class Correlator:
    """solves: how many the last grid took."""

    scales: Scales
    lags: Floats
    tol: float
    solves: int = 0

    def solve(self, grid: Grid) -> Curves:
        scales, self.solves = self.scales, 0
        slowest, settled = scales.slowest_rate(grid.r.high), min(0.01 * self.tol, 1e-7)
        _, mass, defect = exact_null_vector(fokker_planck(scales.model, grid), slowest, settled)
        operator = fokker_planck(scales.model, grid, m=-1)
        mean_r2 = float(mass.sum(axis=1) @ grid.r.nodes**2)
        with stage(0.1, 0.6):
            # On a grid that is far too coarse, even <r^2> can be negative.
            msd, msd_error = self._msd(operator, mass, abs(mean_r2))
        with stage(0.6, 1):
            heading = np.exp(1j * grid.angles)
            lost, error = self._loss(operator, mass, heading, self.lags, np.ones(self.lags.size))
        values = np.array([msd, mean_r2 - msd / 2, 1 - lost])
        sizes = np.array(np.broadcast_arrays(np.abs(msd), mean_r2, 1.0))
        return Curves(grid, values, sizes, defect + max(msd_error, error))

    def _msd(self, operator: BlockOperator, mass: Floats, mean_r2: float) -> tuple[Floats, float]:
        """With its relative error from all but the grid."""
        equation, grid = self.scales.equation, operator.grid
        r = np.broadcast_to(grid.r.nodes[:, None], grid.shape)
        spreading = at_nodes(equation, grid, lambda each, r, z: each.mean_square_step(r, z)[0])
        squares = at_nodes(equation, grid, lambda each, r, z: each.mean_square_step(r, z)[1])
        diffusing, speed2 = float((mass * spreading).sum()), (mass * squares).sum()

        def series(t: Floats) -> Floats:
            return t * (diffusing + abs(speed2) * t)

        least = _SMALLEST_MSD * mean_r2
        shortest = 2 * least / (diffusing + math.sqrt(diffusing**2 + 4 * abs(speed2) * least))
        if not diffusing:  # the series is then good to a share of t * rate
            shortest = max(shortest, _STEP_SHARE * self.tol / self.scales.fastest_rate)
        lags, rows = np.unique(self.lags[self.lags > 0].clip(shortest), return_inverse=True)
        sizes = np.minimum(
            series(lags) / (1 + self.scales.noise * lags) + diffusing * lags, mean_r2
        )
        lost, error = self._loss(operator, mass, r, lags, sizes)
        # The grid's own slight diffusion would outweigh the flight at short lags.
        slope = -2 * (r * operator(r * mass)).sum().real
        # At a wall it misses half a cell, which matters only until diffusion has crossed that.
        fading = self.scales.fastest_rate + diffusing / 4 / np.diff(grid.r.nodes[-2:]) ** 2
        msd = 2 * lost - (slope - diffusing) * lags * np.exp(-fading * lags)
        # Below the shortest lag the correction to the series falls as t or, at worst, as its root.
        wanted = self.lags[self.lags > 0]
        correction, share = (msd / series(lags) - 1)[rows], np.minimum(wanted / shortest, 1)
        values = np.where(share < 1, series(wanted) * (1 + correction * share), msd[rows])
        error += np.abs(correction * (np.sqrt(share) - share)).max(initial=0)
        return np.r_[np.zeros(self.lags.size - wanted.size), values], error

    def _loss(
        self, operator: BlockOperator, mass: Floats, f: Array, lags: Floats, sizes: Floats
    ) -> tuple[Floats, float]:
        """The fall of the correlation of f exp(i beta) since the lag 0, and its error.

        sizes: at each lag, what the error is relative to. They must not decrease.
        """
        start = (f.conj() * mass).ravel()
        # An error where f is small is soon carried to where it is not.
        weights = np.maximum(np.abs(f), math.sqrt(abs((np.abs(f) ** 2 * mass).sum()))).ravel()
        state, now, error = (
            State(start, next_step=_FIRST_TURNS / self.scales.fastest_rate),
            0.0,
            0.0,
        )
        losses: list[float] = []
        while len(losses) < lags.size:
            size = sizes[len(losses)]
            ahead = lags[len(losses) : np.searchsorted(sizes, _MSD_RANGE * size)] - now
            step = min(state.next_step, ahead[-1]) or state.next_step
            states = march(
                operator,
                state.values,
                ahead,
                first_step=step if now else min(step, max(10 * ahead[0], step / 1000)),
                tol=_STEP_SHARE * self.tol,
                norm=partial(_weighted_norm, weights / size),
            )
            for state in states:
                losses.append(float((f.ravel() @ (start - state.values)).real))
            now, error, self.solves = (
                now + ahead[-1],
                error + state.error,
                self.solves + state.solves,
            )
        return np.array(losses), error


def _weighted_norm(weights: Floats, change: Array) -> float:
    return float(weights @ np.abs(change))

"""The mean of a user's function, which may be rougher than the grid."""

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.discretization.grid import Grid
from fpsolver.discretization.transfer import Transfer
from fpsolver.errors import ToleranceWarning, warn
from langevin.checks import functions, periodicity
from langevin.model import Field

_NO_PROBABILITY = 1e-20  # far below the round-off of the solve
_NEGATIVE_SHARE = 0.1  # a tail with this much negative probability is numerical noise
_ROOM_FOR_NOISE = 1.5  # nearer to the grid's end, a tail rings about values that are right
_LEAST_ERROR = 3e-6  # the accuracy of the finer grid's correction itself
_FINEST = (4001, 1004)  # places a jump to about 1e-3
_RADII_FOR_PERIODICITY = 48
_RARE = 1e-6, 1e-4  # the probability that counts as an end of the grid, from fine to coarse ones
_LARGE_SHARE = 0.1  # of a mean; an end that gives more than this has cut some off


def expectation(function: Field, grid: Grid, values: Floats, error: float | Floats) -> Floats:
    """The sum over the nodes, plus the mean of the function's distance from its interpolant.

    values: one density, or a stack of them with an `error` each.
    """
    tolerance = np.maximum(error, _LEAST_ERROR)
    values = without_tail_noise(grid, values, error)
    observable = _Observable(function, grid, values, float(tolerance.min()))
    sampled, is_filled = observable.times_r2(grid)
    terms = sampled * values * grid.weights / grid.r.nodes[:, None] ** 2
    plain, size = terms.sum(axis=(-2, -1)), np.abs(terms).sum(axis=(-2, -1))
    if (np.abs(terms * is_filled).sum(axis=(-2, -1)) > tolerance * size).any():
        observable.require(grid, observable.asked)  # it grows so fast that the tail does count
    observable.warn_if_cut()
    _warn_if_divergent(grid, values, sampled / grid.r.nodes[:, None] ** 2, error)
    for sizes in ((4 * grid.r.size + 401, max(2 * grid.z.size, 252)), _FINEST):
        fine = grid.resized(sizes)
        transfer = Transfer(grid, fine)
        missed = observable.times_r2(fine)[0] - transfer(sampled * grid.weights) / fine.weights
        missed /= fine.r.nodes[:, None] ** 2
        # The kink where filled rows begin is no roughness of the function's.
        near_kink = is_filled[grid.r.stencil(fine.r.nodes)[0], 0].any(axis=1)
        near_kink[_within(fine, observable.needed)] = False
        missed[near_kink] = 0
        correction = np.tensordot(values, grid.weights * transfer.transposed(missed))
        smooth = np.abs(correction) < tolerance * size
        if smooth.all():
            break
    return np.where(smooth, plain, plain + correction)


def without_tail_noise(grid: Grid, values: Floats, error: float | Floats) -> Floats:
    """Densities with 0 in the far tail from where it has no definite sign, and the same total.

    That noise is within the error, but a high power of r would magnify it.
    """
    radial = values @ grid.z.weights * grid.r.weights
    beyond, negative = (
        np.cumsum(part[..., ::-1], axis=-1)[..., ::-1]
        for part in (np.abs(radial), np.maximum(-radial, 0))
    )
    is_noise = (negative > _NEGATIVE_SHARE * beyond) & (beyond < np.asarray(error)[..., None])
    is_noise &= _ROOM_FOR_NOISE * grid.r.nodes < grid.r.high
    kept = ~np.logical_or.accumulate(is_noise | (beyond < _NO_PROBABILITY), axis=-1)
    kept |= beyond > 0.5  # however large the error
    scale = radial.sum(axis=-1, keepdims=True) / (radial * kept).sum(axis=-1, keepdims=True)
    return values * (kept * scale)[..., None]


def _warn_if_divergent(grid: Grid, values: Floats, function: Floats, error: float | Floats) -> None:
    """The nodes give a finite sum even for 1 / r^2, or for what outgrows the density's decay."""
    heights, rare = np.abs(function).max(axis=1), np.clip(0.01 * np.min(error), *_RARE)
    for mass in np.abs(values * grid.weights).reshape(-1, *grid.shape):
        radial, terms = mass.sum(axis=1), (mass * np.abs(function)).sum(axis=1)
        near, far = (np.cumsum(radial[::way])[::way] - radial < rare for way in (1, -1))
        usual = heights[~(near | far)].max(initial=0)
        for where, rows, end in (("near the home", near, 0), ("far out", far, -1)):
            grows = 0 < 2 * usual < heights[end]  # unlike the indicator of a rare event
            if grows and terms[rows].sum() > _LARGE_SHARE * terms.sum():
                warn(
                    f"function grows so fast {where} that its mean depends on the grid, and may "
                    "be infinite: see whether it changes with tol",
                    ToleranceWarning,
                )
                return


class _Observable:
    """A function that is asked only where there is probability, and needed only where it counts."""

    def __init__(self, function: Field, grid: Grid, values: Floats, tolerance: float) -> None:
        self.function, self.grid, self.tolerance = function, grid, tolerance
        self.density = np.abs(values).reshape(-1, *grid.shape).max(axis=0)
        self.asked, self.needed = self._range(_NO_PROBABILITY), self._range(tolerance / 2)

    def _range(self, left_out: float) -> tuple[float, float]:
        """The radii within and beyond which there is less probability than `left_out`."""
        radial = (self.density * self.grid.weights).sum(axis=1)
        nodes, least = self.grid.r.nodes, np.sqrt(min(left_out, 0.1 * radial.sum()))
        edges = np.r_[self.grid.r.low, (nodes[1:] + nodes[:-1]) / 2, self.grid.r.high]
        # Near the home the probability grows as r^2, so its root is what to interpolate.
        low, high = (
            float(np.interp(least, np.sqrt(np.r_[0, np.cumsum(radial[::way])]), edges[::way]))
            for way in (1, -1)
        )
        return low, high

    def times_r2(self, on: Grid) -> tuple[Floats, Array]:
        """r^2 times the function, and the rows that it did not fill, which repeat a neighbour.

        Interpolation divides by r once. The other factor keeps 1 / r smooth too.
        """
        r, rows = on.r.nodes[:, None], _within(on, self.asked)
        values = functions.probe("function", self.function, r[rows], on.angles[rows])
        whole = ~np.isnan(values).any(axis=1)
        if not np.isin(_within(on, self.needed), rows[whole]).all():
            self.require(on, self.needed)
        nearest = np.searchsorted(rows[whole], np.arange(r.size)).clip(max=whole.sum() - 1)
        is_filled = rows[whole][nearest] != np.arange(r.size)
        return r**2 * values[whole][nearest], is_filled[:, None]

    def require(self, on: Grid, radii: tuple[float, float]) -> None:
        rows = _within(on, radii)
        functions.evaluate("function", self.function, on.r.nodes[rows, None], on.angles[rows])

    def warn_if_cut(self) -> None:
        grid, rows = self.grid, _within(self.grid, self.needed)
        rows = rows[:: 1 + rows.size // _RADII_FOR_PERIODICITY]
        r = grid.r.nodes[rows]
        density = np.abs(grid.interpolate(self.density, r[:, None], periodicity.ANGLES))
        weights = density * grid.r.weights[rows, None]
        periodicity.warn_if_cut(
            "function", self.function, r, weights, tol=max(self.tolerance, 1e-4)
        )


def _within(grid: Grid, radii: tuple[float, float]) -> Array:
    return np.flatnonzero((grid.r.nodes >= radii[0]) & (grid.r.nodes <= radii[1]))

"""Grids that follow the density: their nodes go where the last solution was rough.

With N nodes at a density n(x), differences of order p leave the error integral of g(x) / n(x)^p.
It is least where n goes as the (p + 1)th root of g, which the differences themselves measure.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d
from scipy.optimize import nnls

from fpsolver.arrays import Array, Floats
from fpsolver.discretization.axis import Axis, Cluster
from fpsolver.discretization.grid import Grid, Resolution
from fpsolver.geometry.layout import Clusters, with_images
from fpsolver.geometry.scales import Scales

Images = Callable[[Clusters], Clusters]

_ORDER = 6  # between that of the stencils and that which fronts allow
_BASE_SHARE = 0.35  # of the nodes go where the model needs them, whatever the density does
_SMOOTHING = 1.5  # in cells
_NODES_PER_CLUSTER = 6  # fewer would make the spacing itself rough
_MOST_CLUSTERS = 20
_NEARLY_UNIFORM = 1.3  # up to this gain, plain Fourier modes are the better use of the nodes in z
_SHORTFALL_WEIGHT = 3  # too few nodes cost far more than too many


class Roughness(NamedTuple):
    """The high differences of cell masses along each axis, summed across the other."""

    r: Floats
    z: Floats

    @classmethod
    def of(cls, grid: Grid, mass: Array) -> Roughness:
        half = _ORDER // 2
        along_r = np.abs(np.diff(mass, _ORDER, axis=0)).sum(axis=1)
        around = np.pad(mass.reshape(-1, grid.z.size), ((0, 0), (half, half)), "wrap")
        along_z = np.abs(np.diff(around, _ORDER, axis=1)).sum(axis=0)
        return cls(np.pad(along_r, half, "edge"), along_z)

    @property
    def is_even(self) -> bool:
        """In z. The next grid must then be so to the last digit, for solves of half the width."""
        return bool(np.allclose(self.z, self.z[::-1], rtol=0, atol=1e-6 * self.z.max()))

    def joined(self, other: Roughness | None) -> Roughness:
        return Roughness(*map(np.maximum, self, other, strict=True)) if other else self


@dataclass
class Follower:
    """Finer and finer grids for one density, each shaped by the solution on the one before.

    base: the grid that the model alone calls for.
    guess: the first one, with clusters for the start too.
    high: a radius that the density does not pass.
    """

    scales: Scales
    base: Grid
    guess: Grid
    high: float = np.inf
    _grid: Grid | None = None
    _roughness: Roughness | None = None

    def grid(self, sizes: Grid) -> Grid:
        """One with the numbers of nodes and states of `sizes`, and no wider."""
        if self._grid and self._grid.r.size == sizes.r.size:
            # To show the effect of the nodes in z, or of the states, all else must stay.
            return replace(self._grid, states=sizes.states).resized(sizes.resolution)
        grid = self.base if self._roughness else self.guess
        r = replace(grid.r, high=min(self.high, sizes.r.high))
        grid = replace(grid, r=r, states=sizes.states).resized(sizes.resolution)
        mirrored = self.scales.equation.mirrors_at(r.high)

        is_even = self._roughness is not None and self._roughness.is_even

        def images(clusters: Clusters) -> Clusters:
            return with_images(self.scales, clusters, mirrored=mirrored, even=is_even)

        if self._grid and self._roughness:
            grid = followed(grid, self._grid, self._roughness, images)
        else:
            grid = replace(grid, z=replace(grid.z, clusters=images(grid.z.clusters)))
        self._grid, self._roughness = grid, None
        return grid

    def learn(self, grid: Grid, mass: Array) -> None:
        """From one more density that the latest grid had to hold."""
        if grid == self._grid:
            self._roughness = Roughness.of(grid, mass).joined(self._roughness)


def followed(base: Grid, old: Grid, roughness: Roughness, images: Images) -> Grid:
    """`base`, with further clusters for a density that had this roughness on `old`.

    images: adds to angular clusters those that the model's symmetries call for.
    """
    r = _followed(base.r, old.r, roughness.r, lambda clusters: clusters)
    if at_wall := [each.width for each in base.r.clusters if each.center == base.r.high]:
        r = _as_crowded(r, old.r, base.r.high, min(at_wall))
    return replace(base, r=r, z=_followed(base.z, old.z, roughness.z, images))


def covering(grids: Sequence[Grid], most_growth: float) -> Grid:
    """One grid that is about as fine as the finest of these in each place.

    most_growth: how many times as many nodes as they have it may have on each axis.
    """
    if len(grids) == 1:
        return grids[0]
    widest = max(grids, key=lambda grid: grid.r.high)
    largest = np.max([grid.resolution for grid in grids], axis=0)
    r = _covering(widest.r, [grid.r for grid in grids])
    z = _covering(widest.z, [grid.z for grid in grids])
    sizes = np.clip([r.size, z.size], largest, most_growth * largest)
    return replace(widest, r=r, z=z).resized(Resolution.about(*sizes))


def _followed[AnyAxis: Axis](
    base: AnyAxis, old: AnyAxis, roughness: Floats, images: Images
) -> AnyAxis:
    ends = "wrap" if old.periodic else "nearest"
    wanted = maximum_filter1d(roughness + 1e-300, 3, mode=ends) ** (1 / (_ORDER + 1))
    wanted = gaussian_filter1d(wanted / wanted.sum(), _SMOOTHING, mode=ends)
    target = wanted / old.weights
    if old.periodic and not base.clusters and 2 * np.pi * target.max() < _NEARLY_UNIFORM:
        return base
    count = min(max(old.size // _NODES_PER_CLUSTER, 4), _MOST_CLUSTERS)
    levels = np.linspace(0, 1, 2 * count + 1)
    places = old.at_index(
        np.interp(levels, np.r_[0, wanted.cumsum()], np.arange(old.size + 1)) - 0.5
    )
    candidates = [
        Cluster(float(center), float(width), 1.0)
        for center, spacing in zip(places[1::2], np.diff(places[::2]), strict=True)
        for width in spacing * np.array([0.4, 1.2] if old.periodic else [0.8, 2.5])
        if width < 1 or not old.periodic
    ]
    floor = _BASE_SHARE * _node_density(base, old.nodes) / base.size
    uniform, clusters = _fit(base, candidates, old.nodes, old.weights, target, floor)
    # The base's own weights, in the units of the fitted ones.
    scale = _BASE_SHARE / base.span / (1 + _weight(base.clusters) if old.periodic else 1)
    if mirrored := images(clusters):
        clusters = _scaled(mirrored, _weight(clusters) / _weight(mirrored))
    clusters += _scaled(base.clusters, scale)
    return replace(base, clusters=_scaled(clusters, 1 / (uniform + scale)))


def _as_crowded[AnyAxis: Axis](new: AnyAxis, old: AnyAxis, wall: float, width: float) -> AnyAxis:
    """With no smaller share of the nodes at the wall than before.

    The order drops there, which the roughness does not show. Unless the last cell shrinks from run
    to run, neither does the change between them.
    """
    before, now = (float(axis.stretch(np.array(wall))[1]) / axis.span for axis in (old, new))
    if now >= before:
        return new
    added = Cluster(wall, width, (before - now) * new.span * width)
    return replace(new, clusters=(*new.clusters, added))


def _covering[AnyAxis: Axis](widest: AnyAxis, axes: Sequence[AnyAxis]) -> AnyAxis:
    points = np.unique(np.concatenate([axis.nodes for axis in axes]))
    needed = np.max([_node_density(axis, points) for axis in axes], axis=0)
    shapes = dict.fromkeys(each._replace(weight=1.0) for axis in axes for each in axis.clusters)
    if not shapes:
        return widest
    weights = np.gradient(points)
    size = float(needed @ weights)
    uniform, clusters = _fit(
        widest, [*shapes], points, weights, needed / size, np.zeros(needed.size)
    )
    least = 0.5 * needed.min() / size if widest.periodic else 1.0
    return replace(widest, size=round(size), clusters=_scaled(clusters, 1 / max(uniform, least)))


def _fit(
    axis: Axis, candidates: list[Cluster], x: Floats, dx: Floats, target: Floats, floor: Floats
) -> tuple[float, Clusters]:
    """The weights of an even spread, and of the clusters, that raise `floor` to `target`."""
    columns = [replace(axis, clusters=(each,)).stretch(x)[1] for each in candidates]
    if axis.periodic:  # the map of one cluster is the mean of its own and of the even one
        columns = [2 * column - 1 for column in columns]
    matrix = np.array([*columns, np.full(x.size, float(axis.periodic))]).T
    target = np.maximum(target, floor)
    sizes = np.maximum(dx @ matrix, 1e-300)
    matrix, rest = matrix / sizes / target[:, None], 1 - floor / target
    rows = even = np.sqrt(target * dx)
    for _ in range(3):
        weights = nnls(matrix * rows[:, None], rest * rows, maxiter=50 * len(sizes))[0]
        rows = even * np.where(matrix @ weights < rest, _SHORTFALL_WEIGHT, 1)
    *fitted, uniform = (weights / sizes).tolist()
    pairs = zip(candidates, fitted, strict=True)
    return uniform, tuple(each._replace(weight=weight) for each, weight in pairs if weight > 0)


def _node_density(axis: Axis, x: Floats) -> Floats:
    return (axis.periodic | (x <= axis.bounds[1])) / axis.spacing(x)


def _weight(clusters: Clusters) -> float:
    return sum(each.weight for each in clusters)


def _scaled(clusters: Clusters, factor: float) -> Clusters:
    return tuple(each._replace(weight=each.weight * factor) for each in clusters)

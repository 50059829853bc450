"""Whether the user's own steering holds the searcher, and how far out. No trial run can tell."""

import math

import numpy as np

from langevin.ensembles.streams import pilot_generator
from langevin.inputs import steering
from langevin.inputs.dynamics import Dynamics
from langevin.model import Field, Floats

_SAMPLES = 128  # between two radii
_RELEVANT = 20  # a well counts unless its share of <r^2> is below about exp(-20)


def farthest_well(law: Field, v0: float, length: float) -> float:
    """The radius of the farthest peak of P(r) that matters, or else 0.

    P(r) is taken as r exp(-U), with dU/dr = 2 <b sin z> / v0. That is exact for b = k(r) sin z, and
    for any law at large noise.
    """
    radii, z = length * np.geomspace(1, 1e6, 145), np.arange(16) * math.tau / 16 + 0.0371
    with np.errstate(all="ignore"):
        slopes = 2 * (_mean_steering(law, radii, z) * np.sin(z)).mean(axis=1) / v0
        depth = np.cumsum(slopes * np.diff(radii)) - 4 * np.log(radii[1:])
    depth = np.nan_to_num(depth, nan=np.inf)
    wells = (slopes[:-1] <= 0) & (slopes[1:] > 0) & (depth[:-1] < depth.min() + _RELEVANT)
    return float(radii[1:-1][wells].max(initial=0))


def returns_from_afar(dynamics: Dynamics, law: Field, length: float) -> bool:
    """Whether the drift far away makes P(r) fall faster than r^-5, so that <r^2> has an error.

    There the bearing is fixed, and the heading is a jump process on a ring of nodes.
    """
    nodes = 128
    z = (np.arange(nodes) + 0.5) * math.tau / nodes
    distances = max(length, dynamics.v0 / dynamics.noise) * np.geomspace(1e6, 1, 25)
    for distance in distances:  # a steep law overflows far away
        [rates] = _mean_steering(law, distance * np.array([0.9, 1.1]), z + math.pi / nodes)
        if np.isfinite(rates).all():
            break
    flow = np.nan_to_num(rates / dynamics.noise)
    flow *= nodes / math.tau / max(1, np.abs(flow).max() / 1e6)
    modes = np.abs(np.fft.fftfreq(nodes, 1 / nodes))
    same = np.eye(nodes)
    flux = np.maximum(flow, 0)[:, None] * same + np.minimum(flow, 0)[:, None] * np.roll(same, 1, 1)
    generator = (
        np.roll(flux, 1, 0) - flux - np.fft.ifft(modes**dynamics.alpha * np.fft.fft(same)).real
    )
    weights = np.linalg.solve(generator + 1, np.ones(nodes))  # adding 1 fixes their sum at 1
    diffusivity = dynamics.v0 / (2 * dynamics.noise)
    return bool(-(weights @ np.cos(z)) * distance / diffusivity > 6)


def _mean_steering(law: Field, radii: Floats, z: Floats) -> Floats:
    """Between each two radii, at each z. Single points would misjudge a law that oscillates."""
    shares = (np.arange(_SAMPLES) + pilot_generator().random(_SAMPLES)) / _SAMPLES
    r = radii[:-1, None] + np.diff(radii)[:, None] * shares
    with np.errstate(all="ignore"):
        return steering.tabulate("steering", law, r.ravel(), z).reshape(*r.shape, -1).mean(axis=1)

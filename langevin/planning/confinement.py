"""Whether the user's own laws hold the searcher, and how far out. No trial run can tell."""

import math

import numpy as np

from langevin.ensembles.streams import pilot_generator
from langevin.inputs.dynamics import Dynamics
from langevin.inputs.functions import UserFunction
from langevin.model import Floats

_SAMPLES = 128  # between two radii
_NODES = 128  # on the ring of headings
_LEAST_NOISE = 1e-4  # of the other rates; without any, the ring may fall into separate parts
_RELEVANT = 20  # a well counts unless its share of <r^2> is below about exp(-20)


def farthest_well(law: UserFunction, v0: float, length: float) -> float:
    """The radius of the farthest peak of P(r) that matters, or else 0.

    P(r) is taken as r exp(-U), with dU/dr = 2 <b sin z> / v0. That is exact for b = k(r) sin z, and
    for any law at large noise.
    """
    radii, z = length * np.geomspace(1, 1e6, 145), np.arange(16) * math.tau / 16 + 0.0371
    with np.errstate(all="ignore"):
        slopes = 2 * (_mean_rates(law, radii, z) * np.sin(z)).mean(axis=1) / v0
        depth = np.cumsum(slopes * np.diff(radii)) - 4 * np.log(radii[1:])
    depth = np.nan_to_num(depth, nan=np.inf)
    wells = (slopes[:-1] <= 0) & (slopes[1:] > 0) & (depth[:-1] < depth.min() + _RELEVANT)
    return float(radii[1:-1][wells].max(initial=0))


def returns_from_afar(dynamics: Dynamics, length: float) -> bool:
    """Whether the drift far away makes P(r) fall faster than r^-5, so that <r^2> has an error.

    There the bearing is fixed, and the heading is a jump process on a ring of nodes. A law that
    has no values far away cannot be judged, and the run stops if a searcher gets there.
    """
    z = (np.arange(_NODES) + 0.5) * math.tau / _NODES
    forgetting = dynamics.heading_noise or dynamics.v0 / length
    diffusivity = dynamics.v0 / (2 * forgetting) + dynamics.terms.diffusion / dynamics.v0
    distance = 1e6 * max(length, 2 * diffusivity)
    radii, faces = distance * np.array([0.9, 1.1]), z + math.pi / _NODES
    turning = dynamics.kappa * np.sin(faces + dynamics.gamma)
    tumbling = np.full(_NODES, dynamics.terms.tumble_rate)
    if dynamics.steering:
        [turning] = _mean_rates(dynamics.steering.function, radii, faces)
    if dynamics.tumbling:
        [tumbling] = _mean_rates(dynamics.tumbling.function, radii, z)
    with np.errstate(over="ignore"):
        flow, tumbling = turning / forgetting, tumbling / forgetting
    if not np.isfinite([flow, tumbling]).all():
        return True
    flow *= _NODES / math.tau / max(1, np.abs(flow).max() / 1e6)
    tumbling /= max(1, tumbling.max() / 1e6)
    modes, same = np.abs(np.fft.fftfreq(_NODES, 1 / _NODES)), np.eye(_NODES)
    flux = np.maximum(flow, 0)[:, None] * same + np.minimum(flow, 0)[:, None] * np.roll(same, 1, 1)
    kicks, tumbles = (
        np.fft.ifft(damping * np.fft.fft(same)).real
        for damping in (modes**dynamics.alpha, 1 - dynamics.terms.persistence**modes)
    )
    noise = max(dynamics.noise / forgetting, _LEAST_NOISE)
    generator = np.roll(flux, 1, 0) - flux - noise * kicks - tumbles * tumbling
    weights = np.linalg.solve(generator + 1, np.ones(_NODES))  # adding 1 fixes their sum at 1
    return bool(-(weights @ np.cos(z)) * distance / diffusivity > 6)


def _mean_rates(law: UserFunction, radii: Floats, z: Floats) -> Floats:
    """Between each two radii, at each z. Single points would misjudge a law that oscillates."""
    shares = (np.arange(_SAMPLES) + pilot_generator().random(_SAMPLES)) / _SAMPLES
    r = radii[:-1, None] + np.diff(radii)[:, None] * shares
    with np.errstate(all="ignore"):
        return law.probe(r[:, :, None], z).mean(axis=1)

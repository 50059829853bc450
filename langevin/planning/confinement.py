"""Whether the user's own laws hold the searcher, and how far out. No trial run can tell."""

import math

import numpy as np

from langevin.checks.functions import UserFunction
from langevin.ensembles.streams import pilot_generator
from langevin.inputs.dynamics import Dynamics
from langevin.inputs.motion import Motion
from langevin.model import Floats

_SAMPLES = 128  # between two radii
_NODES = 128  # on the ring of headings
_Z = (np.arange(_NODES) + 0.5) * math.tau / _NODES
_WIDE = np.geomspace(1e-6, 1e6, 401)  # in a law's lengths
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

    There the bearing is fixed, and the heading is a jump process on a ring of nodes for each state.
    A law that has no values far away cannot be judged, and the run stops if a searcher gets there.
    """
    forgetting = dynamics.heading_noise or dynamics.v0 / length
    diffusion = dynamics.most("diffusion")
    distance = 1e6 * max(length, dynamics.v0 / forgetting + 2 * diffusion / dynamics.v0)
    radii = distance * np.array([0.9, 1.1])
    speeds = np.array([_far(state, "v0", radii, _Z[:1])[0] for state in dynamics.states])
    with np.errstate(all="ignore"):
        rings = [_ring_generator(state, radii, forgetting) for state in dynamics.states]
    if not (np.isfinite(rings).all() and np.isfinite(speeds).all()):
        return True
    rates = dynamics.rates / max(forgetting, dynamics.switching_rate / 1e6)
    generator = np.kron(rates.T - np.diag(rates.sum(axis=1)), np.eye(_NODES))
    for first, ring in zip(range(0, len(generator), _NODES), rings, strict=True):
        generator[first : first + _NODES, first : first + _NODES] += ring
    weights = np.linalg.solve(generator + 1, np.ones(len(generator)))  # adding 1 fixes their sum
    drift = weights @ np.outer(speeds, np.cos(_Z)).ravel()
    diffusivity = dynamics.shares @ speeds**2 / (2 * forgetting) + diffusion
    # Where the searcher has all but stopped, only the trial run can tell.
    return bool(-drift * distance > 6 * diffusivity or (dynamics.most("v0") and not diffusivity))


def _ring_generator(state: Motion, radii: Floats, forgetting: float) -> Floats:
    """How the heading moves between the nodes, with rates in units of `forgetting`."""
    faces = _Z + math.pi / _NODES
    turning = state.kappa * np.sin(faces + state.gamma)
    if "steering" in state.laws:
        turning = _far(state, "steering", radii, faces)
    flow = turning / forgetting
    flow *= _NODES / math.tau / max(1, np.abs(flow).max() / 1e6)
    modes, same = np.abs(np.fft.fftfreq(_NODES, 1 / _NODES)), np.eye(_NODES)
    flux = np.maximum(flow, 0)[:, None] * same + np.minimum(flow, 0)[:, None] * np.roll(same, 1, 1)
    generator = np.roll(flux, 1, 0) - flux
    for name, damping, least in (
        ("noise", modes**state.alpha, _LEAST_NOISE),
        ("tumble_rate", 1 - state.tumble_persistence**modes, 0),
    ):
        rates = _far(state, name, radii, _Z) / forgetting
        rates = np.maximum(rates / max(1, rates.max() / 1e6), least)
        generator -= np.fft.ifft(damping * np.fft.fft(same)).real * rates
    return generator


def _far(state: Motion, name: str, radii: Floats, z: Floats) -> Floats:
    if name in state.laws:
        return _mean_rates(state.laws[name].function, radii, z)[0]
    return np.full(z.size, getattr(state, name))


def is_free(dynamics: Dynamics) -> bool:
    """Whether the searcher moves alike wherever it is, and whichever way it heads."""
    if dynamics.wall or dynamics.most("kappa") or dynamics.most("trap"):
        return False
    values = (law.function.probe(law.length * _WIDE[:, None], _Z[::5]) for law in dynamics.laws)
    return all((each == each.flat[0]).all() for each in values)


def _mean_rates(law: UserFunction, radii: Floats, z: Floats) -> Floats:
    """Between each two radii, at each z. Single points would misjudge a law that oscillates."""
    shares = (np.arange(_SAMPLES) + pilot_generator().random(_SAMPLES)) / _SAMPLES
    r = radii[:-1, None] + np.diff(radii)[:, None] * shares
    with np.errstate(all="ignore"):
        return law.probe(r[:, :, None], z).mean(axis=1)

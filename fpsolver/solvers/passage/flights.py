"""Flights up to the first tumble, where tumbles are the only randomness.

What a searcher can expect then jumps between the flights that hit a circle and those that just miss
it, and many arrive at one instant. No grid resolves that, so the flights are followed one by one.
"""

import itertools
import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from fpsolver.arrays import Array, Floats
from fpsolver.discretization.angular import AngularGrid, wrapped
from fpsolver.solvers.passage.region import Region

_LAST_HAZARD = 9.0  # the few flights that last longer stay where they are
_MOST_STEPS = 4000  # and so do those that never meet a place where they could
_CORE = 0.1  # in the model's length; nearer to the home, the steps shrink no further
_NUDGE = 1e-12  # the share of its radius by which a flight starts within a circle
_PROBES, _ROUNDS = 24, 2  # which find the edge of a hit to a thousandth of a cell
_FINE_STEP = 0.03  # in radians
_CLOSED = 3e-4  # an orbit has closed if it misses itself by less
_LEAST_HAZARD = 1e-12
_GOLDEN = (math.sqrt(5) - 1) / 2


class Events(NamedTuple):
    """For each event: the start that it belongs to, z at that start, its chance, time and place.

    period, hazard: the time and the hazard of a tumble in one loop, if it is on a closed orbit.
    """

    owner: Array
    heading: Floats
    chance: Floats
    time: Floats
    r: Floats
    z: Floats
    period: Floats
    hazard: Floats

    @classmethod
    def at_once(cls, owner: Array, chance: Floats, r: Floats) -> Events:
        return cls(owner, 0 * r, chance, 0 * r, r, 0 * r, 0 * r, 0 * r)

    @classmethod
    def joined(cls, parts: Iterable[Events]) -> Events:
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def split(self, owners: int) -> list[Events]:
        """By their owners, in whose order they stand."""
        ends = self.owner.searchsorted(np.arange(owners + 1))
        return [self.take(slice(*pair)) for pair in itertools.pairwise(ends)]

    def take(self, index: Array | slice) -> Events:
        return Events(*(column[index] for column in self))


def first_flights(
    region: Region, radii: Floats, headings: AngularGrid | Floats, step: float
) -> tuple[Events, Events]:
    """From each radius, two tumbles within each step of each flight, and the arrivals without one.

    headings: equally likely ones, or a grid that stands for a uniform heading.
    step: the angle by which a flight may turn in one step.
    """
    z = headings.nodes if isinstance(headings, AngularGrid) else headings
    tumbles, arrivals = _fly(region, np.repeat(radii, z.size), np.tile(z, radii.size), step)
    weights = np.full(radii.size * z.size, 1 / z.size)
    if isinstance(headings, AngularGrid):
        goals = _goals(arrivals, (radii.size, z.size))
        weights = _cell_weights(region, radii, headings, goals, step).ravel()
    tumbles, arrivals = (
        each._replace(owner=each.owner // z.size, chance=each.chance * weights[each.owner])
        for each in (tumbles, arrivals)
    )
    return tumbles, arrivals


def retimed(region: Region, radius: float, arrivals: Events) -> Events:
    """These arrivals from one circle, with their times right to about 1e-7.

    The share that has arrived rises as the root of the time since the fastest of them, so it
    magnifies an error in that time.
    """
    again = _fly(region, np.full(arrivals.time.size, radius), arrivals.heading, _FINE_STEP)[1]
    times = arrivals.time.copy()
    times[again.owner] = again.time
    return arrivals._replace(time=times)


def _goals(arrivals: Events, shape: tuple[int, ...]) -> Array:
    """The circle that each flight reaches, or 0."""
    return np.bincount(arrivals.owner, arrivals.r, math.prod(shape)).reshape(shape)


def _cell_weights(
    region: Region, radii: Floats, grid: AngularGrid, goals: Floats, step: float
) -> Floats:
    """The chance of each heading, with a face of its cell on each edge between a hit and a miss."""
    owner, cell = np.nonzero(goals != np.roll(goals, -1, axis=1))
    edge, width = cell.astype(float), 1.0
    for _ in range(_ROUNDS if cell.size else 0):
        width /= _PROBES
        z = grid.at_index(edge[:, None] + width * np.arange(1, _PROBES))
        arrivals = _fly(region, radii[owner].repeat(_PROBES - 1), z.ravel(), step)[1]
        edge += width * (_goals(arrivals, z.shape) == goals[owner, cell, None]).sum(axis=1)
    moved = (edge + width / 2 - (cell + 0.5)) * grid.spacing(grid.at_index(edge))
    weights = np.tile(grid.weights, (radii.size, 1))
    weights[owner, cell] += moved
    weights[owner, (cell + 1) % grid.size] -= moved
    return weights / grid.weights.sum()


def sampled(tumbles: Events, most: float = math.inf) -> Events:
    """At `most` so many tumbles of one start that stand for all, in the loops to come as well."""
    if (count := tumbles.chance.size) > most:
        count, summed = int(most), np.cumsum(tumbles.chance)
        # Even levels would meet every one of many like flights at the same places.
        levels = (np.arange(count) + (0.5 + np.arange(count) * math.sqrt(3)) % 1) / count
        tumbles = tumbles.take(summed.searchsorted(summed[-1] * levels))
        tumbles = tumbles._replace(chance=np.full(count, summed[-1] / count))
    # Each tumble on a closed orbit is put off by whole loops, whose number has a geometric law.
    mixed = np.argsort(np.arange(count) * _GOLDEN % 1)
    mixed = mixed[(tumbles.period * tumbles.chance)[mixed] > _LEAST_HAZARD * tumbles.period.max()]
    _, _, chance, _, _, _, period, hazard = tumbles.take(mixed)
    ends = np.append(0, np.cumsum(chance) / chance.sum())
    waits = -np.diff(xlogy(ends, ends)) / np.diff(ends) + 1  # an exponential's mean on each slice
    loops, times = period * np.floor(waits / hazard), tumbles.time.copy()
    times[mixed] += loops * (chance @ (period / np.expm1(hazard))) / max(chance @ loops, 1e-300)
    return tumbles._replace(time=times)


def _fly(region: Region, r: Floats, z: Floats, step: float) -> tuple[Events, Events]:
    """Two tumbles within each step of each flight, and the arrivals. The owners are the flights.

    A flight ends when it closes an orbit. The tumbles of that loop then stand for all later ones.
    """
    low, high = region.inner * (1 + _NUDGE), region.boundary * (1 - _NUDGE)
    # The rows are x, y, theta, the time, and the hazard of a tumble so far.
    state, flight = np.array([r.clip(low, high), 0 * r, z, 0 * r, 0 * r]), np.arange(r.size)
    # `apex` has r, sin z, the time and the hazard where each flight last turned inward.
    # `loops` has the time at which its loop began, its period, and its hazard.
    apex, loops = np.full((4, r.size), np.nan), np.full((3, r.size), np.inf)
    tumbled, arrived = [], []
    for number in range(_MOST_STEPS + 1):
        cubic = _step(region, state, step)
        share, hit, turns = _crossing(region, cubic)
        before, state = state, _at(cubic, share)
        radius, heading = _polar(state)
        inward = radius**2 < region.inner * region.boundary
        arrives = hit & (inward | (region.outer < math.inf))
        goal = np.where(inward, region.inner, region.outer)
        arrived.append(np.array([flight, np.exp(-state[4]), state[3], goal, heading])[:, arrives])
        mirrored = hit & ~arrives
        state[:2] *= np.where(mirrored, high / radius, 1)
        state[2] += mirrored * (math.pi - 2 * heading)

        here = np.array([radius, np.sin(heading), state[3], state[4]])
        loop = here - apex[:, flight]
        turns = mirrored | (turns & ~(loop[2] < cubic[1, 3]))  # not twice within one step
        closes = turns & (np.abs(loop[0] / radius) + np.abs(loop[1]) < _CLOSED)
        apex[:, flight[turns]] = here[:, turns]
        ends = closes | (~arrives & ((state[4] > _LAST_HAZARD) | (number == _MOST_STEPS)))
        last = np.where(closes, loop[2:], (state - before)[3:])  # or else its last step repeats
        loops[:, flight[ends]] = np.array([state[3] - last[0], *last])[:, ends]

        hazard = np.maximum(state[4] - before[4], _LEAST_HAZARD)
        evenly = ((flight + 0.5) * _GOLDEN + number * math.sqrt(2)) % 1  # over flights and steps
        chance = -np.exp(-before[4]) * np.expm1(-hazard) / 2
        for level in (evenly, 1 - evenly):  # the pair is exact for whatever is linear in the step
            place = _at(cubic, -share * np.log1p(level * np.expm1(-hazard)) / hazard)
            tumbled.append(np.array([flight, chance, place[3], *_polar(place)]))
        if not (going := ~(arrives | ends)).any():
            break
        state, flight = state[:, going], flight[going]

    def events(parts: list[Floats]) -> Events:
        columns = np.hstack(parts)
        flights, chance, time, r, heading = columns[:, np.argsort(columns[0], kind="stable")]
        begun, period, hazard = loops[:, flights.astype(int)]
        owner, looping = flights.astype(int), time >= begun
        period = np.where(looping, period, 0)
        hazard = np.where(looping, np.maximum(hazard, _LEAST_HAZARD), np.inf)
        chance = chance / -np.expm1(-hazard)
        return Events(owner, z[owner], chance, time, r, heading, period, hazard)

    return events(tumbled), events(arrived)


def _polar(state: Floats) -> tuple[Floats, Floats]:
    x, y, theta = state[:3]
    return np.sqrt(x * x + y * y), wrapped(theta - np.arctan2(y, x))


def _step(region: Region, state: Floats, step: float) -> Floats:
    """A step of Runge and Kutta, as the coefficients of a cubic in the share of it."""
    equation, core = region.equation, region.inner or _CORE * region.scales.length

    def rates(state: Floats) -> Floats:
        r, z = _polar(state)
        # A step may leave the region, beyond which a user's function need not exist.
        near = r.clip(region.inner or _NUDGE * core, min(region.boundary, region.scales.limit))
        result, speed = np.ones_like(state), equation.speed_at(near)
        result[:2] = state[:2] * (equation.outward(near, math.pi / 2) / near)
        result[0] += speed * np.cos(state[2])
        result[1] += speed * np.sin(state[2])
        result[2] = equation.turning(near, z)
        (result[4],) = equation.rates(near, z)
        return result

    first = rates(state)
    bearing = np.hypot(*first[:2]) / (np.hypot(*state[:2]) + core)
    time = step / np.sqrt(bearing**2 + first[2] ** 2 + first[4] ** 2 + region.scales.rate**2)
    second = rates(state + time / 2 * first)
    third = rates(state + time / 2 * second)
    fourth, middle = rates(state + time * third), second + third
    changes = [first, middle - 1.5 * first - fourth / 2, (first - middle + fourth) * (2 / 3)]
    return np.array([state, *(time * each for each in changes)])


def _at(cubic: Floats, share: Floats) -> Floats:
    return cubic[0] + share * (cubic[1] + share * (cubic[2] + share * cubic[3]))


def _crossing(region: Region, cubic: Floats) -> tuple[Floats, Array, Array]:
    """The share of each step until it meets a circle or turns inward, and whether it does each."""
    start, end = ((place**2).sum(axis=0) for place in (cubic[0, :2], cubic[:, :2].sum(axis=0)))
    # r^2 is a parabola on a straight flight, and nearly one within a step of any other.
    slope = 2 * (cubic[0, :2] * cubic[1, :2]).sum(axis=0)
    bend, share = end - start - slope, np.full(start.size, np.inf)
    for radius, side in ((region.inner, -1), (region.boundary, 1)):
        if 0 < radius < math.inf:
            gap, towards, curving = side * (radius**2 - start), side * slope, side * bend
            with np.errstate(all="ignore"):
                root = 2 * gap / (towards + np.sqrt(towards**2 + 4 * curving * gap))
            share = np.where(root >= 0, np.minimum(root, share), share)
    with np.errstate(all="ignore"):
        turn = np.where((slope > 0) & (bend < 0), -slope / (2 * bend), np.inf)
    turns = (turn > 1e-3) & (turn < np.minimum(share, 1))
    return np.where(turns, turn, np.minimum(share, 1)), (share <= 1) & ~turns, turns

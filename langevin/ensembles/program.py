"""The stages that make up a model's step, in their order. Importing this loads Numba.

The splitting's step is half a kick, half a flight, the turn, half a flight and half a kick. The
half kicks of neighbouring steps are drawn as one, which is exact.

Where a flight is not straight it costs most, so it is the flights that are joined: the step is half
a flight, all that turns the heading, and half a flight. The order of the turns alternates, which
makes each pair of steps symmetric in time.

Euler's step is a whole flight, then the turn and the kick that were due at its start.
"""

import numpy as np

from langevin.inputs.dynamics import Dynamics
from langevin.inputs.motion import Motion
from langevin.kernels import leaving, memory, motion, tumbles
from langevin.kernels.flights import events, general, plain, polygon, round_wall
from langevin.kernels.layout import CALL, Call, Circles
from langevin.kernels.stepping import Stage, address_of

# Spans, in steps from a step's beginning.
_WHOLE, _FIRST_HALF, _SECOND_HALF, _JOINED = (0.0, 1.0), (0.0, 0.5), (0.5, 1.0), (0.5, 1.5)

Part = tuple[list[Stage], tuple[float, float]]


def program(dynamics: Dynamics, circles: Circles, deadlines: bool) -> np.ndarray:
    """The calls of an even step and then those of an odd one, compiled."""
    switch: list[Stage] = [leaving.switch_states] if len(dynamics.states) > 1 else []
    calls: list[Call] = []
    for odd in (False, True):
        steps = [_step(dynamics, state, circles, odd, switch) for state in dynamics.states]
        if deadlines:
            steps = [[*step, ([leaving.drop_overdue], _WHOLE)] for step in steps]
        # All states finish a part before any begins the next, since particles move between them.
        calls += [
            Call(address_of(stage), state, *span)
            for parts in zip(*steps, strict=True)
            for state, (stages, span) in enumerate(parts)
            for stage in stages
        ]
    return np.array(calls, CALL)


def _step(
    dynamics: Dynamics, state: Motion, circles: Circles, odd: bool, switch: list[Stage]
) -> list[Part]:
    # Only the general flight can watch two goals.
    straight = dynamics.flies_straight and not (circles.target_radius and circles.exit_radius)
    watching = circles != Circles()
    flight: list[Stage] = [plain.fly if watching else plain.fly_blindly]
    flight = flight if straight else _general_flight(dynamics, state, watching)
    drift: list[Stage] = [memory.drift_gamma] if state.gamma_spread else []
    steer, kick = _steering(state), _kick(state)
    near_wall: list[Stage] = []
    if state.wall_strength:
        shape = polygon if dynamics.arena.side_count else round_wall
        near_wall = [shape.find_wall, motion.turn_near_wall]
    tumble: list[Stage] = [tumbles.tumble_in_place] if "tumble_rate" in state.functions else []

    if dynamics.euler:
        planned: list[Stage] = [motion.plan_euler_turn]
        if kick == [motion.kick]:
            planned, kick = [*planned, motion.plan_euler_kick], []
        stages = [*planned, *flight, motion.make_euler_turn, *near_wall, *tumble, *kick, *drift]
        return [(stages, _WHOLE), (switch, _WHOLE)]
    if dynamics.is_plain and kick and not watching:
        return [([motion.plain_step], _JOINED)]
    turns = [steer, near_wall, tumble] + ([] if straight else [kick])
    turn = [stage for stages in (turns[::-1] if odd else turns) for stage in stages]
    if straight:
        return [
            (flight, _FIRST_HALF),
            (turn, _WHOLE),
            (flight, _SECOND_HALF),
            (kick + drift, _JOINED),
        ]
    return [
        (switch, _FIRST_HALF),
        (turn, _WHOLE),
        (switch, _SECOND_HALF),
        (flight + drift, _JOINED),
    ]


def _steering(state: Motion) -> list[Stage]:
    if "steering" in state.functions:
        return [motion.turn_by_own_steering]
    if not state.kappa:
        return []
    return [motion.turn_by_drifting_sine if state.gamma_spread else motion.turn_by_sine]


def _kick(state: Motion) -> list[Stage]:
    own = "noise" in state.functions
    if state.turning_memory:
        return [*([memory.size_own_kicks] if own else []), memory.kick_through_memory]
    if own:
        return [motion.kick_by_own_noise]
    return [motion.kick] if state.noise else []


def _general_flight(dynamics: Dynamics, state: Motion, watching: bool) -> list[Stage]:
    mirrors, slides = dynamics.wall == "reflect", dynamics.wall == "slide"
    is_round, diffuses = not (dynamics.wall and dynamics.arena.side_count), state.diffusion > 0
    tumbling = state.tumble_rate > 0 and "tumble_rate" not in state.functions
    in_polygon = slides and not is_round
    wanted: list[tuple[Stage, bool]] = [
        (general.draw_diffusion, diffuses),
        (general.find_own_speed, "v0" in state.functions),
        (general.move_freely, True),
        (general.mark_tumbles, tumbling),
        ((round_wall if is_round else polygon).mark_outside, mirrors),
        (general.mark_circles, watching),
        (polygon.find_wall, in_polygon and diffuses),
        (polygon.push_back, in_polygon and diffuses),
        (polygon.find_wall, in_polygon),
        ((round_wall if is_round else polygon).slide, slides),
        (general.mark_circles, watching and slides and not diffuses),
        (events.events_stage(watching, mirrors, slides, is_round), tumbling or mirrors or watching),
    ]
    return [stage for stage, is_used in wanted if is_used]

"""Every option that some question takes."""

from collections.abc import Mapping
from typing import NamedTuple


class Option(NamedTuple):
    """An option of the commands and the sweeps.

    kind: the type of one value, `dict` for numbers by name, or `object` for what only Python can
        pass.
    choices: the words that it may be.
    is_law: whether it may be a formula or a function of (r, z).
    may_be_none: whether None is a value of its own, as for no wall, and so can be swept.
    """

    kind: type
    help: str = ""
    is_list: bool = False
    choices: tuple[str, ...] = ()
    is_law: bool = False
    may_be_none: bool = False

    @property
    def sweepable(self) -> bool:
        return self.kind not in (object, dict) and not self.is_list


MOST_VALUES = 10**6  # in a list, or points in a sweep
# A term at this value is as good as absent, and leaves a sweep's settings and seeds as they are.
_ABSENT_TERMS: dict[str, object] = {
    "diffusion": 0.0,
    "trap": 0.0,
    "tumble_rate": 0.0,
    "tumble_persistence": 0.0,
    "arena": None,
    "wall": "reflect",
    "wall_avoidance": 0.0,
    "wall_following": 0.0,
    "wall_range": None,
    "gamma_spread": 0.0,
    "gamma_memory": None,
    "turning_memory": 0.0,
    "parameters": {},
}
_ABSENT: dict[str, object] = {**_ABSENT_TERMS, "restart_rate": 0.0}
_PAPER = ("alpha", "noise", "sigma", "gamma", "v0", "kappa")
MODEL = (*_PAPER, "steering", *_ABSENT_TERMS, "states", "rates")
OF_THE_WALL = ("arena", "wall", "wall_avoidance", "wall_following", "wall_range")
RING = ("distance", "width", "heading", "spread")
SPOT = ("x", "y", "width", "theta", "spread")

OPTIONS = {
    "alpha": Option(float, "Stability index of the noise: 2 is Gaussian, 1 is Cauchy. Required."),
    "noise": Option(
        float, "Noise rate, (sigma / v0) ** alpha, or a formula. Give this or --sigma.", is_law=True
    ),
    "sigma": Option(float, "Noise amplitude, in place of --noise."),
    "gamma": Option(float, "Error in the home's bearing, in radians."),
    "v0": Option(float, "Speed; with --steering also a formula of r.", is_law=True),
    "kappa": Option(float, "Coupling to the home, a rate."),
    "steering": Option(
        str, 'Turning rate in place of kappa sin(z + gamma), as in "tanh(r) * sin(z)".', is_law=True
    ),
    "diffusion": Option(float, "Translational diffusion constant.  [default: 0]"),
    "trap": Option(float, "Stiffness of a harmonic trap at the home, a rate.  [default: 0]"),
    "tumble_rate": Option(
        float, "Rate of sudden turns; with --steering also a formula.  [default: 0]", is_law=True
    ),
    "tumble_persistence": Option(float, "Mean cosine of a tumble's angle.  [default: 0]"),
    "arena": Option(
        float,
        "A wall: a radius about the home, a circle (X,Y,R), or corners (X,Y),(X,Y),(X,Y).  "
        "[default: none]",
        may_be_none=True,
    ),
    "wall": Option(
        str, "Mirror the heading, or leave it.  [default: reflect]", choices=("reflect", "slide")
    ),
    "wall_avoidance": Option(float, "Rate of turning away from a near wall.  [default: 0]"),
    "wall_following": Option(float, "Rate of turning along a near wall.  [default: 0]"),
    "wall_range": Option(float, "How near that is.  [default: a tenth of the arena's radius]"),
    "gamma_spread": Option(float, "Standard deviation of a drift in gamma.  [default: 0]"),
    "gamma_memory": Option(float, "Correlation time of that drift."),
    "turning_memory": Option(float, "Correlation time of the random turning rate.  [default: 0]"),
    "parameters": Option(dict, "A number that the formulas use, as in k=1.2. May be repeated."),
    "states": Option(object),
    "rates": Option(dict, "A rate of a switching --model, as in run.rest=0.4. May be repeated."),
    "restart_rate": Option(float, "Rate of being put back to the start.  [default: 0]"),
    "k": Option(int, "Number of modes."),
    "m": Option(int, "Angular number about the home."),
    "times": Option(
        float, "A list 1,3,10 or a range 0:10:11.  [default: 0 to 10 / kappa]", is_list=True
    ),
    "initial": Option(object),
    "distance": Option(float, "Distance of the target from the home."),
    "x": Option(float, "Start from a spot at this x, in place of a ring."),
    "y": Option(float, "Start from a spot at this y. If only one is given, the other is 0."),
    "width": Option(float, "Width of the ring or the spot.  [default: 0.3 v0 / kappa]"),
    "heading": Option(
        float, "z at the start, in radians; 0 is outward.  [default: uniform]", may_be_none=True
    ),
    "theta": Option(float, "Likeliest direction in the spot, in radians from +x. Needs --spread."),
    "spread": Option(
        float, "Spread of --heading or --theta, in radians.  [default: uniform]", may_be_none=True
    ),
    "radius": Option(float, "Radius of the goal."),
    "start": Option(float, "Distance from the home at the start."),
    "inner": Option(float, "Radius of the inner circle."),
    "outer": Option(float, "Radius of the outer circle."),
    "alignment": Option(float, "Rate of turning to the neighbours' mean heading. Required."),
    "sensing_radius": Option(float, "Distance within which others are neighbours. Required."),
    "modes": Option(int, "PDE: test the stability against clumps, up to this angular number."),
    "distribution": Option(bool, "Give the survival curve and quantiles too."),
    "tol": Option(float, "PDE: the error to reach."),
    "moments_only": Option(bool, "PDE: hold only the moments to --tol, and not P(r)."),
    "memory": Option(float, "PDE: the budget in bytes."),
    "resolution": Option(int, "PDE: fix the nodes in r and z, as in 200,32.", is_list=True),
    "seed": Option(int, "Monte Carlo: the seed.  [default: 1]"),
    "n": Option(int, "Monte Carlo: number of particles."),
    "dt": Option(float, "Monte Carlo: the step.  [default: suits the model]"),
    "scheme": Option(
        str,
        "Monte Carlo: the second-order splitting, or the paper's Euler scheme.",
        choices=("splitting", "euler"),
    ),
    "duration": Option(float, "Monte Carlo: how long each particle is sampled."),
    "burn_in": Option(float, "Monte Carlo: the time before sampling starts."),
    "max_time": Option(float, "Monte Carlo: when a run counts as unfinished."),
    "reset": Option(bool, "Monte Carlo: redraw the heading on each return to the home."),
    "home_radius": Option(float, "Monte Carlo: where --reset acts.  [default: 0.1]"),
}


def is_absent(name: str, value: object) -> bool:
    """Whether an option is a term that is switched off."""
    is_plain = value is None or isinstance(value, str | int | float | Mapping)
    return is_plain and name in _ABSENT and value == _ABSENT[name]

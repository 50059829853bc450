"""Every option that some question takes."""

from typing import NamedTuple


class Option(NamedTuple):
    """`kind` is the type of one value, or `object` for what only Python can pass."""

    kind: type
    help: str = ""
    is_list: bool = False

    @property
    def sweepable(self) -> bool:
        return self.kind in (int, float, bool, str) and not self.is_list


MOST_VALUES = 10**6  # in a list, or points in a sweep
SCHEMES = ("splitting", "euler")
MODEL = ("alpha", "noise", "sigma", "gamma", "v0", "kappa", "steering")
RING = ("distance", "width", "heading", "spread")

OPTIONS = {
    "alpha": Option(float, "Stability index of the noise: 2 is Gaussian, 1 is Cauchy. Required."),
    "noise": Option(float, "Noise rate, (sigma / v0) ** alpha. Give this or --sigma."),
    "sigma": Option(float, "Noise amplitude, in place of --noise."),
    "gamma": Option(float, "Error in the home's bearing, in radians."),
    "v0": Option(float, "Speed."),
    "kappa": Option(float, "Coupling to the home, a rate."),
    "steering": Option(object),
    "k": Option(int, "Number of modes."),
    "m": Option(int, "Angular number about the home."),
    "times": Option(
        float, "A list 1,3,10 or a range 0:10:11.  [default: 0 to 10 / kappa]", is_list=True
    ),
    "initial": Option(object),
    "distance": Option(float, "Distance of the target from the home."),
    "width": Option(float, "Width of the starting ring.  [default: 0.3 v0 / kappa]"),
    "heading": Option(float, "Likeliest z on the ring, in radians; 0 is outward. Needs --spread."),
    "spread": Option(float, "Spread of z on the ring, in radians.  [default: uniform]"),
    "radius": Option(float, "Radius of the goal."),
    "start": Option(float, "Distance from the home at the start."),
    "tol": Option(float, "PDE: the error to reach."),
    "memory": Option(float, "PDE: the budget in bytes."),
    "resolution": Option(int, "PDE: fix the nodes in r and z, as in 200,32.", is_list=True),
    "seed": Option(int, "Monte Carlo: the seed.  [default: 1]"),
    "n": Option(int, "Monte Carlo: number of particles."),
    "dt": Option(float, "Monte Carlo: the step.  [default: suits the model]"),
    "scheme": Option(str, "Monte Carlo: the second-order splitting, or the paper's Euler scheme."),
    "duration": Option(float, "Monte Carlo: how long each particle is sampled."),
    "burn_in": Option(float, "Monte Carlo: the time before sampling starts."),
    "max_time": Option(float, "Monte Carlo: when a run counts as unfinished."),
    "reset": Option(bool, "Monte Carlo: redraw the heading on each return to the home."),
    "home_radius": Option(float, "Monte Carlo: where --reset acts.  [default: 0.1]"),
}

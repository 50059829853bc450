"""The questions. An entry here gives a function of both packages its command and its sweeps."""

from fpsolver.questions.options import OPTIONS, RING, SPOT
from fpsolver.questions.question import CROSSING, RESET, Options, Question

_SAMPLING = {"seed": None, "n": None, "dt": None, "scheme": "splitting"}
_STREAMING = _SAMPLING | dict.fromkeys(("duration", "burn_in"))
_RUNS = _SAMPLING | {"max_time": None}
_START = dict.fromkeys(("initial", *RING, *SPOT))
_RELEASE = {"times": None} | _START
_RESTARTS = {"restart_rate": None} | _START
# A passage starts on a circle, which a width spreads into a ring.
_PASSAGE = {name: None for name in _RESTARTS if name not in ("distance", "heading")}
_TARGET = {"distance": 1.0, "radius": 0.1, "start": 0.1}
_EITHER = ("pde", "mc", "both")
_OF_A_RING = {
    "distance": "Radius of the starting ring.  [default: 2 v0 / kappa]",
    "heading": "Likeliest z on the ring, in radians; 0 is outward. Needs --spread.",
}
_HEADED = {"heading": ("spread",)}
_RESTARTED = dict.fromkeys(_START, ("restart_rate",)) | _HEADED | {"theta": ("spread",)}
_SPREAD_OUT = {"spread": ("width", "x", "y")}
_OF_A_PASSAGE = {"width": "Spread the start into a ring, or a spot, of this width.  [default: 0]"}


def _solver(tol: float) -> Options:
    return {"tol": tol, "memory": None, "resolution": None}


QUESTIONS = {
    "compare": Question(
        "stationary",
        "Solve the stationary density and check it by Monte Carlo.",
        "mean_r",
        ("both",),
        problem=_RESTARTS,
        pde=_solver(1e-4),
        mc=_STREAMING,
        meanings=_OF_A_RING,
        needs=_RESTARTED,
    ),
    "stationary": Question(
        "stationary",
        "The stationary density P(r, z).",
        "mean_r",
        _EITHER,
        problem=_RESTARTS,
        pde=_solver(1e-4) | {"moments_only": None},
        mc=_STREAMING,
        meanings=_OF_A_RING,
        needs=_RESTARTED,
    ),
    "evolve": Question(
        "evolve",
        "The density against time, from a ring or a spot.",
        "mean_r",
        ("pde", "both"),
        problem=_RELEASE,
        pde=_solver(1e-4),
        mc=_SAMPLING,
        meanings=_OF_A_RING,
        needs=_HEADED,
        animated=True,
    ),
    "spectrum": Question(
        "spectrum",
        "The slowest modes and the relaxation time.",
        "relaxation_time",
        ("pde", "both"),
        problem={"k": 4, "m": 0},
        pde=_solver(1e-4),
        mc=_SAMPLING,
    ),
    "correlation": Question(
        "correlation",
        "The mean squared displacement and autocorrelations.",
        "msd",
        _EITHER,
        problem={"times": None},
        pde=_solver(1e-3),
        mc=_SAMPLING | {"burn_in": None},
    ),
    "simulate": Question(
        "simulate",
        "Paths by Monte Carlo, from r = 0.1, a ring or a spot.",
        "mean_r",
        ("mc",),
        problem=_RELEASE,
        pde={},
        mc=_SAMPLING | RESET,
        meanings=_OF_A_RING,
        needs=_HEADED,
    ),
    "search_time": Question(
        "search_time",
        "The mean time to find a target.",
        "mean",
        _EITHER,
        problem=_TARGET | _PASSAGE,
        pde=_solver(5e-3),
        mc=_RUNS | RESET | CROSSING,
        meanings={name: f"Monte Carlo: {OPTIONS[name].help}" for name in CROSSING} | _OF_A_PASSAGE,
        needs=_SPREAD_OUT,
    ),
    "return_time": Question(
        "return_time",
        "The time to come back to the home.",
        "mean",
        _EITHER,
        problem={"start": 1.0, "radius": 0.1, **CROSSING, **_PASSAGE},
        pde=_solver(1e-3),
        mc=_RUNS | RESET,
        meanings=_OF_A_PASSAGE,
        needs=_SPREAD_OUT,
    ),
    "exit_time": Question(
        "exit_time",
        "The time to leave a circle about the home.",
        "mean",
        _EITHER,
        problem={"start": 1.0, "radius": 3.0, **CROSSING, **_PASSAGE},
        pde=_solver(1e-3),
        mc=_RUNS | RESET,
        meanings=_OF_A_PASSAGE,
        needs=_SPREAD_OUT,
    ),
    "escape_probability": Question(
        "escape_probability",
        "The chance to reach an outer circle before an inner.",
        "probability",
        _EITHER,
        problem={"start": 1.0, "inner": 0.1, "outer": 3.0, "heading": None, **_PASSAGE},
        pde=_solver(1e-3),
        mc=_RUNS | RESET,
        meanings=_OF_A_PASSAGE,
        needs=_SPREAD_OUT,
    ),
    "swarm": Question(
        "swarm",
        "Searchers that align: the mean field, and a finite swarm.",
        "mean_sin_z",
        ("both", "pde", "mc"),
        problem=dict.fromkeys(("alignment", "sensing_radius")),
        pde=_solver(1e-4) | {"modes": None},
        mc=dict.fromkeys(("seed", "n", "dt", "duration", "burn_in")),
        meanings={"n": "Monte Carlo: the size of the finite swarm.  [default: 2000]"},
        animated=True,
        required=("alignment", "sensing_radius"),
    ),
    "optimal_noise": Question(
        "optimal_noise",
        "The noise that minimises the search time.",
        "optimal_noise",
        ("pde",),
        problem=_TARGET | {"restart_rate": None},
        pde={"tol": 0.25, "memory": None},
        mc={},
    ),
}

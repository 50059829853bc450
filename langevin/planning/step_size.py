"""The default time steps.

The splitting's bias goes as dt^2 and the statistical error as samples^(-1/2), so each rule has
dt ~ samples^(-1/4). The factors keep the bias within about 0.3 standard errors. `rate` is that
of the motion: kappa for the plain model, and in general what `pilot.motion_rate` finds.
"""

import math

from langevin import checks
from langevin.inputs.dynamics import Dynamics

_FEWEST_SAMPLES = 10_000  # fewer would allow steps that show in a single path
_FINEST = 1e-3  # times the rate; it serves deterministic orbits, which have no error to hide in
_FINEST_EULER = 1e-4  # the paper's step
_COARSEST = 1.5
# Searchers leave a sliding wall at a grazing angle, which gives P(r) structure within a step of it.
# That takes this share of the step, unless diffusion * rate / v0^2 is large enough to smooth it.
_AT_A_SLIDING_WALL, _THIN_LAYER = 0.25, 0.05


def for_paths(dynamics: Dynamics, rate: float, n: int) -> float:
    """At small noise the paths stay close together, and a smaller bias shows."""
    spread = math.sqrt(min(dynamics.randomness(rate) / rate, 1)) if rate else 1
    steering = max(0.4 * _fineness(n) * math.sqrt(spread), _FINEST)
    return _shortest(dynamics, rate, steering, 1.2 * _fineness(n), 0.5 * _fineness(n) ** 2)


def fewest_steps(n: int) -> float:
    """The steps needed up to an early output, when the spread of the paths is still small."""
    return 4 / _fineness(n)


def for_stationary(
    dynamics: Dynamics, rate: float, time: float, samples: float, sharpness: float
) -> float:
    """`sharpness` is the distance of a peak in P(r) over its width, if the step would shift it.

    Close passes by the home add an error of order dt^3 that builds up over the relaxation `time`.
    """
    fineness = _fineness(samples)
    steering = min(fineness / math.sqrt(sharpness), (200 * fineness**2 / (rate * time)) ** (1 / 3))
    thin_layer = dynamics.most("diffusion") * rate < _THIN_LAYER * dynamics.v0**2
    share = _AT_A_SLIDING_WALL if dynamics.wall == "slide" and thin_layer else 1
    return _shortest(dynamics, rate, share * steering, share * 5 * fineness, 0.25 * fineness**2)


def for_passage(dynamics: Dynamics, rate: float, n: int, crossing_time: float) -> float:
    """`crossing_time` is the shortest flight whose duration matters."""
    dt = _shortest(dynamics, rate, 0.5 * _fineness(n), _fineness(n), 0.5 * _fineness(n) ** 2)
    return min(dt, 0.5 * _fineness(n) * crossing_time)


def for_narrow_times(dt: float, spread: float) -> float:
    """Passage times with a small relative spread have a small error for the bias to hide in."""
    return dt * math.sqrt(min(max(5 * spread, _FINEST), 1))


def checked(dynamics: Dynamics, rate: float, dt: float) -> float:
    """The user's own step, unless it is too long to resolve the motion at all."""
    dt, fastest = checks.within("dt", dt), max(rate, dynamics.jump_rate / 3)
    if dt * fastest > _COARSEST:
        longest = f"{_COARSEST / fastest:.3g}"
        raise ValueError(f"dt must be at most {longest} for this model, got {dt:g}")
    return dt


def _fineness(samples: float) -> float:
    return float(max(samples, _FEWEST_SAMPLES) ** -0.25)


def _shortest(dynamics: Dynamics, rate: float, steering: float, noise: float, bias: float) -> float:
    """The step that keeps rate * dt within `steering` and heading_noise * dt within `noise`.

    `bias` is the relative error that is allowed where it may be of first order.
    """
    if dynamics.euler:
        # First order, and its error builds up until the noise erases it.
        erasing = min(1, 10 * dynamics.randomness(rate) / rate) if rate else 1
        steering, noise = max(erasing * steering**2 / 4, _FINEST_EULER), noise**2 / 4
    others = _first_order_rate(dynamics) / bias, _inner_state_rate(dynamics, rate, bias / 2)
    return 1 / max(rate / steering, dynamics.jump_rate / noise, *others, checks.SMALLEST)


def _inner_state_rate(dynamics: Dynamics, rate: float, bias: float) -> float:
    """1 / dt, so that sampling the inner state once in a step adds only the share `bias` of noise.

    Something that changes at the rate q then seems to last longer, by q dt^2 / 12 and at most by
    dt / 2. The `weight` of that time is the square of the turning that it brings, over the noise.
    """
    state, weights = dynamics.states[0], []
    turning = rate * rate / max(dynamics.randomness(rate), _FINEST * rate, checks.SMALLEST)
    if state.gamma_spread:
        weights.append((turning * min(state.gamma_spread, 1) ** 2, 1 / state.gamma_memory))
    if dynamics.switching_rate:
        weights.append(
            (max(turning / 4, rate, dynamics.heading_noise), 2 * dynamics.switching_rate)
        )
    return max((min(math.sqrt(w * q / 12 / bias), w / 2 / bias) for w, q in weights), default=0.0)


def _first_order_rate(dynamics: Dynamics) -> float:
    """The splitting has a bias of first order where a trapped searcher diffuses at a mirror.

    In the mirror image the trap's pull changes sign, and a path crosses over often in a step.
    """
    trap, diffusion = dynamics.most("trap"), dynamics.most("diffusion")
    if not (trap and diffusion and dynamics.wall == "reflect"):
        return 0.0
    usual_reach = dynamics.trap_radius + 4 * math.sqrt(diffusion / trap)
    return trap if usual_reach > dynamics.arena.gap(0j) else 0.0

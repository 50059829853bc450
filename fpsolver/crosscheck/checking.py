"""The entry points of the cross-check."""

from collections.abc import Callable
from typing import Any

from fpsolver.crosscheck.evolution import check_evolution
from fpsolver.crosscheck.passage import check_passage
from fpsolver.crosscheck.spectrum import check_spectrum
from fpsolver.crosscheck.stationary import check_stationary
from fpsolver.model import Model
from fpsolver.numerics.refinement import MEMORY
from fpsolver.results.comparison import Comparison, Solution
from fpsolver.results.density import Density
from fpsolver.results.history import History
from fpsolver.results.passage import PassageTime
from fpsolver.results.spectrum import Spectrum
from fpsolver.solvers.stationary import stationary

_CHECKS: dict[type, Callable[..., Comparison]] = {
    Density: check_stationary,
    History: check_evolution,
    Spectrum: check_spectrum,
    PassageTime: check_passage,
}


def check(result: Solution, *, simulated: Model | None = None, **options: Any) -> Comparison:
    """Run the simulator beside a result of the PDE. Right answers fail about once in 1000 seeds.

    simulated: the model to simulate, if not the result's own; it shows what the check can detect.
    options: keywords for the simulator, such as seed, n, dt and progress.
    """
    if type(result) not in _CHECKS:
        raise ValueError(
            "result must come from fpsolver's stationary, evolve, spectrum, return_time, "
            f"exit_time or search_time, got {type(result).__name__}"
        )
    given = {name: value for name, value in options.items() if value is not None}
    return _CHECKS[type(result)](result, simulated or result.model, **given)


def compare(
    model: Model, *, tol: float = 1e-4, memory: float = MEMORY, **options: Any
) -> Comparison:
    """Solve the stationary density and `check` it. `options` are those of `check`, such as seed."""
    density = stationary(model, tol=tol, memory=memory, progress=options.get("progress"))
    return check(density, **options)

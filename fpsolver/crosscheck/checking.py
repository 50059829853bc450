"""The entry points of the cross-check."""

from typing import Any

from fpsolver.kinds import kind_of, module_for
from fpsolver.model import Model
from fpsolver.numerics.refinement import MEMORY
from fpsolver.results.base import Result
from fpsolver.results.comparison import Comparison, Inconclusive
from fpsolver.solvers.stationary import stationary


def check(result: Result, *, simulated: Model | None = None, **options: Any) -> Comparison:
    """Run the simulator beside a result of the PDE. Right answers fail about once in 1000 seeds.

    simulated: the model to simulate, if not the result's own; it shows what the check can detect.
    options: keywords for the simulator, such as seed, n, dt and progress.
    """
    kind = kind_of(result)
    if not (checker := kind.startswith("fpsolver.") and module_for(kind, "crosscheck")):
        raise ValueError(
            "result must come from a question that both engines answer, such as fpsolver's "
            f"stationary, evolve, spectrum or exit_time, got {type(result).__name__}"
        )
    if options.get("reset"):
        raise ValueError("reset must be False in a check: only the simulator has a reset")
    given = {name: value for name, value in options.items() if value is not None}
    try:
        return checker.check(result, simulated or result.model, **given)
    except Inconclusive as error:
        error.solution = result
        raise


def compare(
    model: Model, *, tol: float = 1e-4, memory: float = MEMORY, **options: Any
) -> Comparison:
    """Solve the stationary density and `check` it. `options` are those of `check`, such as seed."""
    density = stationary(model, tol=tol, memory=memory, progress=options.get("progress"))
    return check(density, **options)

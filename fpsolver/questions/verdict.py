"""How far a result can be trusted, in one word."""

from typing import Any

GOOD = ("ok", "lower_bound")  # the statuses that leave a command's exit status at 0


def verdict(result: Any) -> tuple[str, str]:
    """A status and its reason."""
    solution = getattr(result, "solution", result)
    if not getattr(result, "agrees", True):
        return "disagrees", f"the PDE and the simulation disagree, with p = {result.p_value:.2g}"
    if not getattr(result, "converged", True):
        return "unconverged", f"the error is above tol = {solution.tol:g}: raise tol or memory"
    if getattr(result, "lower_bound", False):
        runs = f"{result.unfinished} of {result.n} runs were unfinished"
        return "lower_bound", f"{runs}, so the answer is only a lower bound: raise max_time"
    return "ok", getattr(solution, "note", "")

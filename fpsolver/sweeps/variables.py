"""Which variables of a sweep to show first, and what goes with them."""

from typing import TYPE_CHECKING

from fpsolver.questions.options import MODEL, RING

if TYPE_CHECKING:
    from xarray import Dataset

_HEADLINES = ("optimal_noise", "relaxation_time", "mean_r", "mean")
_PARAMETERS = (*MODEL, *RING, "radius", "start", "m", "seed")


def headline(sweep: "Dataset") -> str | None:
    """The main answer, or None if no point has one yet."""
    return next((name for name in _HEADLINES if name in sweep.data_vars), None)


def error_of(sweep: "Dataset", name: str | None) -> str | None:
    """The variable that holds the absolute error of another, if there is one."""
    if f"{name}_error" in sweep.data_vars:
        return f"{name}_error"
    return "error" if name in ("mean", "optimal_noise") and "error" in sweep.data_vars else None


def parameters_of(sweep: "Dataset") -> str:
    """What is fixed of the model and the problem, as text."""
    fixed = {name: sweep.attrs[name] for name in _PARAMETERS if name in sweep.attrs}
    texts = [
        f"{name} = {value:g}" if isinstance(value, float) else f"{name} = {value}"
        for name, value in fixed.items()
        if name != "steering"
    ]
    return ", ".join(
        texts
        + ["own steering"] * ("steering" in fixed)
        + ["reset"] * bool(sweep.attrs.get("reset"))
    )

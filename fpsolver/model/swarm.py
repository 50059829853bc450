"""The steering of one searcher in the mean field of a swarm."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fpsolver.model.formula import Formula
from langevin.checks.functions import probe

_DEGREE = 5  # smooth enough for the solvers' wide stencils, and for the simulator's tables


@dataclass(frozen=True)
class SwarmSteering:
    """own(r, z) + alignment Im(W(r) exp(-i z)), where W is the neighbours' mean of exp(i z).

    outward, sideways: the real and imaginary parts of W at `radii`.
    """

    own: Callable[[Any, Any], Any]
    alignment: float
    radii: Any  # each takes any list of numbers, and holds a tuple
    outward: Any
    sideways: Any

    def __post_init__(self) -> None:
        object.__setattr__(self, "alignment", float(self.alignment))
        for name in ("radii", "outward", "sideways"):
            object.__setattr__(self, name, tuple(map(float, getattr(self, name))))

    def __repr__(self) -> str:
        own = getattr(self.own, "__qualname__", None) or str(self.own)
        return f"<{own}, in a swarm with alignment {self.alignment:g}>"

    def __call__(self, r: Any, z: Any) -> Any:
        field = self.field(r)
        aligning = field.imag * np.cos(z) - field.real * np.sin(z)
        is_ours = isinstance(self.own, Formula)  # which takes any arrays, and needs no checks
        own = self.own(r, z) if is_ours else probe("steering", self.own, r, z)
        return own + self.alignment * aligning

    @property
    def pull(self) -> dict[str, Any]:
        """All but `own`, in plain numbers, for files."""
        return {name: getattr(self, name) for name in ("alignment", "radii", "outward", "sideways")}

    def field(self, r: Any) -> Any:
        """W(r). It is 0 at the home, by symmetry, and constant beyond the last radius."""
        return self._spline(np.minimum(np.divide(r, self.radii[-1]), 1))

    @cached_property
    def _spline(self) -> Any:
        from scipy.interpolate import make_interp_spline

        values = np.array(self.outward) + 1j * np.array(self.sideways)
        places = np.r_[0, self.radii] / self.radii[-1]
        return make_interp_spline(places, np.r_[0, values], _DEGREE, check_finite=False)

"""What the simulator asks of a model, and of a release at one place."""

from collections.abc import Callable
from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Field = Callable[[Any, Any], Any]  # a function of arrays (r, z)


class Model(Protocol):
    """An object with `alpha`, `noise`, `v0` and `steering(r, z)`, like fpsolver.SearchModel.

    It may have any other attribute of that class too. Or else it has `states` and `rates`, like
    fpsolver.SwitchingModel.
    """

    def to_attrs(self) -> dict[str, Any]: ...


@runtime_checkable
class Spot(Protocol):
    """A Gaussian release about (x, y), with von Mises headings about theta, like fpsolver.Spot."""

    @property
    def x(self) -> float: ...

    @property
    def y(self) -> float: ...

    @property
    def width(self) -> float: ...

    @property
    def theta(self) -> float: ...

    @property
    def spread(self) -> float | None: ...

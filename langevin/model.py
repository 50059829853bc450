"""What the simulator asks of a model, and of a release at one place."""

from collections.abc import Callable
from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Field = Callable[[Any, Any], Any]  # a function of arrays (r, z)


@runtime_checkable
class Model(Protocol):
    """Speed v0, and d(theta) = steering(r, z) dt + noise^(1/alpha) dL.

    It may also have `diffusion`, `trap`, `tumble_rate`, `tumble_persistence`, `arena` and `wall`.
    """

    @property
    def alpha(self) -> float: ...

    @property
    def noise(self) -> float: ...

    @property
    def v0(self) -> float: ...

    @property
    def steering(self) -> Field: ...

    def to_attrs(self) -> dict[str, Any]: ...


@runtime_checkable
class SineModel(Model, Protocol):
    """A model whose steering is kappa sin(z + gamma), for which the turn has a closed form."""

    @property
    def gamma(self) -> float: ...

    @property
    def kappa(self) -> float: ...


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

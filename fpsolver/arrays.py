"""Array types and helpers shared by the package."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Array = NDArray[Any]


def read_only(values: Array) -> Array:
    values.setflags(write=False)
    return values

"""The keywords of `read_tracks`, which its docstring explains."""

from dataclasses import dataclass

import numpy as np

from langevin import checks

Name = str | int
EVERY_KEYPOINT = "*"


@dataclass(frozen=True, kw_only=True)
class Options:
    fps: float | None = None
    scale: float = 1.0
    flip_y: bool = False
    x: Name | None = None
    y: Name | None = None
    t: Name | None = None
    track: Name | list[Name] | None = None
    keypoint: str | None = None
    min_confidence: float | None = None
    origin: tuple[float, float] | None = None
    day_first: bool | None = None
    keep_filled: bool = False

    def __post_init__(self) -> None:
        for name in ("fps", "scale", "min_confidence"):
            check = checks.non_negative if name == "min_confidence" else checks.positive
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, check(name, value))
        for name in ("flip_y", "day_first", "keep_filled"):
            if not isinstance(value := getattr(self, name), bool | np.bool_ | None):
                raise ValueError(f"{name} must be True or False, got {value!r}")
        if self.origin is not None:
            origin = checks.array("origin", self.origin)
            if origin.shape != (2,) or abs(origin[0]) > 360 or abs(origin[1]) > 90:
                raise ValueError(
                    f"origin must be (longitude, latitude) in degrees, got {self.origin!r}"
                )

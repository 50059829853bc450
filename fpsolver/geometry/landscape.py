"""Moved to `scales`."""

from fpsolver.geometry.scales import Scales, confined_scales

Landscape, confining_landscape = Scales, confined_scales

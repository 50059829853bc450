"""Longitude and latitude as metres east and north."""

import numpy as np

from fpsolver.arrays import Array, Floats

_EQUATOR, _FLATTENING = 6378137.0, 1 / 298.257223563  # of WGS 84, which GPS uses
_ECCENTRICITY2 = _FLATTENING * (2 - _FLATTENING)


def middle(longitude: Floats, latitude: Floats) -> tuple[float, float]:
    """The median place, also across the date line, rounded so that a note can give it exactly."""
    mean = np.angle(np.exp(1j * np.radians(longitude)).sum(), deg=True)
    east = mean + np.median((longitude - mean + 180) % 360 - 180)
    return round(float(east + 180) % 360 - 180, 4), round(float(np.median(latitude)), 4)


def projected(
    longitude: Floats, latitude: Floats, origin: tuple[float, float]
) -> tuple[Floats, Floats]:
    """The azimuthal equidistant map: distances and bearings from the origin are true."""
    tilt, turn = np.radians(origin[1]), np.radians(longitude - origin[0])
    (axial, height), (axial0, height0) = _meridian(np.radians(latitude)), _meridian(tilt)
    east, outward, upward = axial * np.sin(turn), axial * np.cos(turn) - axial0, height - height0
    north = np.cos(tilt) * upward - np.sin(tilt) * outward
    below = -np.sin(tilt) * upward - np.cos(tilt) * outward
    # An arc is longer than its shadow on the tangent plane.
    stretch = 1 / np.sinc(2 * np.arctan2(below, np.hypot(east, north) + 1e-3) / np.pi)
    return east * stretch, north * stretch


def is_earth_centred(points: Array, longitude: Floats, latitude: Floats) -> bool:
    """Whether x + iy is the place as seen from above the pole, as GPS receivers compute it."""
    expected = _meridian(np.radians(latitude))[0] * np.exp(1j * np.radians(longitude))
    return bool(np.median(abs(points - expected)) < 0.01 * _EQUATOR)


def _meridian(latitude: Floats) -> tuple[Floats, Floats]:
    """The distances from the Earth's axis and from the plane of its equator."""
    radius = _EQUATOR / np.sqrt(1 - _ECCENTRICITY2 * np.sin(latitude) ** 2)
    return radius * np.cos(latitude), radius * (1 - _ECCENTRICITY2) * np.sin(latitude)

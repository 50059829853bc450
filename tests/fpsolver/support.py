import numpy as np

from fpsolver import Ring, SearchModel, SteeredModel

MODEL = SearchModel(alpha=1.5, noise=0.1, gamma=0.6)
RING = Ring(distance=2, width=0.3, heading=1, spread=0.5**0.5)


def label(case):
    keys = ("kind", "alpha", "noise", "gamma", "m", "distance")
    return "-".join(str(case[key]) for key in keys if key in case)


def coupled(coupling, alpha=1.5, noise=0.3):
    return SteeredModel(steering=lambda r, z: coupling(r) * np.sin(z), alpha=alpha, noise=noise)


def order(sizes, errors):
    """The slope of the error against 1 / size, on logarithmic scales."""
    return -np.polyfit(np.log(sizes), np.log(np.abs(errors)), 1)[0]

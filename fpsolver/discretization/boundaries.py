"""What crosses the two ends of the r grid: into an absorbing circle, or back from a mirror."""

import numpy as np
from scipy.special import exprel

from fpsolver.arrays import Floats
from fpsolver.discretization.grid import Grid


def outflow(towards: Floats, diffusion: float, gap: float) -> Floats:
    """The flux for P = 1 at a node, into a circle `gap` away on which P = 0.

    towards: the velocity towards the circle.
    This is the exact flux of steady drift and diffusion across the gap (Scharfetter and Gummel's),
    so it tends smoothly to plain upwinding as the diffusion vanishes.
    """
    if not diffusion:
        return np.maximum(towards, 0)
    with np.errstate(over="ignore"):
        return diffusion / gap / exprel(-towards * gap / diffusion)


def mirror_block(grid: Grid, outward: Floats, diffusion: float) -> Floats:
    """The matrix on the last ring's cell masses for a wall that turns z into pi - z.

    outward: the velocity at that ring. On the wall P is the same at both headings, and their
    fluxes cancel.
    """
    z, gap = grid.z, grid.r.high - grid.r.nodes[-1]
    images = z.gather(np.eye(z.size), np.pi - z.nodes)
    leaving = outflow(outward, diffusion, gap)
    back, image_back = (
        outflow(-velocity, diffusion, gap) for velocity in (outward, images @ outward)
    )
    rates = leaving * image_back / np.maximum(back + image_back, np.finfo(float).tiny)
    return (images.T - np.eye(z.size)) * rates / grid.r.weights[-1]

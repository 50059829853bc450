"""Other ways from tracks to the noise and the steering, for a home at the origin.

Each takes positions of the shape (frames, tracks, 2) and the duration of a frame.
"""

import math
from functools import cache
from typing import Any

import numpy as np

from fpsolver.arrays import Floats


def regression(positions: Floats, frame: float) -> dict[str, float]:
    """Least squares of the turns between frames on sin z and cos z; the rest is Gaussian noise."""
    points = positions[..., 0] + 1j * positions[..., 1]
    chords = np.diff(points, axis=0)
    turns = np.angle(chords[1:] / chords[:-1]).ravel()
    z = np.angle(chords[:-1] / points[1:-1]).ravel()
    terms = frame * np.column_stack([np.sin(z), np.cos(z)])
    rates = np.linalg.lstsq(terms, turns)[0]
    return _parameters(np.var(turns - terms @ rates) / (2 * frame), *rates)


def force_inference(positions: Floats, frame: float, parametric: bool) -> dict[str, float]:
    """StochasticForceInference, an optional install, with its linear or its parametric estimator.

    The velocity diffuses sideways at noise v0^2, which is the trace of its diffusion matrix.
    """
    from SFI import TrajectoryCollection, UnderdampedLangevinInference

    inference = UnderdampedLangevinInference(
        TrajectoryCollection.from_arrays(X=positions, dt=frame)
    )
    if parametric:
        inference.infer_force(_basis())
    else:
        inference.compute_diffusion_constant()
        inference.infer_force_linear(_basis())
    inward, around = np.asarray(inference.force_coefficients)[:2]
    return _parameters(float(np.trace(inference.diffusion_average)), inward, around)  # v0 = 1


@cache
def _basis() -> Any:
    """The model's own steering, and a friction, as the sideways kicks need to keep the speed."""
    import jax.numpy as jnp
    from SFI.statefunc import make_basis

    def forces(x: Any, *, v: Any) -> Any:
        left, size = jnp.stack([-v[1], v[0]]), jnp.linalg.norm(x) * jnp.linalg.norm(v)
        return jnp.stack([-(x @ left) / size * left, (x @ v) / size * left, v], axis=-1)

    return make_basis(forces, dim=2, rank=1, n_features=3, needs_v=True)


def _parameters(noise: Any, inward: float, around: float) -> dict[str, float]:
    kappa, gamma = math.hypot(inward, around), math.atan2(around, inward)
    return {"noise": float(noise), "kappa": kappa, "gamma": gamma}

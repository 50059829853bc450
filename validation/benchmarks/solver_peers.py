"""The stationary <r> by other PDE packages, at v0 = kappa = 1. Each is an optional install."""

import logging
from typing import Any

import numpy as np

from fpsolver import SearchModel


def dedalus_mean_r(model: SearchModel, radial: int, angular: int, reach: float) -> float:
    """Chebyshev in s by Fourier in z, for f = P / r with r = reach s^2.

    Multiplied through by r the equation needs no condition at the home. One tau field sets f = 0
    at the far end, and a scalar one makes room for the normalisation.
    """
    import dedalus.public as d3

    logging.disable(logging.WARNING)
    coords = d3.CartesianCoordinates("z", "s")
    space = d3.Distributor(coords, dtype=np.float64)
    circle = d3.RealFourier(coords["z"], size=angular, bounds=(0, 2 * np.pi))
    line = d3.ChebyshevT(coords["s"], size=radial, bounds=(0, 1))
    z, s = space.local_grids(circle, line)

    def field(values: Any) -> Any:
        known = space.Field(bases=(circle, line))
        known["g"] = values
        return known

    def along(name: str, operand: Any) -> Any:
        return d3.Differentiate(operand, coords[name])

    f, wall, scale = field(0), space.Field(bases=circle), space.Field()
    r, weight = space.Field(bases=line), space.Field(bases=line)
    r["g"], weight["g"] = reach * s**2, 2 * reach**2 * s**3
    noise = along("z", along("z", f)) if model.alpha == 2 else _riesz(f, circle, model.alpha)
    turning = reach * s**2 * np.sin(z + model.gamma) - np.sin(z)
    slope = reach * s**2 * np.cos(z + model.gamma)
    transport = field(s * np.cos(z) / 2) * along("s", f) + field(turning) * along("z", f)
    balance = model.noise * r * noise - transport - field(slope) * f
    problem = d3.LBVP([f, wall, scale])
    problem.add_equation((balance + d3.Lift(wall, line.derivative_basis(1), -1) + scale, 0))
    problem.add_equation((f(s=1), 0))
    problem.add_equation((d3.Integrate(weight * f), 1))
    problem.build_solver(matrix_coupling=[True, True], ncc_cutoff=1e-12).solve()
    return float(d3.Integrate(r * weight * f).evaluate()["g"].item())


def _riesz(operand: Any, circle: Any, alpha: float) -> Any:
    """-|n|^alpha as a Dedalus operator on a RealFourier basis."""
    from dedalus.core.operators import LinearOperator, SpectralOperator1D

    class Riesz(SpectralOperator1D):
        name = "Riesz"
        subaxis_dependence = (True,)
        subaxis_coupling = (False,)

        def __init__(self, operand: Any, out: Any = None) -> None:
            LinearOperator.__init__(self, operand, out=out)
            self.operand, self.input_basis, self.output_basis = operand, circle, circle
            self.first_axis = self.last_axis = self.dist.get_axis(circle.coord)
            self.domain, self.tensorsig, self.dtype = operand.domain, (), operand.dtype

        def new_operand(self, operand: Any, **options: Any) -> Any:
            return Riesz(operand, **options)

        @staticmethod
        def _group_matrix(group: int, *_: Any) -> Any:
            return -(abs(group) ** alpha) * np.eye(2)

    return Riesz(operand)


def fipy_mean_r(model: SearchModel, radial: int, angular: int, reach: float) -> float:
    """Central finite volumes on a sinh-stretched r, at two resolutions, with Richardson's rule."""
    coarse, fine = (_fipy_once(model, k * radial // 2, k * angular // 2, reach) for k in (1, 2))
    return fine + (fine - coarse) / 3


def _fipy_once(model: SearchModel, radial: int, angular: int, reach: float) -> float:
    import fipy

    faces = reach * np.sinh(np.linspace(0, 3.5, radial + 1)) / np.sinh(3.5)
    mesh = fipy.PeriodicGrid2DTopBottom(dx=np.diff(faces), dy=2 * np.pi / angular, ny=angular)
    (r, z), centres = mesh.faceCenters.value, mesh.cellCenters.value[0]
    drift = [np.cos(z), np.sin(z + model.gamma) - np.sin(z) / np.maximum(r, 1e-12)]
    velocity = fipy.FaceVariable(mesh=mesh, rank=1, value=drift)
    noise = fipy.FaceVariable(mesh=mesh, value=model.noise * np.abs(mesh.faceNormals[1]))
    density = fipy.CellVariable(mesh=mesh, value=centres * np.exp(-centres))
    equation = fipy.TransientTerm() + fipy.CentralDifferenceConvectionTerm(velocity)
    (equation == fipy.DiffusionTerm(noise)).solve(density, dt=1e9, solver=fipy.LinearLUSolver())
    return float(np.average(centres, weights=density.value * mesh.cellVolumes))

"""A term that the package does not know, added in this one file. No solver is touched."""

from dataclasses import dataclass, field

import numpy as np
import pytest

import fpsolver
import langevin
from fpsolver import SearchModel
from fpsolver.model.terms import Jumps


@dataclass(frozen=True)
class Swerves(Jumps):
    """Turns whose angle has the density (1 + 2 mean_cosine cos(angle)) / (2 pi)."""

    mean_cosine: float
    alpha: float = field(default=1.0, kw_only=True)
    name = "swerve_rate"

    def damping(self, n):
        return 1.0 * (np.abs(n) > 0.5) - self.mean_cosine * np.isclose(np.abs(n), 1)

    def density(self, angle):
        return (1 + 2 * self.mean_cosine * np.cos(angle)) / (2 * np.pi)


@dataclass(frozen=True, kw_only=True, repr=False)
class Swerver(SearchModel):
    swerve_rate: float
    mean_cosine: float = 0.0

    @property
    def equation(self):
        return super().equation.plus(Swerves(self.swerve_rate, self.mean_cosine))


def test_its_stationary_density():
    model = Swerver(alpha=2, noise=0.5, kappa=0, trap=0.5, swerve_rate=2, mean_cosine=0.4)
    forgetting = 0.5 + 2 * (1 - 0.4)
    density = fpsolver.stationary(model)
    assert density.moments["mean_r2"] == pytest.approx(1 / (0.5 * (0.5 + forgetting)), rel=2e-4)


def test_its_passages_are_those_of_the_tumbles_that_it_equals():
    ours = fpsolver.return_time(Swerver(alpha=2, noise=0.3, swerve_rate=1), radius=0.5)
    known = fpsolver.return_time(SearchModel(alpha=2, noise=0.3, tumble_rate=1), radius=0.5)
    assert ours.mean == pytest.approx(known.mean, rel=1e-9)


def test_it_acts_in_every_inner_state():
    terms = {"alpha": 2, "noise": 0.3, "gamma": 0.5, "gamma_spread": 0.3, "gamma_memory": 1}
    ours = fpsolver.stationary(Swerver(**terms, swerve_rate=1), tol=1e-3)
    known = fpsolver.stationary(SearchModel(**terms, tumble_rate=1), tol=1e-3)
    assert ours.mean_r == pytest.approx(known.mean_r, rel=1e-6)


def test_the_simulator_refuses_it():
    with pytest.raises(ValueError, match="equation"):
        langevin.stationary(Swerver(alpha=2, noise=1, swerve_rate=1))

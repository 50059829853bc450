"""Moved to `budget`."""

from fpsolver.numerics.budget import GROWTH as GROWTH
from fpsolver.numerics.budget import Budget

Ladder = Budget

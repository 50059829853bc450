"""Moved to `langevin.checks.functions`."""

from langevin.model import Field

Function = Field

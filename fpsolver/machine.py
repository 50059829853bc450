"""Moved to `langevin.checks.machine`."""

from langevin.checks.machine import usable_cores as usable_cores
from langevin.checks.machine import usable_memory as usable_memory

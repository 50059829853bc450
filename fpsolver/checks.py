"""Moved to `langevin.checks`."""

from langevin.checks import *  # noqa: F403

"""Checks of both engines against the paper and against exact results."""

"""Timings of both engines beside their peers."""

"""Tests of the PDE's answers against the simulator's."""

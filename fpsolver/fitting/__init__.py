"""Estimating a model from tracks, by matching their turns with those of simulated tracks."""

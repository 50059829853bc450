"""The density against time, from a given start."""

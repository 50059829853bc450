"""The questions by name, for the commands and the sweeps. Only `asking` loads an engine."""

"""The slowest modes: where to look for them, how to find them, and which to believe."""

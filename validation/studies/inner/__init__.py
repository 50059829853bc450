"""Studies of searchers with an inner state, and of restarts."""

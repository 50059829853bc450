"""From raw tracks to the pieces of path whose turns are fitted."""

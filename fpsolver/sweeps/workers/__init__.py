"""Where the points run: local processes or a cluster."""

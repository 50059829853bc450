"""The commands that take tracks or a fit. Each module gives its `command`."""

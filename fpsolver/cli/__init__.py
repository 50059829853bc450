"""The command line: parsing and printing. Heavy imports wait until a command runs."""

from fpsolver.cli.running import main

__all__ = ["main"]

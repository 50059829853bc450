"""What the questions return: frozen values that can be printed, plotted and stored."""

"""What a model looks like before any solve: its scales, peaks and tail, and a grid to suit."""

"""From those pieces to estimates and their errors, by simulation."""

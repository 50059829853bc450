"""What the questions share: linear solves, Krylov spaces, time steps and refinement."""

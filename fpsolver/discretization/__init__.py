"""Grids, stencils and the Fokker-Planck operator built from them."""

"""The compiled inner loops. Only `layout` can be imported without loading Numba."""

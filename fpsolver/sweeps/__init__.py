"""One question at every point of a grid, on local processes or on Dask."""

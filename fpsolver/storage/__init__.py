"""Result files: NetCDF to load again, and CSV for other programs."""

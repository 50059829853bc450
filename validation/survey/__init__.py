"""Do the solvers keep their promises on random models? Run `python -m validation.survey`."""

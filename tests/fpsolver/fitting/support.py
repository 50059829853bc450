from validation.fitting_tracks import Experiment

LEVY = Experiment(1.5, 0.2, -0.5, error=0.1, tracks=6, frames=800)


def assert_recovers(fit, truth, most_error=0.15):
    """Each estimate is within 3.5 of its errors of the truth, and those errors are small."""
    for name, value in fit.estimates.items():
        assert abs(value - truth[name]) <= 3.5 * fit.errors[name] + 1e-12, name
    assert fit.errors["noise"] < most_error * truth["noise"]
    assert max(fit.errors[name] for name in ("alpha", "kappa", "gamma", "v0")) < most_error
    assert fit.converged and fit.homing and fit.adequate


def says(fit, words):
    return any(words in note for note in fit.notes)


def columns(tracks):
    return {name: column.copy() for name, column in tracks.table().items()}

import pytest

import fpsolver
from tests.fpsolver.prediction.support import POOL, stated_fit


def test_predict_gives_what_the_fit_does(run):
    fit = stated_fit({"kappa": 0.05}, arena=POOL)
    fpsolver.save(fit, "fit.nc")
    done = run("predict fit.nc return-time --x -50 --y 0 --width 5 --radius 6.6 --n 500 --json")
    start = fpsolver.Spot(x=-50, y=0, width=5)
    known = fit.predict("return_time", initial=start, radius=6.6, n=500, seed=1)
    assert (done.status, done.err) == (0, "")
    assert (done.record["mean_low"], done.record["mean_high"]) == known.intervals["mean"]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("fit.nc return-time --x 3", "--x and --y"),
        ("fit.nc stationary --out fit.nc", "one of the files to read"),
        ("density.nc stationary", "must hold a fit"),
    ],
)
def test_refusals(run, line, words):
    fpsolver.save(stated_fit(), "fit.nc")
    fpsolver.save(fpsolver.stationary(stated_fit().model, tol=0.01), "density.nc")
    done = run(f"predict {line}")
    assert done.status == 2 and words in done.err

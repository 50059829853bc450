import numpy as np
import pytest

from fpsolver.model.starts import Ring, Spot


def test_starts_hold_plain_floats():
    ring = Ring(distance=np.array(2), width=np.float32(0.5), heading=1, spread=np.int64(1))
    spot = Spot(x=np.array(3), y=-4, width=np.float32(0.5))
    assert repr(ring) == "Ring(distance=2.0, width=0.5, heading=1.0, spread=1.0)"
    assert repr(spot) == "Spot(x=3.0, y=-4.0, width=0.5, theta=0.0, spread=None)"
    assert spot.distance == 5


@pytest.mark.parametrize(
    ("angle", "spread", "words"),
    [(180, 0.3, "degrees, pass 3.14159"), (np.pi, None, "without spread"), (0, 20, "radians")],
)
def test_doubtful_headings_are_warned_of(angle, spread, words):
    with pytest.warns(UserWarning, match=words):
        Ring(distance=2, width=0.5, heading=angle, spread=spread)
    with pytest.warns(UserWarning, match=words):
        Spot(x=2, y=0, width=0.5, theta=angle, spread=spread)


@pytest.mark.parametrize(("name", "value"), [("x", np.nan), ("width", 0), ("spread", -1)])
def test_a_bad_spot_is_named(name, value):
    with pytest.raises(ValueError, match=f"^{name} must"):
        Spot(**{"x": 1, "y": 0, "width": 0.1, name: value})

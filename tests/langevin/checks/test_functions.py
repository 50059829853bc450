import math
import warnings

import numba
import numpy as np
import pytest
from scipy.interpolate import CubicSpline, RegularGridInterpolator, interp1d

import fpsolver
from langevin.checks import functions, periodicity

R, Z = np.linspace(0.1, 3, 30)[:, None], np.linspace(-3, 3, 13)
TURN = np.linspace(-np.pi, np.pi, 30)
DEAD_ZONE = np.where(R < 0.5, 0, 1.5 * np.sin(Z))


def dead_zone(r, z):
    if r < 0.5:
        return 0
    return 1.5 * math.sin(z)


def in_place(r, z):
    z *= r >= 0.5
    return 1.5 * np.sin(z)


def normalised(r, z):
    values = np.exp(-2 * (r - 2) ** 2)
    return values / values.sum()


@pytest.mark.parametrize(
    "function",
    [
        dead_zone,
        in_place,
        np.vectorize(dead_zone),
        lambda r, z: 1.0 * np.vectorize(dead_zone)(r, z),
        np.frompyfunc(dead_zone, 2, 1),
        numba.njit(dead_zone),
        lambda r, z: [dead_zone(*point) for point in zip(r, z, strict=True)],
        lambda r, z: (r >= 0.5) * 1.5 * np.sin(z.astype(np.float32)),
    ],
)
def test_every_spelling_of_a_law_gives_its_values(function):
    assert functions.evaluate("steering", function, R, Z) == pytest.approx(DEAD_ZONE, abs=1e-6)
    assert functions.evaluate("steering", function, 1, 2) == pytest.approx(1.5 * math.sin(2))


def test_constants_empty_arrays_and_the_range_of_z():
    assert functions.evaluate("f", lambda r, z: 2, R, Z).tolist() == [[2.0] * 13] * 30
    assert functions.evaluate("f", lambda r, z: 1 / 0, np.empty((0, 1)), Z).shape == (0, 13)
    z = np.array([-np.pi, np.nextafter(np.pi, 4), 0.3, 7])
    handed = functions.evaluate("f", lambda r, z: z, 1, z)
    assert ((handed > -np.pi) & (handed <= np.pi)).all()
    assert np.exp(1j * handed) == pytest.approx(np.exp(1j * z))
    assert (functions.evaluate("f", lambda r, z: z, 1, z, wrap=False) == z).all()


@pytest.mark.parametrize("top", [np.pi, 2.0])
def test_a_table_is_probed_in_few_calls(top):
    axes, calls = (np.array([200.0, 900.0]), np.array([-np.pi, top])), []
    table = RegularGridInterpolator(axes, axes[0][:, None] * axes[1])

    def law(r, z):
        calls.append(1)
        return table((r, z))

    r = np.logspace(-30, 30, 4001)[:, None]
    expected = np.where((r >= 200) & (r <= 900) & (top >= Z), r * Z, np.nan)
    assert functions.probe("f", law, r, Z) == pytest.approx(expected, nan_ok=True)
    assert len(calls) < 300
    assert np.isnan(functions.probe("f", law, 1e-20, Z)).all()


def test_a_probe_marks_overflow_and_gaps():
    r = np.array([1.0, 2, 3, 1e3, 4])
    values = functions.probe("f", lambda r, z: math.exp(r) / (r - 2), r, 0)
    assert np.isnan(values).tolist() == [False, True, False, True, False]
    assert np.isnan(functions.probe("f", lambda r, z: np.exp(r), r, 0)).sum() == 1


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda r, z: interp1d([0, 2.05], [0, 1])(r), "no value at r = 2.1.*interpolation range"),
        (lambda r, z: math.sqrt(2.05 - r), "no value at r = 2.1.*ValueError"),
        (lambda r, z: np.sqrt(2.05 - r), "NaN at r = 2.1"),
        (lambda r, z: np.ma.sqrt(2.05 - r), "NaN at r = 2.1"),
        (lambda r, z: {}["gain"] if r > 0 else 0, "KeyError: 'gain'"),
        (lambda r, z: r.clip(0, 1) * {}["gain"], "KeyError: 'gain'"),
        (lambda r: r, "1 positional argument"),
        (lambda r, z: None, "returned None"),
        (lambda r, z: np.exp(1j * z), "real numbers.*complex"),
        (normalised, "a sum or a maximum"),
        (lambda r, z: np.random.default_rng().random(r.shape), "random"),
    ],
)
def test_a_refusal_names_the_cause(function, cause):
    with pytest.raises(ValueError, match=f"^steering .*{cause}"):
        functions.evaluate("steering", function, R, Z)


def test_a_probe_refuses_what_works_nowhere():
    with pytest.raises(ValueError, match="KeyError"):
        functions.probe("f", lambda r, z: {}["gain"], R, Z)


def test_a_start_that_normalises_itself_keeps_one_scale():
    fixed = functions.checked("initial", normalised, R, Z, any_scale=True)
    assert functions.evaluate("initial", fixed, [1, 2], 0) == pytest.approx([math.exp(-2), 1])
    assert functions.checked("initial", dead_zone, R, Z, any_scale=True)(R, Z) == pytest.approx(
        DEAD_ZONE
    )


def test_slowness_is_named_when_it_is_felt(monkeypatch):
    monkeypatch.setattr(functions, "_SLOW_SECONDS", -1)
    with pytest.warns(UserWarning, match="sluggard .* slow"):
        functions.evaluate("sluggard", dead_zone, R, Z)
    functions.evaluate("sluggard", dead_zone, R, Z)  # a second warning would be an error


def test_periodicity_is_judged_in_single_precision():
    def require(law):
        periodicity.require_periodic(functions.UserFunction("f", law), R.ravel())

    require(lambda r, z: np.sin(5 * z.astype(np.float32)))
    with pytest.raises(ValueError, match="f must be periodic"):
        require(lambda r, z: np.sin(z) + 0.01 * z)


@pytest.mark.parametrize(
    ("shape", "is_cut"),
    [
        (lambda z: np.exp(-((z - np.pi) ** 2) / 0.32), True),
        (lambda z: np.exp(-((z + np.pi) ** 2) / 0.32), True),
        (lambda z: 1 + np.exp(-((z - 1.5 * np.pi) ** 2) / 0.02), True),
        (lambda z: 1 / (1 + (z - 2.5) ** 2), True),
        (lambda z: (z > np.pi / 2) & (z < 1.5 * np.pi), True),
        (lambda z: (z < np.pi / 2) | (z > 1.5 * np.pi), True),
        (lambda z: z > np.pi, True),
        (lambda z: (z - np.pi) ** 2, True),
        (lambda z: -np.abs(z + np.pi / 2), True),
        (lambda z: CubicSpline(TURN, np.cos(TURN) * np.sin(TURN) ** 2)(z), False),
        (lambda z: np.exp(-(z**2) / 0.32), False),
        (lambda z: np.exp(-(z**2) / 8), False),
        (lambda z: np.exp(-((z - 1) ** 2) / 0.32), False),
        (lambda z: np.exp(-((np.abs(z) - np.pi) ** 2)), False),
        (lambda z: sum(np.exp(-((z - 3 - 2 * np.pi * k) ** 2)) for k in (-1, 0, 1)), False),
        (lambda z: np.exp(9 * np.cos(z.astype(np.float32) - 3)), False),
        (lambda z: np.abs(z) < 1, False),
        (lambda z: np.abs(z) > 2, False),
        (lambda z: z > 0, False),
        (lambda z: z**2, False),
        (lambda z: z, False),
        (lambda z: 1 + 0 * z, False),
    ],
)
def test_only_a_bump_or_a_bowl_beyond_pi_is_warned_of(shape, is_cut):
    with warnings.catch_warnings(record=True, action="always") as seen:
        periodicity.warn_if_cut("initial", lambda r, z: np.exp(-r) * shape(z), R)
    assert ["(-pi, pi]" in str(warning.message) for warning in seen] == [True] * is_cut


def test_an_observable_is_needed_only_where_it_counts():
    density = fpsolver.stationary(fpsolver.SearchModel(alpha=2, noise=1))
    table = interp1d([1e-3, 17], [1e-3, 17])
    assert density.grid.r.high > 17
    assert density.expect(lambda r, z: table(r)) == pytest.approx(2, rel=1e-4)
    assert density.expect(lambda r, z: math.exp(-r)) == pytest.approx(0.25, rel=1e-4)
    with pytest.raises(ValueError, match="function has no value at r = 5"):
        density.expect(lambda r, z: interp1d([0, 5], [0, 5])(r))
    with pytest.raises(ValueError, match="function must be finite"):
        density.expect(lambda r, z: np.exp(3 * r**2))
    with pytest.warns(UserWarning, match="not periodic"):
        density.expect(lambda r, z: (z > np.pi / 2) & (z < 1.5 * np.pi))
    with pytest.warns(UserWarning, match="not periodic"):
        density.expect(lambda r, z: (z - np.pi) ** 2)


def test_a_late_time_does_not_spoil_an_early_fourth_moment():
    model = fpsolver.SearchModel(alpha=2, noise=1, kappa=0)
    history = fpsolver.evolve(model, fpsolver.Ring(distance=0, width=0.2), [0.5, 100])
    exact = 0.127181  # from the closed hierarchy of a free particle's moments
    assert history[0].expect(lambda r, z: r**4) == pytest.approx(exact, rel=1e-4)
    assert history.expect(lambda r, z: r**4)[0] == pytest.approx(exact, rel=1e-4)

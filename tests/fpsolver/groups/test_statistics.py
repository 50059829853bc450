import numpy as np
import pytest
from scipy import stats

from fpsolver.groups.statistics import compared, holm


def by_animal(values, first=0):
    return {str(first + place): row for place, row in enumerate(values)}


@pytest.mark.parametrize("paired", [False, True])
def test_it_is_welchs_or_the_paired_test(paired):
    rng = np.random.default_rng(1)
    a, b = rng.normal(size=(6, 3)), rng.normal(1, 2, size=(6 if paired else 9, 3))
    known = stats.ttest_rel(b, a) if paired else stats.ttest_ind(b, a, equal_var=False)
    difference, _, low, high, p = compared(by_animal(a), by_animal(b, 0 if paired else 6))
    assert difference == pytest.approx(b.mean(axis=0) - a.mean(axis=0))
    assert p == pytest.approx(known.pvalue)
    assert np.array([low, high]) == pytest.approx(np.array(known.confidence_interval()))


@pytest.mark.parametrize(("both", "alone"), [(5, 4), (8, 1), (1, 6)])
def test_false_findings_keep_their_rate_if_only_some_animals_are_shared(both, alone):
    rng, size = np.random.default_rng(2), both + alone
    traits = 2 * rng.normal(size=(size + alone, 20_000))
    a, b = (own + rng.normal(size=own.shape) for own in (traits[:size], traits[alone:]))
    p = compared(by_animal(a), by_animal(b, alone))[-1]
    assert 0.03 < np.mean(p < 0.05) < 0.06


def test_holm():
    adjusted = holm(np.array([[0.04, 0.01], [0.03, 0.6]]))
    assert adjusted == pytest.approx(np.array([[0.09, 0.04], [0.09, 0.6]]))

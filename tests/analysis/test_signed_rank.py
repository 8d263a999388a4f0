from itertools import product

import numpy as np
import pytest
from scipy import stats

from metaheur.analysis.signed_rank import signed_rank_p


def by_every_pattern_of_signs(differences):
    """The one-sided and the two-sided p value."""
    ranks = stats.rankdata(np.abs(differences))
    sums = np.array(list(product((0, 1), repeat=len(ranks)))) @ (ranks * (differences != 0))
    observed = ranks[differences > 0].sum()
    at_least = (sums >= observed).mean()
    return at_least, min(1, 2 * at_least, 2 * (sums <= observed).mean())


@pytest.mark.parametrize("count", range(1, 14))
def test_p_is_exact_with_ties_and_zeros(count):
    for differences in np.random.default_rng(count).integers(-3, 5, (5, count)) / 2:
        found = signed_rank_p(differences, "greater"), signed_rank_p(differences)
        assert found == pytest.approx(by_every_pattern_of_signs(differences))


@pytest.mark.parametrize("alternative", ["two-sided", "greater"])
@pytest.mark.parametrize("count", [5, 14, 60])
def test_p_is_scipys(count, alternative):
    differences = np.random.default_rng(count).integers(-3, 5, count) / 2
    expected = stats.wilcoxon(differences, zero_method="zsplit", alternative=alternative).pvalue
    assert signed_rank_p(differences, alternative) == pytest.approx(expected)


def test_many_tied_differences_can_be_counted_exactly():
    signs = np.repeat([1.0, -1.0], [60, 40])
    assert signed_rank_p(signs, exact_up_to=100) == pytest.approx(stats.binomtest(60, 100).pvalue)


def test_ties_never_make_scipy_try_every_pattern_of_signs(monkeypatch):
    monkeypatch.delattr(stats, "permutation_test")
    assert signed_rank_p(np.ones(13)) == 2 / 2**13


def test_no_differences_are_no_evidence():
    assert signed_rank_p(np.array([])) == 1

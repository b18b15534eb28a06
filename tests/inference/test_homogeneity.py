import itertools
import math

import numpy as np
import pytest
from scipy import stats

import ruinlib as rl


@pytest.mark.parametrize("seed", range(5))
def test_elr2_against_every_partition(seed):
    y = np.random.default_rng(seed).lognormal(size=9).round(1) + 0.1
    masks = [np.array(mask) for mask in itertools.product([False, True], repeat=9) if 0 < sum(mask) < 9]
    best = max(9 * np.log(y.mean()) - m.sum() * np.log(y[m].mean()) - (~m).sum() * np.log(y[~m].mean()) for m in masks)
    assert rl.elr2_test(y, rng=1).statistic == pytest.approx(best)


@pytest.mark.parametrize("share", [0.4999, 0.3, 0.01, 1e-7])
def test_two_claims_have_a_uniform_share(share):
    assert rl.elrh_test([share, 1 - share]).pvalue == pytest.approx(2 * share, abs=1e-9)
    assert rl.elr2_test([share, 1 - share], rng=1).pvalue == pytest.approx(2 * share, abs=0.007)


@pytest.mark.parametrize(("n", "samples"), [(7, 100_000), (60, 40_000), (900, 20_000)])
def test_size_against_plain_simulation(n, samples):
    y = np.sort(np.random.default_rng(n).exponential(size=(samples, n)), axis=1)
    y /= y.mean(axis=1, keepdims=True)
    k, below = np.arange(1, n), np.cumsum(y, axis=1)[:, :-1]
    split = np.max(-k * np.log(below / k) - (n - k) * np.log((n - below) / (n - k)), axis=1)
    for test, statistics in (rl.elrh_test, -np.log(y).sum(axis=1)), (rl.elr2_test, split):
        result = test(y[0], rng=1)
        assert result.statistic == pytest.approx(statistics[0])
        assert result.pvalue == pytest.approx(np.mean(statistics >= statistics[0]), abs=0.012)
        assert np.mean(statistics > result.critical_value(0.05)) == pytest.approx(0.05, abs=0.005)
        assert result.standard_error < 0.002


def test_elr2_critical_value_where_splits_are_thinned():
    """Just above 400 claims the null law skips splits. It must continue the law at 400, which skips none."""
    rng = np.random.default_rng(1)
    exact, thinned = (rl.elr2_test(rng.exponential(size=n), rng=1).critical_value(0.5) for n in (400, 401))
    assert thinned * 400 / 401 == pytest.approx(exact, rel=1e-3)


def test_elrh_in_a_large_sample_is_nearly_normal():
    n = 10**6
    result = rl.elrh_test(np.random.default_rng(1).exponential(size=n))
    assert result.pvalue == pytest.approx(
        stats.norm.sf(result.statistic, n * np.euler_gamma, math.sqrt(n * (math.pi**2 / 6 - 1))), abs=1e-3
    )


@pytest.mark.parametrize("test", [rl.elrh_test, rl.elr2_test])
def test_scale_extremes_and_bad_samples(test):
    y = np.array([1.0, 2, 3, 50])
    statistic, pvalue = test(y, rng=1)
    assert tuple(test(1e300 * y, rng=1)) == pytest.approx((statistic, pvalue))
    assert tuple(test([3, 3, 3], rng=1)) == pytest.approx((0, 1))
    assert test([1] * 50 + [1e9], rng=1).pvalue < 1e-4
    for sample, message in (
        ([1, 0, -1], r"\[1\] is 0"),
        ([1, -1, math.nan], r"\[1\] is -1"),
        ([1, 2, math.nan], r"\[2\] is nan"),
        ([1], "at least 2"),
    ):
        with pytest.raises(ValueError, match=message):
            test(sample)

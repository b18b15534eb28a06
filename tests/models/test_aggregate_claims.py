"""Aggregate claims for counts of every kind. The Poisson case has more tests in test_total.py."""

import json
import math
import pickle

import numpy as np
import pytest
from scipy import fft, special, stats

import ruinlib as rl
from tests.oracles import DANISH, PROVEN, ROOT

REFERENCE = json.loads((ROOT / "tests/data/reference-values-aggregate.json").read_text())
COUNTS = {
    "rare": stats.nbinom(0.5, 0.98),
    "by name": stats.nbinom(p=4 / 34, n=4),
    "from 1": stats.geom(0.2),
    "from 0": stats.geom(0.01, loc=-1),
    "binomial": stats.binom(50, 0.6),
    "fixed": stats.binom(12, 1),
    "at most one": stats.bernoulli(0.3),
    "shifted": stats.poisson(3, 12),
    "uniform": stats.randint(0, 20),
    "beta-binomial": stats.betabinom(300, 2, 5),
    "logarithmic": stats.logser(0.95),
    "listed": stats.rv_discrete(values=([0, 3, 400], [0.5, 0.4, 0.1])),
    "observed": rl.Empirical([3, 5, 5, 9]),
}
if hasattr(stats, "Binomial"):  # SciPy has discrete distributions of the new kind from version 1.16
    COUNTS["new style"] = stats.make_distribution(stats.poisson)(mu=70)


def gamma_sums(shape, counts, x):
    """P(S > x) for gamma claims of scale 1. More claims than those in the sum almost surely exceed x."""
    k = np.arange(0, (x.max() + 10 * x.max() ** 0.5 + 40) / shape + 3)
    below = np.where(k[:, None] > 0, special.gammainc(shape * np.maximum(k, 1)[:, None], x), 1)
    return 1 - counts.pmf(k) @ below


def convolutions(masses, counts, size):
    """P(S = k) for k < size, by adding one claim at a time. Claims must be positive with a fair probability."""
    total, of_sum = np.zeros(size), np.eye(1, size)[0]
    for probability in counts.pmf(np.arange(3.0 * size)):
        total += probability * of_sum
        of_sum = np.convolve(of_sum, masses)[:size]
    return total


@pytest.mark.parametrize(
    ("name", "counts", "x"),
    [("negative-binomial", stats.nbinom(4, 4 / 34), [10, 40, 90]), ("binomial", stats.binom(50, 0.6), [25, 44])],
)
def test_proven_values_in_another_unit(name, counts, x):
    exact = [PROVEN[f"erlang-2-{name}-30/survival/x={point}"] for point in x]
    total = rl.AggregateClaims(stats.gamma(2, scale=500), counts)
    assert total.sf(1000 * np.array(x)) == pytest.approx(exact, abs=2e-9)


@pytest.mark.parametrize("case", REFERENCE, ids=range(len(REFERENCE)))
def test_reference_values(case):
    assert eval(case["call"]) == pytest.approx(case["value"], abs=2e-9)


@pytest.mark.parametrize("name", COUNTS)
def test_gamma_claims_and_moments(name):
    counts = COUNTS[name]
    total = rl.AggregateClaims(stats.gamma(0.5), counts)
    x = np.append(total.ppf(np.linspace(1e-4, 1 - 1e-4, 15)), [0, 1e-6, 0.3])
    assert total.sf(x) == pytest.approx(gamma_sums(0.5, counts, x), abs=1e-9)
    assert total.stop_loss(0) == pytest.approx(total.mean, rel=1e-9)

    k = np.arange(6000.0)
    first, second, third = (counts.pmf(k) @ special.poch(k / 2, order) for order in (1, 2, 3))
    assert total.finite_moments(3) == pytest.approx([first, second, third], rel=1e-10)
    assert total.variance == pytest.approx(second - first**2, rel=1e-9)
    assert total.skewness == pytest.approx((third - 3 * first * second + 2 * first**3) / total.variance**1.5, rel=1e-8)
    assert total.mgf([-3, 0.005]) == pytest.approx([counts.pmf(k) @ base ** (-k / 2) for base in (4, 0.995)], rel=1e-9)


@pytest.mark.parametrize("name", COUNTS)
@pytest.mark.parametrize("steps", [[0, 1, 2, 2, 5], [3]])
def test_pmf_is_exact_on_a_lattice(name, steps):
    total, x = rl.AggregateClaims(rl.Empirical(np.divide(steps, 10)), COUNTS[name]), np.arange(150) / 10
    exact = convolutions(np.bincount(steps) / len(steps), COUNTS[name], x.size)
    assert total.pmf(x) == pytest.approx(exact, abs=1e-13)
    assert total.cdf(x) == pytest.approx(exact.cumsum(), abs=1e-12)
    assert not total.pmf(x + 0.05).any()


@pytest.mark.parametrize(
    "counts", [stats.nbinom(50, 50 / 100_050), stats.binom(200_000, 0.5), stats.randint(0, 200_001), stats.planck(1e-4)]
)
def test_very_many_claims(counts):
    total = rl.AggregateClaims(stats.gamma(0.5, scale=1e-7), counts)
    x = total.ppf([0.001, 0.5, 0.99999])
    assert total.sf(x) == pytest.approx(gamma_sums(0.5, counts, x * 1e7), abs=2e-9)


def test_a_count_with_a_power_tail():
    counts = stats.zipf(2.5)
    total, x = rl.AggregateClaims(rl.Exponential(), counts), np.array([0.1, 3, 500, 2e5])
    assert total.sf(x) == pytest.approx(gamma_sums(1, counts, x), abs=1e-11)
    assert total.sf(1e20) == pytest.approx(1e-30 / 1.5 / special.zeta(2.5), rel=1e-6, abs=0)
    assert total.stop_loss(0) == pytest.approx(special.zeta(1.5) / special.zeta(2.5), rel=1e-8)
    assert total.variance == total.moment(2) == total.mgf(1e-9) == math.inf
    assert pickle.loads(pickle.dumps(total)).sf(3) == total.sf(3)


def test_a_rare_large_count_is_not_lost_from_the_mean():
    total = rl.AggregateClaims(rl.Exponential(), stats.rv_discrete(values=([1, 5000], [1 - 1e-11, 1e-11])))
    assert total.stop_loss(100) == pytest.approx(4900e-11, rel=0.05)


def test_a_sample_against_a_damped_fft():
    step, size = 0.005, 2**18
    whole, part = np.divmod(DANISH / step, 1)
    masses = np.bincount(np.append(whole, whole + 1).astype(int), np.append(1 - part, part), size) / DANISH.size
    damping = np.exp(-20 * np.arange(size) / size)
    exact = fft.irfft((1 + 5 * (1 - fft.rfft(masses * damping))) ** -12.0) / damping
    k = np.arange(0, size // 2, 500)
    total = rl.AggregateClaims(rl.Empirical(DANISH), stats.nbinom(12, 1 / 6))
    assert total.cdf((k + 0.5) * step) == pytest.approx(exact.cumsum()[k], abs=1e-6)


def test_amounts_on_no_lattice():
    counts, k = stats.nbinom(2, 0.05), np.arange(600)[:, None]
    total = rl.AggregateClaims(rl.Empirical([1, math.sqrt(2)]), counts)
    x = np.add.outer(total.ppf(np.linspace(0.01, 0.99, 30)), [-1e-9, 1e-9]).ravel()
    exact = counts.pmf(k.ravel()) @ stats.binom.sf(np.floor((x - k) / (math.sqrt(2) - 1)), k, 0.5)
    assert total.sf(x) == pytest.approx(exact, abs=1e-6)
    assert total.pmf(2 + math.sqrt(2)) == pytest.approx(counts.pmf(3) * 3 / 8, rel=1e-12)


def test_lattice_claims_with_more_values_than_their_table_holds():
    total, k = rl.AggregateClaims(stats.randint(1, 100_001), stats.binom(2, 0.5)), np.arange(70_000, 70_010)
    assert total.pmf(k) == pytest.approx(0.5e-5 + 0.25e-10 * (k - 1), abs=1e-14)
    assert total.cdf(k) == pytest.approx(0.25 + 0.5e-5 * k + 0.125e-10 * k * (k - 1), abs=1e-10)


def test_two_claims_with_atoms_at_zero_and_at_a_limit():
    """Each payment is 0 or 1 with the probability 1/4, and otherwise uniform."""
    total = rl.AggregateClaims(rl.layer(stats.uniform(0, 2), 0.5, 1), stats.randint(2, 3))
    x = np.array([0, 0.3, 0.9999, 1, 1.0001, 1.7, 2])
    one_atom = (np.clip(x, 0, 1) + np.clip(x - 1, 0, 1)) / 4
    exact = (1 + 2 * (x >= 1) + (x >= 2)) / 16 + one_atom + stats.irwinhall.cdf(x, 2) / 4
    assert total.cdf(x) == pytest.approx(exact, abs=1e-6)
    assert total.pmf([0, 0.5, 1, 2]) == pytest.approx([1 / 16, 0, 1 / 8, 1 / 16], abs=1e-14)
    assert total.ppf([0, 1]).tolist() == [0, 2]


def test_a_limit_far_above_claims_with_an_infinite_mean():
    """The sum of k Lévy claims is one claim times k², and a limit changes nothing below itself."""
    counts, limit, k = stats.nbinom(3, 0.5), 1e9, np.arange(1, 80)
    total = rl.AggregateClaims(rl.layer(stats.levy(), limit=limit), counts)
    x = np.array([1, 100, 1e6, limit * (1 - 1e-9)])
    assert total.sf(x) == pytest.approx(counts.pmf(k) @ stats.levy.sf(x / k[:, None] ** 2), abs=1e-6)
    one_at_the_limit = k * counts.pmf(k) * stats.levy.sf(limit)
    assert total.sf(limit + 30) == pytest.approx(one_at_the_limit[1:] @ stats.levy.sf(30 / k[:-1] ** 2), abs=1e-6)


def test_a_geometric_sum_of_exponential_claims_is_exponential_in_a_model_too():
    total = rl.AggregateClaims(rl.Exponential(2), stats.geom(0.25))
    assert total.mgf([0.1, 0.126]) == pytest.approx([5, math.inf])
    model = rl.CramerLundberg(total, loading=0.25)
    assert model.adjustment_coefficient() == pytest.approx(0.025)
    assert model.ruin_probability(40) == pytest.approx(0.8 / math.e, abs=1e-8)
    assert repr(total) == "AggregateClaims(claims=Exponential(mean=2), counts=geom(0.25))"


def test_total_claims_is_the_poisson_case():
    total = rl.CramerLundberg(stats.lognorm(1), 0.1, intensity=7).total_claims()
    assert isinstance(total, rl.AggregateClaims)
    assert total.sf(20) == rl.AggregateClaims(total.claims, total.counts).sf(20)


@pytest.mark.parametrize(
    ("counts", "message"),
    [
        (stats.skellam(1, 2), "can be negative"),
        (stats.poisson(2, loc=0.5), "can be 0.5"),
        (stats.rv_discrete(values=([0, 1.5], [0.5, 0.5])), "can be 1.5"),
        (rl.Empirical([1, 2.5]), "can be 2.5"),
        (stats.expon(), "is continuous"),
        (rl.Exponential(), "is not discrete"),
        (10, "not 10"),
        (stats.poisson(0), "mean from"),
        (stats.poisson(1e7), "mean from"),
        (stats.zipf(1.5), "is inf"),
        (rl.Empirical([1] * 99 + [10**7]), "at most 4,194,304 values"),
    ],
)
def test_bad_counts_are_refused(counts, message):
    with pytest.raises(ValueError, match=f"^counts .*{message}"):
        rl.AggregateClaims(rl.Exponential(), counts)


def test_claims_with_an_infinite_mean_are_sent_to_layer():
    with pytest.raises(ValueError, match=r"finite mean.*layer"):
        rl.AggregateClaims(stats.lomax(0.8), stats.poisson(3))


@pytest.mark.parametrize("p", [0.2, 0.8])
def test_the_mgf_ends_with_that_of_the_claims_or_of_the_count_whichever_is_sooner(p):
    """These claims have M(r) = exp(1 − √(1 − 2r)) up to r = 1/2, and the geometric series needs (1 − p) M(r) < 1."""
    total = rl.AggregateClaims(stats.invgauss(1), stats.geom(p, loc=-1))
    count_ends_first = (1 - p) * math.e > 1
    end = (1 - (1 + math.log(1 - p)) ** 2) / 2 if count_ends_first else 0.5
    assert total.numerics.mgf_end == (pytest.approx(end, rel=1e-6), not count_ends_first)


@pytest.mark.parametrize("p", [1e-13, 1 - 1e-13])
def test_a_quantile_beyond_the_accuracy_warns_in_both_tails(p):
    with pytest.warns(rl.AccuracyWarning, match="extreme a quantile"):
        rl.AggregateClaims(rl.Exponential(), stats.poisson(200)).ppf(p)


def test_pmf_beyond_the_longest_lattice_is_still_right_and_warns(monkeypatch):
    monkeypatch.setattr("ruinlib.models.total.MOST_DAMPED_POINTS", 20_000)
    x, n = np.array([19_999, 55_000, 70_001]), np.arange(1, 40)[:, None]
    exact = np.sum(stats.poisson.pmf(n, 2) * stats.nbinom.pmf(x - n, n, 2e-4), axis=0)  # the sum of n geometric claims
    total = rl.AggregateClaims(stats.geom(2e-4), stats.poisson(2))
    with pytest.warns(rl.AccuracyWarning, match="only as accurate as cdf"):
        assert total.pmf(x) == pytest.approx(exact, abs=1e-8)

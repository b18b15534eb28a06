import json
import math

import numpy as np
import pytest
from scipy import integrate, special, stats

import ruinlib as rl
from tests.oracles import DANISH, PROVEN, ROOT

REFERENCE = json.loads((ROOT / "tests/data/reference-values-beyond.json").read_text())["total_claims"]


def model(claims, expected=1.0):
    return rl.CramerLundberg(claims, 0.2, intensity=expected)


def total(claims, expected):
    return model(claims, expected).total_claims()


def gamma_sums(shape, expected, x):
    """P(S > x) for gamma claims of scale 1, whose sums are gamma again."""
    counts = np.arange(1, expected + 10 * expected**0.5 + 30)
    return stats.poisson.pmf(counts, expected) @ special.gammaincc(shape * counts[:, None], x)


def panjer(masses, expected, size):
    """P(S ≤ k) for claims with these masses on 0, 1, 2, …"""
    weights, result = expected * np.arange(size) * np.pad(masses, (0, size))[:size], np.zeros(size)
    result[0] = math.exp(-expected * (1 - masses[0]))
    for k in range(1, size):
        result[k] = weights[k:0:-1] @ result[:k] / k
    return result.cumsum()


def test_proven_values():
    x = [0.5, 4, 15]
    exact = [PROVEN[f"gamma-2.5-poisson-3/survival/x={point}"] for point in x]
    assert total(stats.gamma(2.5, scale=0.4), 3).sf(x) == pytest.approx(exact, abs=1e-10)


@pytest.mark.parametrize("case", REFERENCE, ids=lambda case: case["claims"])
def test_reference_values(case):
    law = total(getattr(stats, case["claims"])(**case["parameters"]), case["expected_claims"])
    assert law.sf(case["x"]) == pytest.approx(case["sf"], abs=1e-10)


@pytest.mark.parametrize("unit", [1e-6, 1, 1e10])
def test_the_lognormal_quantile_and_tail_value_in_any_unit(unit):
    law = model(stats.lognorm(2, scale=unit), 25).total_claims(horizon=4)
    assert law.ppf(0.999) / unit == pytest.approx(5853.060, abs=5e-4)
    assert law.tail_value_at_risk(0.999) / unit == pytest.approx(9470.707, abs=5e-4)


@pytest.mark.parametrize("expected", [0.01, 2, 39, 41, 1000])
@pytest.mark.parametrize("shape", [0.1, 1, 400])
def test_gamma_claims(shape, expected):
    law = total(stats.gamma(shape), expected)
    x = np.append(law.ppf(np.linspace(1e-4, 1 - 1e-4, 41)), shape * np.geomspace(1e-9, 30, 20))
    x = x[(x == 0) | (x > 1e-12)]
    assert law.sf(x) == pytest.approx(gamma_sums(shape, expected, x), abs=1e-9)
    assert law.stop_loss(0) == pytest.approx(shape * expected, rel=1e-9)


@pytest.mark.parametrize("shape", [0.1, 400])
def test_a_hundred_thousand_claims_by_the_characteristic_function(shape):
    law, deviation = total(stats.gamma(shape), 1e5), math.sqrt(1e5 * shape * (shape + 1))
    for x in law.mean + deviation * np.array([-3, 0.2, 2.5]):

        def integrand(t, x=x):
            exponent = 1e5 * special.expm1(-shape * special.log1p(-1j * t / deviation))
            return np.exp(exponent - 1j * t * x / deviation).imag / t

        assert law.sf(x) == pytest.approx(0.5 + integrate.quad(integrand, 0, 10)[0] / math.pi, abs=1e-9)


def test_nearly_constant_claims_make_a_comb_that_a_short_series_would_miss():
    x = 1e4 * np.linspace(280, 320, 157)
    assert total(stats.gamma(1e4), 300).sf(x) == pytest.approx(gamma_sums(1e4, 300, x), abs=1e-8)


def test_uniform_claims_have_kinks():
    x, counts = np.array([0.3, 0.9999, 1, 1.001, 2, 3.7]), np.arange(1, 20)
    exact = [stats.poisson.pmf(counts, 0.5) @ stats.irwinhall.sf(at, counts) for at in x]
    assert total(stats.uniform(), 0.5).sf(x) == pytest.approx(exact, abs=1e-8)


@pytest.mark.parametrize("expected", [0.01, 1e5])
def test_a_power_tail_keeps_its_mean_and_ends_as_one_big_claim(expected):
    claims = stats.lomax(1.2)
    law = total(claims, expected)
    assert law.stop_loss(0) == pytest.approx(5 * expected, rel=1e-8)
    assert law.sf([1e15, 1e40]) == pytest.approx(expected * claims.sf([1e15, 1e40]), rel=1e-5, abs=0)
    assert law.moment(2) == law.mgf(1e-9) == math.inf


@pytest.mark.parametrize("expected", [0.01, 3, 200])
def test_a_lattice_is_panjers_recursion_at_every_atom(expected):
    law, k = total(rl.Empirical([0, 0.1, 0.2, 0.2, 0.5]), expected), np.arange(700)
    exact = panjer(np.array([1, 1, 2, 0, 0, 1]) / 5, expected, k.size)
    for x in k / 10, k / 10 + 0.099:
        assert law.cdf(x) == pytest.approx(exact, abs=1e-12)
    p = np.array([0.001, 0.5, 0.995])
    assert law.ppf(p) == pytest.approx(np.searchsorted(exact, p) / 10)


def test_constant_claims_are_a_poisson_count():
    k = np.arange(99_000, 101_000, 37)
    assert total(rl.Empirical([7]), 1e5).sf(7 * k) == pytest.approx(stats.poisson.sf(k, 1e5), abs=1e-9)


def test_a_discrete_power_tail():
    law, k = total(stats.zipf(2.5), 2), np.arange(2000)
    assert law.cdf(k) == pytest.approx(panjer(stats.zipf.pmf(k, 2.5), 2, k.size), abs=1e-6)
    assert law.stop_loss(0) == pytest.approx(law.mean, rel=1e-8)


def test_amounts_on_no_lattice_have_their_atoms():
    values, counts = np.array([1, math.sqrt(2), math.pi]), np.indices((25, 25, 25)).reshape(3, -1)
    sums, masses = values @ counts, stats.poisson.pmf(counts, 2).prod(axis=0)
    x = np.add.outer(sums[np.argsort(-masses)[:100]], [-1e-9, 1e-9]).ravel()
    assert total(rl.Empirical(values), 6).sf(x) == pytest.approx((sums > x[:, None]) @ masses, abs=1e-8)


def test_atoms_too_many_to_list_give_a_warning():
    with pytest.warns(rl.AccuracyWarning, match="accurate to about"):
        total(rl.Empirical([1, math.sqrt(2)]), 10_000)


@pytest.mark.parametrize(("claims", "promised"), [(rl.Empirical([1, 2]), 1e-5), (rl.Exponential(), 1e-8)])
def test_a_narrow_miss_does_not_read_as_the_promised_accuracy(claims, promised, monkeypatch):
    table, error = total(claims, 3).numerics.table, 1.1 * promised / 4
    monkeypatch.setattr("ruinlib.solvers.laplace.aggregate.Compound.tabulate", lambda self: (table, error))
    with pytest.warns(rl.AccuracyWarning, match=f"about {2 * promised:.0e} in probability, not {promised:.0e}"):
        total(claims, 3)


def test_a_real_sample_is_panjers_recursion_on_a_fine_lattice():
    step, size = 0.02, 30_000
    whole, part = np.divmod(DANISH / step, 1)
    masses = np.bincount(np.append(whole, whole + 1).astype(int), np.append(1 - part, part)) / DANISH.size
    k = np.arange(0, size, 100)
    law = total(rl.Empirical(DANISH), 30)
    assert law.cdf((k + 0.5) * step) == pytest.approx(panjer(masses, 30, size)[k], abs=3e-6)


@pytest.mark.parametrize(("retention", "expected"), [(2, 0.3), (0.5, 4)])
def test_capped_exponential_claims(retention, expected):
    """A capped claim is an exponential one, less e^{-d} of one that starts at d, plus e^{-d} of an atom there."""
    x = np.add.outer(retention * np.arange(1, 8), [-1e-9, 0, 1e-4, 0.2]).ravel()
    plain, late, capped = np.indices((35, 25, 25)).reshape(3, -1, 1)
    rate, rest = expected * math.exp(-retention), x - retention * (late + capped)
    logs = plain * math.log(expected) + (late + capped) * math.log(rate) - expected
    weights = (-1.0) ** late * np.exp(logs - special.gammaln(np.array([plain, late, capped]) + 1).sum(axis=0))
    below = np.where(plain + late > 0, special.gammainc(plain + late, np.maximum(rest, 0)), rest >= 0)
    law = model(rl.Exponential(), expected).reinsured(retention).total_claims()
    assert law.cdf(x) == pytest.approx(np.sum(weights * below, axis=0), abs=1e-6)


def test_a_layer_agrees_with_simulation_and_so_do_its_draws():
    net, rng = model(stats.lomax(2.5), 3).reinsured(0.5, limit=2), np.random.default_rng(1)
    counts, law = rng.poisson(3, 100_000), net.total_claims()
    years = np.bincount(np.repeat(np.arange(counts.size), counts), net.claims.sample(counts.sum(), rng))
    x = np.array([0, 0.499, 0.5, 1, 2.2, 8])
    for sample in years, law.sample(100_000, rng):
        assert np.mean(sample[:, None] > x, axis=0) == pytest.approx(law.sf(x), abs=0.005)


def test_moments_mgf_and_the_atom_at_zero():
    law = total(rl.Exponential(2), 3)
    assert law.finite_moments(3) == pytest.approx([6, 24 + 36, 144 + 3 * 24 * 6 + 216])
    assert law.mgf([-1, 0.49, 0.5]) == pytest.approx([math.exp(-2), math.exp(3 * 49), math.inf])
    assert law.ppf([0, math.exp(-3), 1]).tolist() == [0, 0, math.inf]
    assert law.tail_value_at_risk(0.01) == pytest.approx(6 / 0.99)
    assert total(rl.Exponential(), 100).cdf(0) == pytest.approx(math.exp(-100), abs=0)
    assert repr(law) == "TotalClaims(claims=Exponential(mean=2), expected=3)"


def test_what_is_beyond_the_accuracy_gives_a_warning():
    with pytest.warns(rl.AccuracyWarning, match="extreme a quantile"):
        total(rl.Exponential(), 3).ppf(1 - 1e-13)
    with pytest.warns(rl.AccuracyWarning, match="not resolved"):
        total(stats.gamma(0.05), 1).sf(1e-30)


def test_a_total_is_the_claim_law_of_another_model():
    """Batches of exponential claims are phase-type: a chain that counts the claims still to come."""
    counts = np.arange(1, 31)
    start = stats.poisson.pmf(counts, 2) / -math.expm1(-2)
    chain = rl.PhaseType(start, np.eye(30, k=-1) - np.eye(30))
    ours, exact, u = model(total(rl.Exponential(), 2)), model(chain, -math.expm1(-2)), np.array([0, 3, 40])
    assert ours.ruin_probability(u) == pytest.approx(exact.ruin_probability(u), abs=1e-8)
    assert ours.ruin_probability(u, 5) == pytest.approx(exact.ruin_probability(u, 5), abs=1e-5)
    assert ours.severity(u, 1) == pytest.approx(exact.severity(u, 1), abs=1e-8)
    assert ours.adjustment_coefficient() == pytest.approx(exact.adjustment_coefficient(), rel=1e-8)
    assert ours.total_claims(3).sf(u) == pytest.approx(exact.total_claims(3).sf(u), abs=1e-8)
    assert ours.reinsured(4).claims.mean == pytest.approx(2 - ours.claims.stop_loss(4))
    simulated = ours.simulate(3, paths=20_000, rng=1)
    assert abs(simulated.estimate - exact.ruin_probability(3)) < 4 * simulated.standard_error


@pytest.mark.parametrize("horizon", [0, -1, math.inf, math.nan, [1, 2], 1e7, 1e-9])
def test_a_bad_horizon_is_refused(horizon):
    with pytest.raises(ValueError, match="horizon"):
        model(rl.Exponential()).total_claims(horizon)

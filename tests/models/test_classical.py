import math

import mpmath as mp
import numpy as np
import pytest
from scipy import integrate, optimize, stats

import ruinlib as rl


def random_law(seed, scale=1.0):
    rng = np.random.default_rng(seed)
    a = rng.uniform(0.2, 3)
    return [
        lambda: rl.ExponentialMixture(rng.dirichlet([1] * 3), rng.lognormal(size=3) / scale),
        lambda: rl.GeneralizedLindley(scale, a / scale),
        lambda: stats.gamma(a, scale=scale),
        lambda: stats.lognorm(a / 2, scale=scale),
        lambda: stats.weibull_min(a, scale=scale),
        lambda: stats.pareto(1.2 + a, scale=scale),
        lambda: stats.uniform(a * scale, scale),
        lambda: rl.Empirical(scale * rng.lognormal(size=30)),
    ][seed % 8]()


@pytest.mark.parametrize("seed", range(16))
def test_properties(seed):
    loading = 10 ** np.random.default_rng([seed, 1]).uniform(-2, 1)
    model = rl.CramerLundberg(random_law(seed), loading)
    u = model.claims.mean * np.array([0, 0.03, 0.4, 1, 3, 20, 500, 1e5])
    psi, (lower, upper) = model.ruin_probability(u), model.ruin_bounds(u)
    assert psi[0] == pytest.approx(1 / (1 + loading), rel=1e-14)
    assert np.all(np.diff(psi) <= 0)
    assert np.all((lower - 1e-15 <= psi) & (psi <= upper + 1e-15))
    assert psi[3] == pytest.approx(model.ruin_probability(u[3]), rel=1e-13, abs=0)

    severity = model.severity(u[4], model.claims.mean * np.array([0, 0.1, 1, 1e40, math.inf]))
    assert np.all(np.diff(severity) >= -1e-9)
    assert severity[[0, 3, 4]] == pytest.approx([0, psi[4], psi[4]], abs=1e-7)
    within = model.ruin_probability(u[4], [0, 3, 30, math.inf])
    assert within[0] == 0
    assert np.all(np.diff(within) >= -1e-9)
    assert model.ruin_probability(model.capital(0.01)) == pytest.approx(0.01, rel=1e-6)

    for scale in 1e-6, 1e10:
        other = rl.CramerLundberg(random_law(seed, scale), loading, intensity=1 / scale)
        assert other.ruin_probability(scale * u) == pytest.approx(psi, rel=0, abs=1e-10)
    assert other.ruin_probability(scale * u[4], 30 * scale) == pytest.approx(within[2], abs=1e-7)


@pytest.mark.parametrize(
    "claims", [rl.Exponential(), rl.GeneralizedLindley(1, 1), stats.lomax(2), rl.Empirical([1, 3])], ids=range(4)
)
def test_mathematics_has_answers(claims):
    model = rl.CramerLundberg(claims, 0.25)
    assert model.ruin_probability([-math.inf, -1, 1e300, math.inf]) == pytest.approx([1, 1, 0, 0], abs=1e-30)
    assert model.ruin_probability([-1, math.inf], 5).tolist() == [1, 0]
    assert model.severity([-1, -3, 1], [2, 2, -1]).tolist() == [1, 0, 0]
    assert model.capital([0.8, 0.9, 1]) == pytest.approx(0, abs=1e-12)
    assert type(model.ruin_probability(1)) is type(model.severity(1, 1)) is type(model.capital(0.1)) is float
    assert model.ruin_probability([]).shape == model.capital([]).shape == model.ruin_bounds([])[0].shape == (0,)
    assert model.severity([[1], [2]], [1, 2, 3]).shape == (2, 3)
    assert model.simulate([-1, math.inf], paths=10).estimate.tolist() == [1, 0]
    for loading in 0, -0.3:
        doomed = rl.CramerLundberg(claims, loading)
        assert doomed.ruin_probability([0, 1e9, math.inf]).tolist() == [1, 1, 1]
        assert doomed.ruin_bounds(5) == (1, 1)
        assert doomed.ruin_probability(doomed.capital(0.05, 10), 10) == pytest.approx(0.05, abs=1e-5)
        with pytest.raises(ValueError, match="no capital is enough"):
            doomed.capital(0.5)


@pytest.mark.parametrize(
    ("dist", "mgf", "end"),
    [
        (stats.gamma(0.01), lambda r: (1 - r) ** -0.01, 1),
        (stats.gamma(2.5, loc=1), lambda r: mp.exp(r) * (1 - r) ** -2.5, 1),
        (stats.uniform(0, 2), lambda r: mp.expm1(2 * r) / (2 * r), 9),
        (stats.halfnorm(), lambda r: mp.exp(r * r / 2) * mp.erfc(-r / mp.sqrt(2)), 9),
        (stats.poisson(2), lambda r: mp.exp(2 * mp.expm1(r)), 3),
        (stats.nbinom(0.02, 0.5), lambda r: (2 - mp.exp(r)) ** -0.02, math.log(2)),
    ],
    ids=["gamma", "shifted", "uniform", "half-normal", "Poisson", "negative binomial"],
)
@pytest.mark.parametrize("loading", [0.01, 10])
def test_adjustment_coefficient_against_the_mgf(dist, mgf, end, loading):
    with mp.workdps(30):
        root = optimize.brentq(
            lambda r: float((mgf(mp.mpf(r)) - 1) / r / dist.mean() - 1 - loading), 1e-6, end - 1e-13, xtol=1e-16
        )
    assert rl.CramerLundberg(dist, loading).adjustment_coefficient() == pytest.approx(root, rel=1e-10, abs=0)


@pytest.mark.parametrize(
    "dist",
    [
        stats.lognorm(0.01),
        stats.lognorm(1),
        stats.pareto(50),
        stats.weibull_min(0.999),
        stats.zipf(9),
        stats.invgamma(20),
    ],
)
def test_no_adjustment_coefficient_is_invented_for_a_heavy_tail(dist):
    with pytest.raises(ValueError, match="heavy-tailed"):
        rl.CramerLundberg(dist, 0.01).adjustment_coefficient()


def test_the_inverse_gaussian_has_one_only_up_to_a_loading():
    last = 2 * (math.e - 1) - 1  # M(1/2) = e
    assert rl.CramerLundberg(stats.invgauss(1), last - 1e-3).adjustment_coefficient() == pytest.approx(0.5, abs=1e-7)
    with pytest.raises(ValueError, match="too low for a root"):
        rl.CramerLundberg(stats.invgauss(1), last + 1e-3).lundberg_bound(1)


@pytest.mark.parametrize(
    "claims", [rl.Exponential(2), stats.lomax(1.5), stats.poisson(3), rl.Empirical([1, 2, 9])], ids=range(4)
)
def test_reinsurance_keeps_a_share_then_caps_it(claims):
    model = rl.CramerLundberg(claims, 0.3, intensity=5)
    net = model.reinsured(retention=2.5, share=0.8, loading=0.4)
    mean = 0.8 * integrate.quad(model.claims.sf, 0, 2.5 / 0.8, points=[1, 2, 3])[0]
    assert net.claims.mean == pytest.approx(mean, rel=1e-11)
    assert net.premium_rate == pytest.approx(model.premium_rate - 1.4 * 5 * (model.claims.mean - mean), rel=1e-11)
    assert net.claims.sf([2.48, 2.5]) == pytest.approx([model.claims.sf(3.1), 0])
    assert net.ruin_probability(10) < net.lundberg_bound(10) < 1
    assert model.reinsured(share=0.5).ruin_probability(4) == pytest.approx(model.ruin_probability(8), abs=1e-9)


def test_capped_exponential_claims_have_the_right_adjustment_coefficient():
    net = rl.CramerLundberg(rl.Exponential(), 0.3).reinsured(2, loading=0.5)
    r = net.adjustment_coefficient()
    assert math.expm1(2 * (r - 1)) / (r - 1) == pytest.approx(1.3 - 1.5 * math.exp(-2), rel=1e-11)


MODEL = rl.CramerLundberg(rl.Exponential(), 0.1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rl.CramerLundberg(rl.Exponential()), "exactly one"),
        (lambda: rl.CramerLundberg(rl.Exponential(), 0.1, 1.1), "exactly one"),
        (lambda: rl.CramerLundberg(rl.Exponential(), -1), "loading"),
        (lambda: rl.CramerLundberg(rl.Exponential(), premium_rate=0), "premium_rate"),
        (lambda: rl.CramerLundberg(rl.Exponential(), 0.1, intensity=math.inf), "intensity"),
        (lambda: rl.CramerLundberg(rl.Exponential(), 0).adjustment_coefficient(), "ruin is certain"),
        (lambda: MODEL.ruin_probability([1, math.nan]), r"u\[1\] is nan"),
        (lambda: MODEL.ruin_probability(None), "u must be"),
        (lambda: MODEL.ruin_probability(1, -1), "horizon"),
        (lambda: MODEL.severity([1, 2], [1, 2, 3]), "do not broadcast"),
        (lambda: MODEL.capital(0), "probability"),
        (lambda: MODEL.capital(5), "probability"),
        (lambda: MODEL.simulate(1, paths=0), "paths"),
        (lambda: MODEL.simulate(1, workers=0), "workers"),
        (lambda: MODEL.reinsured(0), "retention"),
        (lambda: MODEL.reinsured(share=1.5), "share"),
        (lambda: MODEL.reinsured(0.1, loading=5), "whole premium"),
    ],
)
def test_bad_input_names_the_argument(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_retention_beyond_the_table_gives_no_false_adjustment_coefficient():
    with pytest.raises(ValueError, match="lower the retention"):
        rl.CramerLundberg(stats.lomax(2.5), 0.2).reinsured(1e40).adjustment_coefficient()


def test_claims_of_zero_only_slow_the_clock():
    exact = rl.CramerLundberg(rl.Empirical([7]), 0.2).ruin_probability(9, 2)
    assert rl.CramerLundberg(rl.Empirical([0] * 99 + [7]), 0.2).ruin_probability(9, 200) == pytest.approx(exact)

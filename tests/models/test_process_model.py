"""The general solver and the general simulation: finite horizons, discounts, and models that combine."""

import itertools
import json
import math
import pickle
from functools import cache

import numpy as np
import pytest
from scipy import stats

import ruinlib as rl
from ruinlib.numerics.piecewise import gauss
from tests.oracles import ROOT

GAMMA, ERLANG, YEARLY = stats.gamma(2, scale=0.5), stats.erlang(2, scale=0.5), rl.Empirical([1])
CLASSICAL, RENEWAL = rl.CramerLundberg(GAMMA, 0.2), rl.SparreAndersen(GAMMA, ERLANG, 1.2)
U = np.array([0.01, 0.5, 3, 12])
REFERENCE = json.loads((ROOT / "tests/data/reference-values-processes.json").read_text())


@pytest.mark.parametrize("row", REFERENCE, ids=range(len(REFERENCE)))
def test_reference_values(row):
    assert eval(row["call"], {"rl": rl, "stats": stats}) == pytest.approx(row["value"], abs=2e-8)


def ruin_at_claim(n, u, premiums):
    """For exponential claims of mean 1: the probability of ruin at claim n + 1, given the premiums until then."""
    return stats.poisson.pmf(n, u + premiums) * (u + premiums / (n + 1)) / (u + premiums)


@pytest.mark.parametrize(("shape", "horizon"), [(0.5, 2), (60.5, 25)], ids=["a pole", "nearly constant"])
def test_gamma_inter_arrival_times_against_a_series(shape, horizon):
    roots, weights = (part.ravel() for part in gauss(np.linspace(0, math.sqrt(horizon), 100), 12))
    n, times = np.arange(100)[:, None], roots**2
    densities = stats.gamma.pdf(times, shape * (n + 1), scale=1 / shape) * 2 * roots * weights
    exact = [np.sum(ruin_at_claim(n, u, 1.2 * times) * densities) for u in U]
    model = rl.SparreAndersen(rl.Exponential(), stats.gamma(shape, scale=1 / shape), 1.2)
    assert model.ruin_probability(U, horizon) == pytest.approx(exact, abs=1e-8)


@pytest.mark.parametrize("horizon", [0.9, 1, 5, 5.5, 300])
def test_constant_inter_arrival_times_against_a_series(horizon):
    n = np.arange(int(horizon))
    exact = [ruin_at_claim(n, u, 1.2 * (n + 1)).sum() for u in U]
    model = rl.SparreAndersen(rl.Exponential(), YEARLY, 1.2)
    assert model.ruin_probability(U, horizon) == pytest.approx(exact, abs=1e-8)


def test_a_jump_at_the_horizon_is_not_missed_in_silence(monkeypatch):
    monkeypatch.setattr("ruinlib.solvers.galerkin.refinement.MOST_TIME_TERMS", 64)
    model = rl.SparreAndersen(rl.Exponential(), rl.Empirical([0.5, math.sqrt(2)]), 1.2)
    with pytest.warns(rl.AccuracyWarning):
        model.ruin_probability(1, 0.5 + math.sqrt(2))


def test_the_ripple_of_lattice_claims_is_not_missed_in_silence(monkeypatch):
    monkeypatch.setattr("ruinlib.solvers.galerkin.refinement.MOST_TIME_TERMS", 64)
    model = rl.WithInterest(rl.CramerLundberg(rl.Empirical([1]), 0.01), 1e-12)
    with pytest.warns(rl.AccuracyWarning):
        model.ruin_probability(18, 200)  # the error is 1.5e-4, although both lengths of series agree to 1e-8


def by_enumeration(claims, waits, premium_rate, u, horizon, discount=0):
    """Every sequence of equally likely claims and inter-arrival times."""
    pairs = list(itertools.product(waits, claims))

    @cache
    def ruin(time, paid):
        ends = [(time + wait, paid + claim) for wait, claim in pairs if time + wait <= horizon]
        values = (
            math.exp(-discount * then) if total > u + premium_rate * then + 1e-9 else ruin(then, total)
            for then, total in ends
        )
        return sum(values) / len(pairs)

    return ruin(0, 0)


@pytest.mark.parametrize(
    ("claims", "waits", "premium_rate"),
    [
        ([0, 3, 7], [1], 3),
        ([0.1, 0.3, 0.8], [1], 0.1 * math.pi),
        ([1, 2, 6], [1, 1.5], 2),
        ([1, math.sqrt(2), math.pi], [1], 1.7),
        ([1, 2], [0, 1], 4),
    ],
    ids=["lattice", "premium off the lattice", "two inter-arrival times", "no lattice", "claims that come together"],
)
def test_discrete_time_against_enumeration(claims, waits, premium_rate):
    u = np.array([0, 0.2, 0.95, 1, 2, 40])
    model = rl.SparreAndersen(rl.Empirical(claims), rl.Empirical(waits), premium_rate)
    exact = [by_enumeration(claims, waits, premium_rate, each, 5) for each in u]
    assert model.ruin_probability(u, 5) == pytest.approx(exact, abs=1e-14)


def test_a_discounted_ruin_probability_that_misses_its_accuracy_warns(monkeypatch):
    monkeypatch.setattr("ruinlib.solvers.galerkin.refinement.MOST_MESH_PANELS", 0)  # the first mesh is the last
    claims, waits, u = [1, math.sqrt(2), math.pi], [1, math.sqrt(3)], [0.5, 1, 2, 3]
    model = rl.SparreAndersen(rl.Empirical(claims), rl.Empirical(waits), 1.6)
    with pytest.warns(rl.AccuracyWarning, match="is accurate to about"):
        values = model.gerber_shiu(u, discount=0.8)
    exact = [by_enumeration(claims, waits, 1.6, each, horizon=20, discount=0.8) for each in u]  # to exp(−16)
    assert 1e-6 < np.abs(values - exact).max() < 1e-2


def test_discrete_time_with_claims_that_come_together():
    model = rl.SparreAndersen(rl.Empirical([1, 2]), rl.Empirical([0, 1, 2]), 2)
    assert model.ruin_probability([0, 3, 8], 3000) == pytest.approx(model.ruin_probability([0, 3, 8]), abs=1e-9)


def test_a_very_long_horizon_in_discrete_time():
    model = rl.SparreAndersen(rl.Empirical([0, 3]), YEARLY, 2)  # steps of 2 up and 1 down: ψ falls by the golden ratio
    assert model.ruin_probability([0, 10], 1e9) == pytest.approx(
        ((math.sqrt(5) - 1) / 2) ** np.array([1, 11]), abs=1e-12
    )


def test_a_huge_initial_surplus_does_not_spoil_the_others():
    claims = stats.zipf(3.5)
    values = rl.SparreAndersen(claims, YEARLY, 2).ruin_probability([0, 10, 1e9], 1)
    assert values == pytest.approx([claims.sf(2), claims.sf(12), 0], abs=1e-12)


def test_the_discounted_ruin_probability_on_a_lattice():
    model, years = rl.SparreAndersen(rl.Empirical([0, 0, 3, 7]), YEARLY, 3), np.arange(60)
    exact = np.diff(model.ruin_probability(2, years)) @ np.exp(-0.5 * years[1:])
    assert model.gerber_shiu(2, 0.5) == pytest.approx(exact, abs=1e-10)


@pytest.mark.parametrize(("loading", "horizon"), [(0.2, 1e-4), (0, 1e4), (-0.1, 1e4), (-0.9, 300)])
def test_a_slight_interest_or_volatility_gives_the_classical_model(loading, horizon):
    classical = rl.CramerLundberg(rl.Exponential(), loading)
    u = np.append(U, np.linspace(1, max(-loading, 0) * horizon + 5 * math.sqrt(horizon), 20))
    for model in rl.WithInterest(classical, 1e-20), rl.Perturbed(classical, 1e-8):
        assert model.ruin_probability(u, horizon) == pytest.approx(classical.ruin_probability(u, horizon), abs=2e-8)


def test_a_sample_with_a_slight_interest_gives_the_classical_model():
    classical = rl.CramerLundberg(rl.Empirical(np.random.default_rng(1).lognormal(size=300)), 0.2)
    model = rl.WithInterest(classical, 1e-12)
    assert model.ruin_probability(U, 20) == pytest.approx(classical.ruin_probability(U, 20), abs=1e-5)


def test_the_moving_kinks_of_a_sample_by_a_short_horizon():
    amounts = np.random.default_rng(1).lognormal(size=12).round(2)
    classical = rl.CramerLundberg(rl.Empirical(amounts), premium_rate=10, intensity=5)
    at_kinks = np.append(amounts, amounts[amounts > 0.04] - 0.04)
    switching = rl.MarkovModulated([classical, classical], [[-15, 15], [5, -5]])
    for model in rl.WithInterest(classical, 1e-12), switching:
        assert model.ruin_probability(at_kinks, 0.004) == pytest.approx(
            classical.ruin_probability(at_kinks, 0.004), abs=1e-5
        )


def test_a_brownian_motion_with_interest_and_almost_no_claims():
    model = rl.WithInterest(rl.Perturbed(rl.CramerLundberg(GAMMA, premium_rate=0.3, intensity=1e-12), 2), 0.1)
    tail = stats.norm(scale=2 / math.sqrt(0.2)).sf
    assert model.ruin_probability(U) == pytest.approx(tail(U + 3) / tail(3), abs=1e-8)
    assert model.ruin_by_oscillation(U) == pytest.approx(tail(U + 3) / tail(3), abs=1e-8)
    by_horizon = stats.norm(scale=4).sf(U + 1.2) + np.exp(-0.15 * U) * stats.norm(scale=4).sf(U - 1.2)
    assert model.model.ruin_probability(U, 4) == pytest.approx(by_horizon, abs=1e-8)


def test_exponential_inter_arrival_times_agree_with_the_transform():
    claims = stats.lomax(2.5)
    general = rl.Perturbed(rl.SparreAndersen(claims, rl.Exponential(), 0.8), 0.7)
    transform = rl.Perturbed(rl.CramerLundberg(claims, premium_rate=0.8), 0.7)
    assert general.severity(U, 1) == pytest.approx(transform.severity(U, 1), abs=1e-8)
    assert general.gerber_shiu(U, 0.1) == pytest.approx(transform.gerber_shiu(U, 0.1), abs=1e-8)
    assert general.ruin_probability(U, 1e12) == pytest.approx(transform.ruin_probability(U), abs=1e-7)


def test_results_do_not_depend_on_the_units():
    def model(money, time):
        renewal = rl.SparreAndersen(
            stats.lognorm(1, scale=money), stats.erlang(2, scale=time / 4000), 3400 * money / time
        )
        return rl.WithInterest(rl.Perturbed(renewal, 20 * money / math.sqrt(time)), 0.03 / time)

    capital = model(1, 1).capital(0.005, 1)
    assert model(1e6, 365).capital(0.005, 365) == pytest.approx(1e6 * capital, rel=1e-6)


def test_a_mixture_by_a_horizon():
    def build(interest):
        return rl.WithInterest(RENEWAL, interest)

    average = (build(0).ruin_probability(U, 5) + build(0.1).ruin_probability(U, 5)) / 2
    assert rl.Mixed(build, rl.Empirical([0, 0.1])).ruin_probability(U, 5) == pytest.approx(average, abs=1e-12)


MODULATED = rl.MarkovModulated([CLASSICAL, rl.CramerLundberg(rl.Exponential(), 1, intensity=2)], [[-1, 1], [2, -2]])
COMBINED = {
    "interest and volatility": rl.WithInterest(rl.Perturbed(rl.CramerLundberg(GAMMA, -0.2), 1.5), 0.6),
    "renewal and volatility": rl.Perturbed(rl.SparreAndersen(GAMMA, ERLANG, 1.8), 0.7),
    "modulated": MODULATED,
    "everything": rl.Perturbed(rl.WithInterest(MODULATED, 0.3), 1),
}


@pytest.mark.parametrize("model", COMBINED.values(), ids=COMBINED)
def test_simulation_agrees_with_the_solver(model):
    for u, horizon, paths in ([3, 0.5, 0, 3], 3, 50_000), (1, math.inf, 10_000):
        run = model.simulate(u, horizon, paths, rng=1)
        assert np.all(np.abs(run.estimate - model.ruin_probability(u, horizon)) <= 4 * run.standard_error)
    paths, exact = model.sample_paths(0.5, 3, 300, rng=1), model.ruin_probability(0.5, 3)
    assert np.mean([path.ruined for path in paths]) == pytest.approx(exact, abs=4 * 0.5 / math.sqrt(300))
    assert all(np.all(np.diff(path.times) >= 0) and (path.ruined or path.times[-1] == 3) for path in paths)
    assert pickle.loads(pickle.dumps(model)).ruin_probability(0.5, 3) == exact


@pytest.mark.parametrize("extend", [rl.WithInterest, rl.Perturbed])
def test_other_arrivals_can_only_be_simulated(extend):
    renewal = rl.SparreAndersen(rl.Exponential(), stats.uniform(0.5, 1), 1.6)
    model = extend(renewal, 1e-9)
    for question in (
        (model.ruin_probability, 1),
        (model.capital, 0.1, 5),
        (model.severity, 1, 1),
        (model.gerber_shiu, 1, 1),
    ):
        with pytest.raises(ValueError, match=r"phase-type.*use simulate"):
            question[0](*question[1:])
    for horizon in 5, math.inf:
        run = model.simulate(1, horizon, 10_000, rng=1)
        assert run.estimate == pytest.approx(renewal.ruin_probability(1, horizon), abs=4 * run.standard_error)


@pytest.mark.parametrize(("step", "horizon", "claims"), [(0.1, 0.3, 3), (0.1, 0.7, 7), (0.1, 0.2999, 2), (1.1, 3.3, 3)])
def test_a_claim_exactly_at_the_horizon_counts_in_spite_of_rounding(step, horizon, claims):
    """In floating point, 0.3 / 0.1 is below 3."""
    n = np.arange(claims)
    exact = [ruin_at_claim(n, u, 1.2 * (n + 1)).sum() for u in U]
    model = rl.SparreAndersen(rl.Exponential(), rl.Empirical([step]), 1.2 / step)
    assert model.ruin_probability(U, horizon) == pytest.approx(exact, abs=1e-8)

"""The Markov-modulated model."""

import math

import numpy as np
import pytest
from scipy import stats

import ruinlib as rl

CALM = rl.CramerLundberg(rl.Exponential(0.5), premium_rate=1.2)  # gains 0.7 in a unit of time
STORMY = rl.CramerLundberg(rl.Exponential(1), premium_rate=1.5, intensity=2)  # loses 0.5
HEAVY = rl.CramerLundberg(stats.lomax(2.5), 0.3)
GENERATOR = np.array([[-0.25, 0.25], [0.75, -0.75]])  # its stationary distribution is 3/4, 1/4
U = np.array([0, 0.5, 3, 12])


def test_fast_switching_gives_the_classical_model():
    claims = rl.ExponentialMixture([0.6, 0.4], [2, 1])
    limit = rl.CramerLundberg(claims, premium_rate=1.275, intensity=1.25)
    model = rl.MarkovModulated([CALM, STORMY], 1e12 * GENERATOR, start=[0, 1])
    assert model.loading == pytest.approx(limit.loading)
    assert model.ruin_probability(U, 10) == pytest.approx(limit.ruin_probability(U, 10), abs=1e-7)
    assert model.severity(U, 1) == pytest.approx(limit.severity(U, 1), abs=1e-8)


def test_slow_switching_gives_a_mixture_if_every_state_is_profitable():
    mixture = 0.75 * CALM.ruin_probability(U) + 0.25 * HEAVY.ruin_probability(U)
    model = rl.MarkovModulated([CALM, HEAVY], 1e-20 * GENERATOR)
    assert model.ruin_probability(U) == pytest.approx(mixture, abs=1e-8)


def test_slow_switching_with_a_state_that_makes_a_loss():
    model, calm = rl.MarkovModulated([CALM, STORMY], 1e-10 * GENERATOR), CALM.ruin_probability(U)
    later = (0.25 / 0.7) / (0.75 / 0.5)  # ruin from 0 in the fluid model: a later storm uses up the calm profit
    assert model.ruin_probability(U) == pytest.approx(0.25 + 0.75 * (calm + (1 - calm) * later), abs=2e-8)
    assert model.ruin_probability(math.inf) == 0
    by_horizon = 0.75 * CALM.ruin_probability(U, 10) + 0.25 * STORMY.ruin_probability(U, 10)
    assert model.ruin_probability(U, 10) == pytest.approx(by_horizon, abs=1e-8)


def test_no_switching_keeps_the_floor():
    model, u = rl.MarkovModulated([CALM, STORMY], np.zeros((2, 2)), start=[0.7, 0.3]), np.append(U, [1e9, math.inf])
    assert model.ruin_probability(u) == pytest.approx(0.7 * CALM.ruin_probability(u) + 0.3, abs=1e-8)
    assert model.severity(U, 1) == pytest.approx(0.7 * CALM.severity(U, 1) + 0.3 * STORMY.severity(U, 1), abs=1e-8)
    with pytest.raises(ValueError, match=r"floor of 0\.3"):
        model.capital(0.1)


def test_a_state_that_is_left_for_ever():
    model = rl.MarkovModulated([CALM, STORMY, CALM], [[-1, 0.3, 0.7], [0, 0, 0], [0, 0, 0]], start=[1, 0, 0])
    assert model.ruin_probability([100, math.inf]) == pytest.approx(0.3, abs=1e-8)
    run = model.simulate(1, paths=5000, rng=1)
    assert run.estimate == pytest.approx(model.ruin_probability(1), abs=4 * run.standard_error)


def test_ten_equal_states_are_the_classical_model():
    rates = np.random.default_rng(1).exponential(size=(10, 10))
    model = rl.MarkovModulated([HEAVY] * 10, rates - np.diag(rates.sum(axis=1)))
    assert model.ruin_probability([*U, 1e5]) == pytest.approx(HEAVY.ruin_probability([*U, 1e5]), abs=1e-8)


def test_ruin_is_certain_without_a_long_run_profit():
    model = rl.MarkovModulated([CALM, STORMY], [[-0.7, 0.7], [0.5, -0.5]])
    assert model.loading == 0
    assert model.ruin_probability(1000) == model.simulate(1000, rng=1).estimate == 1
    assert rl.WithInterest(model, 0.05).ruin_probability(100) < 1e-6


@pytest.mark.parametrize(
    ("models", "generator", "start", "message"),
    [
        ([CALM] * 11, np.zeros((11, 11)), None, "11 states, and the limit is 10"),
        ([], [], None, "models must be a list"),
        (CALM, [[0]], None, "models must be a list"),
        ([CALM, rl.WithInterest(CALM, 0.1)], GENERATOR, None, r"models\[1\] must be a CramerLundberg"),
        ([CALM, STORMY], [[0.9, 0.1], [0.3, 0.7]], None, "not transition probabilities"),
        ([CALM, STORMY], -GENERATOR, None, "non-negative off the diagonal"),
        ([CALM, STORMY], [[-math.inf, math.inf], [1, -1]], None, "finite"),
        ([CALM, STORMY], [[0]], None, "2 by 2"),
        ([CALM, STORMY], np.zeros((2, 2)), None, "give start"),
        ([CALM, STORMY], GENERATOR, [0.5, 0.6], "start must sum to 1"),
        ([CALM, STORMY], GENERATOR, [1], "each of the 2 states"),
    ],
)
def test_refusals(models, generator, start, message):
    with pytest.raises(ValueError, match=message):
        rl.MarkovModulated(models, generator, start)


def test_a_value_far_below_its_error_is_given_as_zero_and_not_as_noise():
    gamma = rl.CramerLundberg(stats.gamma(2, scale=0.5), premium_rate=1.5, intensity=2)
    model = rl.MarkovModulated([CALM, gamma], GENERATOR)
    near, middle, far, *beyond = model.ruin_probability([30, 45, 60, 150, 10_000])
    assert far == pytest.approx(middle**2 / near, rel=0.01, abs=0)  # the decrease is exponential
    assert beyond == [0, 0]


def test_a_state_that_is_many_moves_from_the_start_is_reached():
    """The chain passes through all ten states at once, and stays in the last."""
    last = rl.CramerLundberg(rl.Exponential(1), loading=0.25)
    moves = 1e12 * np.eye(10, k=1)
    model = rl.MarkovModulated([CALM] * 9 + [last], moves - np.diag(moves.sum(axis=1)), start=np.eye(10)[0])
    assert model.ruin_probability(U) == pytest.approx(0.8 * np.exp(-0.2 * U), abs=1e-7)

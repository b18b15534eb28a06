import math

import numpy as np
import pytest
from scipy import optimize, stats

import ruinlib as rl


@pytest.mark.parametrize("waits", [stats.lognorm(1.5), stats.lomax(1.5), stats.weibull_min(0.4), stats.poisson(2)])
def test_exponential_claims_with_any_waits(waits):
    c = 1.05 / waits.mean()
    if waits.dist.name == "poisson":
        w, masses = np.arange(60), waits.pmf(np.arange(60))
    else:  # the trapezoidal rule in log w
        w = np.exp(np.arange(-90, 60, 0.05))
        masses = 0.05 * w * waits.pdf(w)
    root = optimize.brentq(lambda r: masses @ np.expm1(-c * r * w) / r + 1, 1e-5, 0.9, xtol=1e-15)
    model = rl.SparreAndersen(rl.Exponential(), waits, premium_rate=c)
    assert model.ruin_probability(5) == pytest.approx((1 - root) * math.exp(-5 * root), abs=1e-10)
    assert model.capital(0.01) == pytest.approx(math.log(100 * (1 - root)) / root, rel=1e-6)


def test_what_is_not_exact_points_to_simulate():
    with pytest.raises(ValueError, match="use simulate"):
        rl.SparreAndersen(stats.lognorm(1), stats.erlang(2), 1).ruin_probability(1)
    with pytest.raises(ValueError, match="use simulate"):
        rl.SparreAndersen(rl.Exponential(), stats.erlang(2), 1).capital(0.1, horizon=5)


def test_ruin_that_is_certain_or_impossible():
    assert rl.SparreAndersen(stats.lognorm(1), stats.erlang(2), 0.5).ruin_probability(100) == 1
    assert rl.SparreAndersen(stats.uniform(0, 1), stats.uniform(2, 1), 1).simulate(0).estimate == 0

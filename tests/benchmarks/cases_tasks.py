"""Other tasks."""

import warnings

import numpy as np

import ruinlib as rl
from tests import oracles
from tests.benchmarks.cases_classical import GRID
from tests.benchmarks.measure import alone, seconds


def main():
    danish = rl.CramerLundberg(rl.Empirical(oracles.DANISH), 0.2, intensity=197)
    warnings.filterwarnings("ignore", "the largest claim", rl.AccuracyWarning)
    closed = [
        rl.dependence.ParetoClaims(0.7, 1.3, 1, 1.5),
        rl.dependence.WeibullClaims(2.5, 1, 1.5),
        rl.dependence.GammaClaims(0.5, 0.5, 1, 1.5),
        rl.dependence.ParetoArrivals(2.5, 2, 1, 1.5),
        rl.dependence.WeibullArrivals(1, 1, 1.5),
        rl.mixtures.HypergeometricLoading(1, 3, 0.1),
    ]
    slowest = max(closed, key=lambda model: seconds(lambda: model.ruin_probability(GRID)))
    alone("The slowest closed form, at 1,000 initial surpluses", lambda: slowest.ruin_probability(GRID))
    alone("Capital for the Danish losses over ten years", lambda: danish.capital(0.005, 10))
    alone("1,000 bootstrap resamples", lambda: rl.bootstrap(danish, [10, 50, 100, 250], 0.005, rng=1))
    alone("The ELR2 test of 10,000 claims", lambda: rl.elr2_test(np.resize(oracles.DANISH, 10_000), rng=1))

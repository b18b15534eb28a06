"""Ten times the size."""

import numpy as np

import ruinlib as rl
from tests.benchmarks.cases_classical import CHAINS, GRID, LOMAX, psi
from tests.benchmarks.measure import tenfold


def main():
    sample, model = np.random.default_rng(1).lognormal(size=10**6), rl.CramerLundberg(rl.Exponential(), 0.1)
    tenfold(
        "Initial surpluses, Erlang(20)", 10**4, lambda n: psi(rl.PhaseType(*CHAINS["erlang"]), np.linspace(0, 100, n))
    )
    tenfold("Initial surpluses, Lomax(2)", 10**4, lambda n: psi(LOMAX, np.linspace(0, 100, n)))
    tenfold("Claims in a sample", 10**5, lambda n: psi(rl.Empirical(sample[:n]), GRID))
    tenfold("Paths", 10**5, lambda n: model.simulate(5, 10, n, rng=1))

"""Interest and renewal arrivals, beside the classical ruin probability."""

import numpy as np
from scipy import stats

import ruinlib as rl
from tests import oracles
from tests.benchmarks.cases_classical import GRID, LOGNORMAL, psi
from tests.benchmarks.measure import alone, compare, tenfold, timed

ERLANG, YEARLY = stats.erlang(2, scale=0.5), rl.Empirical([1])


def interest(claims=LOGNORMAL, u=GRID, loading=0.1, intensity=1):
    return rl.WithInterest(rl.CramerLundberg(claims, loading, intensity=intensity), 0.03).ruin_probability(u)


def renewal(waits, u=GRID):
    return rl.SparreAndersen(LOGNORMAL, waits, 1.1).ruin_probability(u)


def main():
    classical = timed(lambda: psi(LOGNORMAL, GRID))
    for label, run in [
        ("Interest", interest),
        ("Erlang arrivals", lambda: renewal(ERLANG)),
        ("Constant inter-arrival times", lambda: renewal(YEARLY)),
    ]:
        compare(label, run, "classical", classical, within=50)
    tenfold("Initial surpluses, interest", 10**4, lambda n: interest(u=np.linspace(0, 100, n)))
    tenfold("Initial surpluses, Erlang arrivals", 10**4, lambda n: renewal(ERLANG, np.linspace(0, 100, n)))
    tenfold("Intensity, interest at a loading of −0.1", 1000, lambda n: interest(loading=-0.1, intensity=n))
    alone("Danish losses with interest", lambda: interest(rl.Empirical(oracles.DANISH), 10 * GRID, intensity=197))

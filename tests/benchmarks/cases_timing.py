"""The time of ruin, dividends and a Brownian term, beside the classical ψ."""

import numpy as np

import ruinlib as rl
from tests.benchmarks.cases_classical import GRID, LOGNORMAL
from tests.benchmarks.measure import compare, tenfold, timed

QUESTIONS = {
    "ψ with a Brownian term": lambda model, u: rl.Perturbed(model, 0.7).ruin_probability(u),
    "Ruin by oscillation": lambda model, u: rl.Perturbed(model, 0.7).ruin_by_oscillation(u),
    "Gerber–Shiu, penalty 1": lambda model, u: model.gerber_shiu(u, 0.03),
    "Gerber–Shiu, penalty y": lambda model, u: model.gerber_shiu(u, 0.03, lambda x, y: y),
    "Mean time of ruin": lambda model, u: model.mean_ruin_time(u),
    "Dividends": lambda model, u: model.dividends(u, 50, 0.03),
    "Optimal barrier": lambda model, u: model.best_barrier(0.001),
}


def insurer(intensity=1):
    return rl.CramerLundberg(LOGNORMAL, 0.1, intensity=intensity)


def main():
    for case, ask in QUESTIONS.items():
        compare(
            case, lambda ask=ask: ask(insurer(), GRID), "ψ", timed(lambda: insurer().ruin_probability(GRID)), within=5
        )
    tenfold("Initial surpluses, dividends", 10**4, lambda n: insurer().dividends(np.linspace(0, 100, n), 50, 0.03))
    tenfold("Intensity, optimal barrier", 100, lambda n: insurer(n).best_barrier(0.03))

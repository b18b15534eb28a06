"""The numbers that the findings quote."""

from scipy import stats
from scipy.optimize import brentq

from ruinlib import CramerLundberg, Exponential, mixtures
from ruinlib.papers.cells import printed
from ruinlib.papers.mixture_ruin.bivariate import beta_for_the_means
from ruinlib.papers.mixture_ruin.tables import by_laguerre, mixed_pareto

LOADING, TARGET = 0.25, 0.005


def _mean_claims() -> dict[str, object]:
    models = {
        "known": CramerLundberg(Exponential(1), LOADING),
        "equal_rate": mixtures.GammaRate(2, 0.5, LOADING),
        "equal_mean": mixtures.GammaRate(2, 1, LOADING),
    }
    crossing = brentq(lambda u: models["equal_mean"].ruin_probability(u) - models["known"].ruin_probability(u), 1, 100)
    return {
        "gamma_mean_claim": stats.gamma(2, scale=0.5).expect(lambda rate: 1 / rate),
        "inverse_gaussian_mean_claim": stats.invgauss(1).expect(lambda rate: 1 / rate),
        "crossing": crossing,
        **{f"{name}_ruin": model.ruin_probability(5) for name, model in models.items()},
        **{f"{name}_capital": model.capital(TARGET) for name, model in models.items()},
    }


def _hypergeometric_block() -> dict[str, object]:
    first_row = [row for row in printed("mixture-ruin-table3") if row["mixing"].startswith("confluent")][:5]
    models = [mixtures.HypergeometricLoading(row["alpha"], row["beta"], row["sigma"]) for row in first_row]
    ratios = [float(row["printed"]) / model.ruin_probability(row["u"]) for row, model in zip(first_row, models)]
    return {
        **{f"ratio_{column}": ratio for column, ratio in enumerate(ratios, 1)},
        "last_column_at_zero": models[-1].ruin_probability(0),
    }


def _pareto_table() -> dict[str, object]:
    upper = [row for row in printed("mixture-ruin-table4") if row["mixing"] == "none"]
    errors = [by_laguerre(row) / mixtures.Ramsay(1, row["loading"]).ruin_probability(row["u"]) - 1 for row in upper]
    return {"laguerre_error": max(errors), "pareto_at_stated_mean": mixed_pareto(1, 1 / 0.75)[0]}


def _beta_means(θ: float, β: float) -> dict[str, object]:
    return {"stated_mean": θ / (1 + θ), "mean_of_printed_beta": 1 / (1 + β)}


def exhibits() -> dict[str, object]:
    bivariate_block = {f"beta_at_{σ}": beta_for_the_means(0.1, σ) for σ in (2, 3)}
    return _mean_claims() | _hypergeometric_block() | bivariate_block | _beta_means(θ=0.75, β=0.33) | _pareto_table()

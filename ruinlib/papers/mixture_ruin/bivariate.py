"""The paper's formulas for a joint distribution of υ and λ, as printed, each beside an independent route."""

from collections.abc import Callable, Iterator
from math import exp
from math import gamma as Γ

from scipy import stats
from scipy.special import beta as B
from scipy.special import hyp1f1, hyp2f1

from ruinlib.papers.census import Check, tried_at
from ruinlib.papers.mixture_ruin.loadings import beta_integral
from ruinlib.papers.mixture_ruin.tables import BIVARIATE_BETAS, LOADINGS
from ruinlib.papers.routes import integral

Joint = Callable[[float, float], float]
TWO_DECIMALS = 0.01  # the heading of Table 3 cuts β, which is at least 1, to two decimals


def _density(α: float, β: float, γ: float, σ: float) -> Joint:
    """(A1), in which x is υ and y is λ."""
    constant = σ**γ / (B(α - γ, β) * Γ(γ))
    return lambda x, y: constant * x ** (α - 1) * (1 - x) ** (β - 1) * y ** (γ - 1) * exp(-σ * x * y)


def _mean(g: Joint, f: Joint) -> float:
    """The double integral of g f. The inner variable is w = xy, whose scale does not depend on x."""
    return integral(lambda x: integral(lambda w: g(x, w / x) * f(x, w / x) / x), 0, 1)


@tried_at((5, 3, 2, 3, 2, 4), (5.2, 2, 3, 0.7, 0.5, 1.5), (4.4, 3, 1.4, 1.8, 6, 0.8))
def _table_1(α: float, β: float, γ: float, σ: float, u: float, y: float) -> Iterator[Check]:
    f, for_ψ = _density(α, β, γ, σ), "α β γ σ u"
    ψ = _mean(lambda υ, λ: (1 - υ) * exp(-λ * υ * u), f)
    G = _mean(lambda υ, λ: (1 - υ) * exp(-λ * υ * u) * (1 - exp(-λ * y)), f)
    yield Check("bivariate-ruin", β / (α + β - γ) * (σ / (σ + u)) ** γ, ψ, uses=for_ψ)

    factor = ((σ + u) / y) ** γ * Γ(α + β - γ + 1) * Γ(α) / (Γ(α - γ) * Γ(α + β + 1))
    reads, mended = (ψ * (1 - factor * hyp2f1(α, γ, third, -(u + σ) / y)) for third in (α + β - γ, α + β + 1))
    yield Check("bivariate-severity", reads, G, mended=mended)


@tried_at((5, 3, 2, 3, 0.5, 2), (4.2, 2.5, 1.4, 0.7, 0.3, 1.5), (1.3, 1.7, 0.8, 1.8, 0.8, 0.4))
def _marginals(α: float, β: float, γ: float, σ: float, x: float, y: float) -> Iterator[Check]:
    f = _density(α, β, γ, σ)
    yield Check("A1", f(x, y), stats.beta.pdf(x, α - γ, β) * stats.gamma.pdf(y, γ, scale=1 / (σ * x)))
    f_X = 1 / B(α - γ, β) * x ** (α - γ - 1) * (1 - x) ** (β - 1)
    yield Check("A2", f_X, integral(lambda y: f(x, y)), uses="α β γ σ x")
    factor, f_Y = σ**γ * Γ(α + β - γ) / (Γ(α + β) * B(α - γ, γ)) * y ** (γ - 1), integral(lambda x: f(x, y), 0, 1)
    yield Check("A3", factor * hyp1f1(α, α + β, -σ * y), f_Y, uses="α β γ σ y")
    yield Check("A4", factor * exp(-σ * y) * hyp1f1(β, α + β, σ * y), f_Y, uses="α β γ σ y")


@tried_at((2.5, 3, 2, 4), (5, 3, 2, 3), (5.2, 2, 3, 0.7), (4.4, 3, 1.4, 1.8))
def _covariance(α: float, β: float, γ: float, σ: float) -> Iterator[Check]:
    if α - γ > 1:
        f = _density(α, β, γ, σ)
        covariance = _mean(lambda x, y: x * y, f) - _mean(lambda x, y: x, f) * _mean(lambda x, y: y, f)
    else:  # quadrature cannot show divergence, but E(Y | X) = γ/(σX), and 1/X − 1 has a beta prime distribution
        covariance = γ / σ * (1 - stats.beta(α - γ, β).mean() * (1 + stats.betaprime(β, α - γ).mean()))
    yield Check("A5", β * γ / (σ * (α + β - γ) * (γ - α + 1)), covariance, condition_met=α - γ > 1)
    yield Check("covariance-sign", covariance, 0, ">" if α - γ < 1 else "<")


@tried_at((2, 3, 5, -2), (0.7, 1.4, 4.2, 0.6), (2.3, 0.6, 1.5, -0.3))
def _euler_integral(a: float, b: float, c: float, z: float) -> Iterator[Check]:
    reads = Γ(c) / (Γ(b) * Γ(c - b)) * beta_integral(lambda t: (1 - t * z) ** -a, b, c - b)
    yield Check("euler-integral", reads, hyp2f1(a, b, c, z))


def beta_for_the_means(θ: float, σ: float) -> float:
    """The β for which υ has the mean θ/(1 + θ), and λ has the mean (γ/σ) E(1/υ) = 1."""
    ratio = 0.03 / σ
    return (1 - ratio) / (θ - ratio * (1 + θ))


@tried_at(*zip(LOADINGS, BIVARIATE_BETAS), on="γ = 0.03")
def _parameters(θ: float, β: float) -> Iterator[Check]:
    as_stated, corrected = beta_for_the_means(θ, σ=3), beta_for_the_means(θ, σ=2)
    yield Check("bivariate-means", as_stated, β, mended=corrected, uses="θ", tolerance=TWO_DECIMALS)


CHECKS = [_table_1, _marginals, _covariance, _euler_integral, _parameters]

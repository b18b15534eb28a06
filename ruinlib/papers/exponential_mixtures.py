"""Potocký and Stehlík (2009): mixtures of two exponential laws, and tests for them."""

from collections.abc import Iterator
from decimal import Decimal, localcontext
from itertools import combinations
from math import exp, inf, log, sqrt

import numpy as np
from scipy import stats

from ruinlib import CramerLundberg, Exponential, ExponentialMixture, approximations, elr2_test, elrh_test
from ruinlib._checks import Floats
from ruinlib.papers.ledger import Finding, Formula, Inputs, Paper, Table, printed
from ruinlib.papers.routes import derivative, integral

_WEIGHTS = {"example 1": 0.1, "example 2": 0.9}


def salaries(table: str) -> Floats:
    """The average salaries of Table "I" or "II"."""
    return np.array([row["salary"] for row in printed("slovak-salaries") if row["table"] == table])


def _example(weight: float) -> CramerLundberg:
    return CramerLundberg(ExponentialMixture([weight, 1 - weight], [1, 10]), premium_rate=1)


def _value(row: Inputs) -> float:
    match row["quantity"]:
        case "mean":
            return float(salaries("I").mean())
        case "standard deviation":
            return float(salaries("I").std(ddof=1))
        case "ELRH statistic":
            return elrh_test(salaries("II")).statistic
    model = _example(_WEIGHTS[row["where"]])
    r1, c1 = model.adjustment_coefficient(), float(approximations.cramer_lundberg(model, 0))
    c2 = float(model.ruin_probability(0)) - c1
    r2 = -10 * log((model.ruin_probability(0.1) - c1 * exp(-0.1 * r1)) / c2)
    return {"r1": r1, "r2": r2, "C1": c1, "C2": c2}[row["quantity"]]


def _ten_digits(row: Inputs) -> float:
    """Equation (11) from the printed roots, with every operation rounded to ten significant digits."""
    given = {
        r["quantity"]: Decimal(r["printed"])
        for r in printed("exponential-mixtures-values")
        if r["where"] == row["where"]
    }
    own, other = (given["r1"], given["r2"]) if row["quantity"] == "C1" else (given["r2"], given["r1"])
    with localcontext(prec=10):
        return float(other * (own - 1) * (own - 10) / (other - own) / 10)


def _dropped_five(row: Inputs) -> float:
    return float(f"{_ten_digits(row):.13f}".replace("5", "", 1))


def _ruin() -> Iterator[Formula]:
    p, a, b, intensity, c, u = 0.3, 0.8, 3.0, 2.0, 1.7, 1.5
    claims, k = ExponentialMixture([p, 1 - p], [a, b]), intensity / c
    model = CramerLundberg(claims, premium_rate=c, intensity=intensity)
    psi, root = model.ruin_probability, model.adjustment_coefficient()
    yield Formula(
        "(3) the integro-differential equation",
        k * (psi(u) - integral(lambda x: claims.pdf(x) * psi(u - x), 0, u) - claims.sf(u)),
        derivative(psi, u),
    )
    yield Formula(
        "(4) exponential claims",
        exp(-0.2 * u / (2 * 1.2)) / 1.2,
        CramerLundberg(Exponential(2), 0.2).ruin_probability(u),
    )
    right = intensity * (integral(claims.sf, u, inf) + integral(lambda x: psi(u - x) * claims.sf(x), 0, u))
    yield Formula("(5) the renewal equation", c * derivative(psi, u), right, "exponential-formulas", c * psi(u))
    yield Formula(
        "(6) the mgf",
        p * a / (a - 0.3) + (1 - p) * b / (b - 0.3),
        integral(lambda x: exp(0.3 * x) * claims.pdf(x), 0, 90),
    )
    constant = a * b * c - intensity * ((1 - p) * a + p * b)
    reads, mended = (np.sort(np.roots([c, intensity - factor * (a + b), constant])) for factor in (1, c))
    yield Formula("(8) the quadratic", reads[0], root, "exponential-formulas", mended[0])
    r1, r2 = ((a + b - k + sign * sqrt((b - a - k) ** 2 + 4 * p * k * (b - a))) / 2 for sign in (-1, 1))
    yield Formula("(9) the first root", r1, root)
    yield Formula("(10) the second root", r1, mended[1], "exponential-formulas", r2)
    yield Formula("the roots interlace with the rates", r1 < a < r2 < b)
    c1, c2 = r2 * (r1 - a) * (r1 - b) / ((r2 - r1) * a * b), r1 * (r2 - a) * (r2 - b) / ((r1 - r2) * a * b)
    yield Formula("(7), (11) the constants", c1 * exp(-r1 * u) + c2 * exp(-r2 * u), psi(u))
    yield Formula("(12) the asymptote", c1, psi(60) * exp(60 * root))
    slow, fast = integral(lambda x: 0.1 * exp(-x)), integral(lambda x: 0.9 * exp(-10 * x))
    yield Formula("the examples' densities", slow + fast, 1, "exponential-formulas", slow + 10 * fast)
    roots = [5 - 0.1 * sqrt(25 * 100 - 90 * 10 + 90), 5 - 0.1 * sqrt(25 * 100 - 10 * 10 + 10)]
    yield Formula("the examples' roots", roots, [_example(weight).adjustment_coefficient() for weight in (0.1, 0.9)])
    upper, lower = (
        approximations.cramer_lundberg(each, 0) / each.ruin_probability(0) for each in map(_example, (0.1, 0.9))
    )
    yield Formula("the asymptote is closer under lower contamination", upper < lower < 1)


def _inference() -> Iterator[Formula]:
    y = salaries("II")
    n, total = y.size, y.sum()

    def likelihood(groups: list[Floats]) -> float:
        return sum(stats.expon.logpdf(group, scale=group.mean()).sum() for group in groups)

    yield Formula(
        "the ELRH statistic",
        n * log(total) - n * log(n) - np.log(y).sum(),
        likelihood(np.split(y, n)) - likelihood([y]),
    )
    splits = [(k, sum(group)) for k in range(1, n) for group in combinations(y, k)]
    ratio = min(
        n**n / (k**k * (n - k) ** (n - k)) * (part / total) ** k * (1 - part / total) ** (n - k) for k, part in splits
    )
    yield Formula("the ELR2 statistic", -log(ratio), elr2_test(y, rng=0).statistic)
    z = np.array([0.01, 1, 2])  # standard deviations from the mean salary up to C/(kN)
    yield Formula(
        "(13) bounds independent salaries, above their mean", stats.norm.sf(z) >= stats.norm.sf(z * sqrt(1000))
    )
    pvalue = elrh_test(y).pvalue
    yield Formula("ELRH does not reject at the level 0.1", pvalue > 0.1)
    yield Formula(
        "the salaries could be exponential, at the level 0.1",
        0.05 < pvalue < 0.95,
        True,
        "exponential-salaries",
        ours=True,
    )


PAPER = Paper(
    "exponential-mixtures",
    "Exponential mixtures",
    [Table("exponential-mixtures-values", _value)],
    lambda: [*_ruin(), *_inference()],
    [
        Finding(
            "exponential-dropped-digit",
            "A digit is missing from C₂ in Example 2",
            "The two constants must add up to ψ(0), and as printed they do not. Ten-digit arithmetic gives the printed "
            "digits once a 5 is left out.",
            "None that a plot could show.",
            "exponential-mixtures-values",
            [8],
            slip=_dropped_five,
        ),
        Finding(
            "exponential-ten-digits",
            "Two constants are off in their tenth digit",
            "Equation (11) gives the printed digits from the printed roots, when every operation is rounded to ten "
            "digits.",
            "None.",
            "exponential-mixtures-values",
            [4, 7],
            slip=_ten_digits,
        ),
        Finding(
            "exponential-formulas",
            "Four formulas have slips that the examples do not share",
            "In our text copy, (5) has ψ′ for ψ, (8) lacks a factor c on α + β, (10) repeats the sign of (9), and the "
            "examples' densities lack the factor of their second rate.",
            "The examples use the right forms. A reader who takes (8) with c ≠ 1 gets wrong roots.",
        ),
        Finding(
            "exponential-salaries",
            "The salaries pass the test, but are not exponential",
            "The statistic is right and the test does not reject. But it lies far in the lower tail of its null law: "
            "exponential samples are almost never so regular.",
            "The test looks only for too much spread, so passing it lends no support to an exponential model of these "
            "salaries.",
        ),
    ],
)

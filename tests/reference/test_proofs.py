"""The enclosures: each formula against an independent route, and each bound against the part that it bounds."""

import ast
import inspect
from fractions import Fraction
from functools import cache

import pytest
from flint import arb, ctx, fmpq

from ruinlib import reference
from ruinlib.reference import generate, proofs
from ruinlib.reference.proofs import aggregate, balls, dependence, gamma, pareto
from ruinlib.reference.proofs.case import Case
from tests.oracles import ROOT
from tests.reference.routes import independent

ROWS = {row["id"]: row for row in reference.rows()}
CHECKED = """
    mixture-3/psi/loading=0.1/u=100
    erlang-5/psi/loading=0.1/u=1
    lindley-2/severity/loading=0.25/u=10/y=5
    combination/severity/loading=0.1/u=1/y=0.1
    erlang-5/severity/loading=0.1/u=1/y=1
    lindley-1/lundberg_bound/loading=0.1/u=8
    example-2/adjustment/premium_rate=1
    example-2/first_coefficient/premium_rate=1
    example-2/second_coefficient/premium_rate=1
    gamma-0.01/psi/loading=0.1/u=300
    gamma-0.5/psi/loading=0.1/u=1
    gamma-2.5/psi/loading=0.25/u=5
    gamma-2.5/severity/loading=0.1/u=0/y=1
    gamma-0.5/adjustment/loading=0.1
    pareto-2/psi/loading=0.1/u=100
    pareto-3/psi/loading=0.1/u=1000
    pareto-2/severity/loading=0.1/u=100/y=1
    constant/psi/loading=1/u=2.5
    constant/severity/loading=0.2/u=2.5/y=0.25
    constant/severity/loading=0.2/u=0.5/y=0.75
    exponential/psi/loading=0.1/u=10/horizon=10
    exponential/psi/loading=-0.1/u=5/horizon=20
    constant/psi/loading=0.2/u=0.5/horizon=10
    constant/psi/loading=-0.1/u=2/horizon=10
    exponential/psi/interest=0.05/loading=-0.1/u=5
    erlang-2/psi/volatility=1/loading=0.1/u=10
    mixture-2/oscillation/volatility=0.1/loading=0.1/u=1
    erlang-2-waits-erlang-2/psi/premium_rate=1.2/u=10
    exponential-waits-constant/psi/premium_rate=1.2/u=10
    exponential-waits-gamma-0.5/psi/premium_rate=1.2/u=1
    mixture-3/gerber_shiu/loading=0.1/discount=0.1/u=10
    erlang-2/gerber_shiu/volatility=1/loading=0.1/discount=0.01/u=1
    mixture-3/mean_ruin_time/loading=0.1/u=10
    erlang-2/dividends/loading=0.1/discount=0.1/barrier=10/u=5
    erlang-2/dividends/volatility=1/loading=0.1/discount=0.01/barrier=10/u=5
    erlang-2/scale_function/loading=0.1/discount=0.1/u=10
    exponential/time_density/loading=0.1/u=10/horizon=10
    gamma-2.5-poisson-3/survival/x=4
    gamma-2.5-poisson-3/stop_loss/x=4
    erlang-2-negative-binomial-30/survival/x=40
    erlang-2-binomial-30/stop_loss/x=30
    gamma-rate/psi/loading=0.1/u=10
    lindley-rate/severity/loading=0.25/u=10/y=1
    inverse-gaussian-rate/severity/loading=0.25/u=10/y=5
    beta-loading/psi/alpha=2.5/beta=9/u=10
    hypergeometric-loading/psi/beta=3/u=5
    bivariate/psi/alpha=1.09/beta=4.26/u=6
    dependent-pareto-claims/psi/premium_rate=1.5/u=3
    dependent-weibull-claims/psi/premium_rate=1.5/u=3
    dependent-gamma-claims/psi/premium_rate=1.5/u=3
    dependent-pareto-arrivals/psi/premium_rate=1.5/u=3
    dependent-weibull-arrivals/psi/premium_rate=1.5/u=3
    dependent-weibull-arrivals/psi/premium_rate=1.5/u=0
    gamma-0.5/tijms/loading=0.1/u=1
    gamma-2.5/de_vylder/loading=0.1/u=10
""".split()  # noqa: SIM905


@pytest.fixture(autouse=True)
def working_precision():
    with ctx.workprec(generate.PRECISIONS[0]):
        yield


@cache
def other_route(name):
    return Fraction(independent(ROWS[name]))


def agrees(name, value, radius):
    return abs(Fraction(value) - other_route(name)) <= Fraction(radius)


def stored_ball(name):
    return arb(ROWS[name]["value"], ROWS[name]["radius"])


@pytest.mark.parametrize("name", CHECKED)
def test_an_independent_route_gives_every_digit(name):
    assert agrees(name, ROWS[name]["value"], ROWS[name]["radius"])


def test_every_formula_has_an_independent_check():
    def kinds(rows):
        return {(row["table"], row["quantity"]) for row in rows}, {row["model"] for row in rows}

    assert kinds([ROWS[name] for name in CHECKED]) == kinds(ROWS.values())


def test_values_known_in_closed_form_or_from_another_run():
    assert stored_ball("mixture-2/psi/loading=0.4/u=1").contains((24 * arb(-1).exp() + arb(-6).exp()) / 35)
    finite = "exponential-unit-premium/psi/loading=0.1/u=10/horizon=100"
    assert stored_ball(finite).contains(arb("0.25086416454590902121522460082646657"))
    assert stored_ball("pareto-2/psi/loading=0.1/u=10").contains(arb("0.6271279495928075478270304754"))


def test_the_two_formulas_for_gamma_claims_agree():
    case = Case(ROWS["gamma-0.5/psi/loading=0.1/u=10"])
    assert abs(gamma.by_series(case) - gamma.by_branch_cut(case)) < 1e-28


@pytest.mark.parametrize(
    ("module", "right", "wrong", "name"),
    [
        ("rational", "(remaining - k) *", "remaining *", "erlang-5/severity/loading=0.1/u=1/y=1"),
        ("gamma", "kq * cosine - k", "-kq * cosine - k", "gamma-0.01/psi/loading=0.1/u=300"),
        ("pareto", "arb.const_euler()", "0.5772156649015329", "pareto-2/psi/loading=0.1/u=100"),
        ("constant", "_at_most(whole - 1,", "_at_most(whole,", "constant/psi/loading=0.2/u=0.5/horizon=10"),
        ("aggregate", "n * shape + 1", "n * shape", "gamma-2.5-poisson-3/stop_loss/x=4"),
    ],
)
def test_a_broken_formula_fails_the_independent_check(module, right, wrong, name, monkeypatch):
    source, broken = inspect.getsource(getattr(proofs, module)), {}
    assert source.count(right) == 1
    exec(source.replace(right, wrong), broken)
    function = broken["within_horizon" if ROWS[name]["horizon"] else "enclose"]
    monkeypatch.setitem(proofs.FORMULAS, ROWS[name]["table"], function)
    assert not agrees(name, *generate.proven_digits(ROWS[name]))


def test_a_parameter_given_as_a_float_fails_the_independent_check():
    name = "mixture-3/psi/loading=0.1/u=100"
    assert not agrees(name, *generate.proven_digits(ROWS[name] | {"loading": str(Fraction(0.1))}))


CUT_OFF = [
    (gamma, "gamma-0.5/psi/loading=0.1/u=1"),
    (gamma, "gamma-2.5/psi/loading=0.25/u=0.1"),
    (pareto, "pareto-2/psi/loading=0.1/u=100"),
    (pareto, "pareto-3/psi/loading=0.1/u=1000"),
    (pareto, "pareto-2/severity/loading=0.1/u=100/y=1"),
    (dependence, "dependent-gamma-claims/psi/premium_rate=1.5/u=0"),
    (aggregate, "gamma-2.5-poisson-3/survival/x=4"),
    (aggregate, "gamma-2.5-poisson-3/stop_loss/x=4"),
]


@pytest.mark.parametrize(("module", "name"), CUT_OFF)
def test_an_early_cut_is_enclosed_with_its_bound_and_not_without(module, name, monkeypatch):
    monkeypatch.setattr(module, "tolerance", lambda: arb(1e-4))
    with ctx.workprec(80):
        assert proofs.enclose(ROWS[name]).contains(stored_ball(name))
        monkeypatch.setattr(module, "omitted", lambda bound: 0)
        assert not proofs.enclose(ROWS[name]).overlaps(stored_ball(name))


@pytest.mark.parametrize(
    ("module", "enclose"),
    [
        (gamma, lambda: gamma.by_branch_cut(Case(ROWS["gamma-0.5/psi/loading=0.1/u=1"]))),
        (gamma, lambda: gamma.by_branch_cut(Case(ROWS["gamma-0.01/psi/loading=0.1/u=300"]))),
        (pareto, lambda: pareto.ruin(1, arb(0.5), arb(10))),
        (pareto, lambda: pareto.ruin(2, arb(0.5), arb(2))),
        (pareto, lambda: pareto.ruin_with_deficit_above(arb(3), arb(0.5), arb(2))),
    ],
)
def test_each_end_of_an_integral_has_its_own_bound(module, enclose, monkeypatch):
    """One bound could hide that the other is missing or too small, so each is compared with its own part."""
    parts, bounds = [], []

    def integral(integrand, start, end):
        parts.extend([balls.integral(integrand, start - 10, start), balls.integral(integrand, end, end + 0.5)])
        return arb(0)

    monkeypatch.setattr(module, "tolerance", lambda: arb(1e-4))
    monkeypatch.setattr(module, "integral", integral)
    monkeypatch.setattr(module, "omitted", lambda bound: bounds.append(bound) or 0)
    with ctx.workprec(60):
        enclose()
    assert len(parts) == len(bounds) == 2
    assert all(0 < abs(part) < bound for part, bound in zip(parts, bounds))


def test_an_omitted_part_may_have_either_sign():
    assert all(balls.omitted(arb(bound)).contains(part) for bound in (3, -3) for part in (3, 0, -3))


@pytest.mark.parametrize("tolerance", [1e-3, 1e-10, 1e-30])
def test_an_integral_includes_the_error_of_its_quadrature(tolerance, monkeypatch):
    monkeypatch.setattr(balls, "tolerance", lambda: arb(tolerance))
    ball = balls.integral(lambda x: 4 / (1 + x * x), arb(0), arb(1))
    assert ball.contains(arb.pi()) and ball.rad() < 100 * tolerance


def test_a_root_is_enclosed_only_if_the_sign_changes():
    root = balls.sign_change(lambda x: x * x - 2, arb(1), arb(2))
    assert root.overlaps(arb(2).sqrt()) and 0 < root.rad() < 1e-35
    with pytest.raises(ArithmeticError, match="changes its sign"):
        balls.sign_change(lambda x: x * x - 2, arb(2), arb(3))


def test_a_wide_ball_is_refused_and_a_narrow_one_is_rounded(monkeypatch):
    monkeypatch.setattr(generate, "enclose", lambda row: arb(fmpq(2, 3)))
    assert generate.proven_digits({}) == ("6.666666666666666666666667e-1", "5e-26")
    monkeypatch.setattr(generate, "enclose", lambda row: arb(fmpq(2, 3), 1e-25))
    with pytest.raises(ArithmeticError, match="does not determine 25 digits"):
        generate.proven_digits({"id": "wide"})


def test_the_proofs_share_nothing_with_the_library():
    allowed = ("ruinlib.reference.proofs", "flint", "collections", "fractions", "itertools", "math", "typing")
    for path in (ROOT / "ruinlib/reference/proofs").glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            assert not isinstance(node, ast.Import), path
            assert not isinstance(node, ast.ImportFrom) or node.module.startswith(allowed), path


@pytest.mark.parametrize("scale", ["0.001", "1000"])
@pytest.mark.parametrize("quantity", ["survival", "stop_loss"])
def test_the_bound_on_omitted_counts_holds_in_any_unit_of_money(quantity, scale, monkeypatch):
    name = f"gamma-2.5-poisson-3/{quantity}/x=4"
    row, factor = ROWS[name], Fraction(scale) / Fraction(ROWS[name]["scale"])
    rescaled = row | {"scale": scale, "x": str(factor * Fraction(row["x"]))}
    exact = other_route(name) * (factor if quantity == "stop_loss" else 1)
    monkeypatch.setattr(aggregate, "tolerance", lambda: arb(1e-4))
    assert proofs.enclose(rescaled).contains(arb(fmpq(exact.numerator, exact.denominator)))

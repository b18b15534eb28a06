import json
import math
import pickle

import numpy as np
import pytest
from scipy import optimize, stats

import ruinlib as rl
from tests.oracles import DANISH, DANISH_FILE, ROOT

REFERENCE = json.loads((ROOT / "tests/data/reference-values-fits.json").read_text())
YEARS = np.array([line[:4] for line in DANISH_FILE.read_text().splitlines()[1:]])
YEARLY = np.array([DANISH[year == YEARS].min() for year in YEARS])
DROP = stats.chi2.ppf(0.95, 1) / 2


def log_likelihood(family, parameters, x, threshold, limit):
    """Claim by claim, in the user's unit."""
    terms = np.where(x < limit, family.logpdf(x, **parameters), family.logsf(limit, **parameters))
    return np.sum((terms - family.logsf(threshold, **parameters))[x >= threshold])


@pytest.fixture(scope="module")
def tail():
    return rl.fit_tail(DANISH, 10)


@pytest.mark.parametrize("case", [case for case in REFERENCE["fit_claims"] if case["threshold"] != "yearly"])
def test_the_danish_reference_fits(case):
    fit = rl.fit_claims(DANISH, getattr(stats, case["family"]), case["threshold"], case["limit"] or math.inf)
    assert fit.parameters == pytest.approx(case["parameters"], rel=3e-5)
    assert fit.log_likelihood == pytest.approx(case["log_likelihood"], abs=1e-6)
    assert (fit.aic, fit.boundary) == (4 - 2 * fit.log_likelihood, ())


def test_yearly_thresholds_take_the_lomax_law_to_paretos():
    (case,) = (case for case in REFERENCE["fit_claims"] if case["threshold"] == "yearly")
    with pytest.warns(rl.AccuracyWarning, match="boundary, and stopped at scale ="):
        fit = rl.fit_claims(DANISH, stats.lomax, YEARLY)
    index = DANISH.size / np.log(DANISH / YEARLY).sum()
    assert (fit.parameters["c"], fit.boundary) == (pytest.approx(index, rel=1e-6), ("scale",))
    assert fit.log_likelihood == pytest.approx(case["log_likelihood"], abs=1e-6)
    assert fit.law.mean == pytest.approx(index / (index - 1), rel=1e-5)
    assert fit.interval("scale")[0] == 0


def test_the_danish_reference_tail(tail):
    (case,) = REFERENCE["fit_tail"]
    assert tail.parameters == pytest.approx(case["parameters"], rel=2e-6)
    assert (tail.log_likelihood, tail.law.mean) == pytest.approx((case["log_likelihood"], case["mean"]), abs=1e-6)
    psi = rl.CramerLundberg(tail.law, case["loading"]).ruin_probability(case["u"])
    assert psi == pytest.approx(case["psi"], abs=1e-6)


@pytest.mark.parametrize(
    ("family", "shapes"),
    [(stats.gamma, {"a": 2}), (stats.weibull_min, {"c": 0.6}), (stats.expon, {})],
)
def test_another_optimiser_agrees_when_each_claim_has_its_own_threshold_and_limit(family, shapes):
    rng, truth = np.random.default_rng(1), {**shapes, "scale": 3e4}
    x = family.rvs(**truth, size=3000, random_state=rng)  # enough to be condensed
    threshold, limit = rng.uniform(0, 2e4, x.size), rng.choice([6e4, 2e5, math.inf], x.size)
    fit = rl.fit_claims(np.minimum(x, limit), family, threshold, limit)

    def loss(logs):
        return -log_likelihood(family, dict(zip(truth, np.exp(logs))), x, threshold, limit)

    other = optimize.minimize(loss, np.log(list(truth.values())), method="BFGS", jac="3-point")
    assert fit.log_likelihood == pytest.approx(-other.fun, abs=1e-6)
    assert list(fit.parameters.values()) == pytest.approx(np.exp(other.x), rel=1e-5)


def test_a_large_sample_has_the_closed_form_fit_and_interval():
    x = stats.lognorm(2, scale=900).rvs(150_000, random_state=1)
    fit, s = rl.fit_claims(x, stats.lognorm), np.log(x).std()
    assert fit.parameters == pytest.approx({"s": s, "scale": stats.gmean(x)}, rel=1e-6)
    half = s * math.sqrt(math.expm1(2 * DROP / x.size))
    assert fit.interval("scale") == pytest.approx(stats.gmean(x) * np.exp([-half, half]), rel=1e-6)


@pytest.fixture(scope="module")
def censored():
    return rl.fit_claims(DANISH, stats.lomax, 2, 50)


@pytest.mark.parametrize("unit", [1e-6, 1e10])
def test_the_unit_of_money_does_not_matter(unit, censored, tail):
    plain = censored, np.sum((DANISH >= 2) & (DANISH < 50))
    scaled = rl.fit_claims(unit * DANISH, stats.lomax, 2 * unit, 50 * unit), rl.fit_tail(unit * DANISH, 10 * unit)
    for fit, (one, seen) in zip(scaled, [plain, (tail, 109)]):
        assert list(fit.parameters.values()) == pytest.approx(
            np.multiply([*one.parameters.values()], [1, unit]), 1e-5, abs=0
        )
        assert fit.log_likelihood == pytest.approx(one.log_likelihood - seen * math.log(unit), abs=1e-6)
        psi = rl.CramerLundberg(one.law, 0.2).ruin_probability(100)
        assert rl.CramerLundberg(fit.law, 0.2).ruin_probability(100 * unit) == pytest.approx(psi, abs=1e-6)


def test_the_profile_has_fallen_by_the_right_amount_at_each_end(tail):
    excesses = DANISH[DANISH > 10] - 10
    for c in tail.interval("c"):
        other = optimize.minimize_scalar(lambda b, c=c: stats.genpareto.nnlf((c, 0, b), excesses), bounds=(1, 20))
        assert tail.log_likelihood + other.fun == pytest.approx(DROP, abs=1e-5)
        held = tail.given(c=c)
        assert held.parameters == pytest.approx({"c": c, "scale": other.x}, rel=1e-5)
        assert held.aic == pytest.approx(2 + 2 * other.fun)


def test_intervals_cover_the_truth_as_often_as_they_say():
    rng, trials, covered = np.random.default_rng(1), 30, 0
    for _ in range(trials):
        low, high = rl.fit_claims(rng.exponential(2, 60), stats.expon, 1, 4).interval("scale", 0.5)
        covered += low < 2 < high
    assert stats.binomtest(covered, trials, 0.5).pvalue > 0.05


def test_an_end_that_the_claims_do_not_fix_is_infinite():
    x = stats.lomax(8).rvs(100, random_state=1)
    fit = rl.fit_claims(x, stats.lomax)
    assert fit.log_likelihood - stats.expon.logpdf(x, scale=x.mean()).sum() < DROP
    assert fit.interval("c")[1] == fit.interval("scale")[1] == math.inf


@pytest.mark.parametrize(
    ("family", "name", "limiting"),
    [(stats.lomax, "c", stats.expon(scale=1.5)), (stats.uniform, "scale", stats.uniform(0, 2))],
)
def test_boundaries_are_named(family, name, limiting):
    x = np.linspace(1, 2, 30)
    with pytest.warns(rl.AccuracyWarning, match=f"stopped at {name} ="):
        fit = rl.fit_claims(x, family)
    assert fit.log_likelihood == pytest.approx(limiting.logpdf(x).sum(), abs=1e-4)


def test_a_tail_that_stops_dead_ends_at_a_shape_of_minus_one():
    with pytest.warns(rl.AccuracyWarning, match="c = -1 "):
        fit = rl.fit_tail(np.sqrt(np.arange(50)), 3)
    assert (fit.law.ppf(1), fit.interval("c")[0]) == pytest.approx((7, -1), rel=1e-5)


def test_the_noise_in_a_tail_computed_as_one_minus_cdf_is_not_taken_for_likelihood():
    x = stats.pareto(1.3).rvs(400, random_state=5)
    with pytest.warns(rl.AccuracyWarning, match="boundary"):
        fit = rl.fit_claims(x, stats.fisk, threshold=1)
    assert fit.log_likelihood == pytest.approx(stats.pareto.logpdf(x, 1 / np.log(x).mean()).sum(), abs=1e-6)


def test_a_family_whose_shape_is_its_end():
    x = stats.truncpareto(1.2, 500).rvs(200, random_state=1)
    with pytest.warns(rl.AccuracyWarning, match="boundary"):
        fit = rl.fit_claims(x, stats.truncpareto)
    assert fit.law.ppf([0, 1]) == pytest.approx([x.min(), x.max()], rel=1e-4)


def test_a_cap_gives_a_law_with_an_infinite_mean_a_capital(tail):
    wild = tail.given(c=1.2)
    with pytest.raises(ValueError, match="finite mean"):
        rl.CramerLundberg(wild.law, 0.2)
    b = wild.parameters["scale"]
    excess = b / 0.2 * ((1 + 1.2 * 490 / b) ** (1 / 6) - 1)
    assert wild.capped(500).mean == pytest.approx(np.minimum(DANISH, 10).mean() + 109 / DANISH.size * excess)
    model = rl.CramerLundberg(wild.capped(500), 0.2)
    lower, upper = model.ruin_bounds(model.capital(0.01), 1e-3)
    assert lower < 0.01 < upper


def test_a_fit_survives_pickling(tail):
    assert pickle.loads(pickle.dumps(tail)).capped(50).mean == tail.capped(50).mean


X = [1.0, 2.0, 3.0, 5.0, 9.0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((X, stats.lognorm(1)), "without its parameters"),
        ((X, "lognorm"), "such as stats.lognorm"),
        ((X, stats.poisson), "continuous"),
        ((X, stats.norm), "positive claims"),
        ((X, stats.erlang), "use stats.gamma"),
        (([*X, 0], stats.gamma), r"leave out the zeros.*amounts\[5\]"),
        (([*X, -1], stats.gamma), "non-negative"),
        (([*X, math.nan], stats.gamma), "finite"),
        (([], stats.gamma), "at least 1"),
        (([2] * 9, stats.gamma), "3 different values"),
        ((X, stats.gamma, 4), "above the threshold.*there are 2"),
        ((X, stats.gamma, 0, 1), "below the limit.*there are 0"),
        ((X, stats.gamma, -1), "threshold must be finite and non-negative"),
        ((X, stats.gamma, [1, 2]), "one for each of 5"),
        ((X, stats.gamma, 2, 2), "limit must be above the threshold"),
    ],
)
def test_bad_claims(arguments, message):
    with pytest.raises(ValueError, match=message):
        rl.fit_claims(*arguments)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fit: rl.fit_tail(X, 4), "above 4, but there are 2"),
        (lambda fit: rl.fit_tail(X, -1), "above must be"),
        (lambda fit: rl.fit_tail(X, 2, limit=1), "above 2 and below the limit, but there are 0"),
        (lambda fit: rl.fit_tail(X, 0, limit=math.nan), "limit must"),
        (lambda fit: rl.fit_tail(X, 0, limit=0), "limit must be positive"),
        (lambda fit: rl.fit_tail(X, 0, limit=[9, 9]), "one for each"),
        (lambda fit: fit.interval("xi"), r"\['c', 'scale'\]"),
        (lambda fit: fit.interval("c", 95), "between 0 and 1"),
        (lambda fit: fit.given(c=0.5).interval("c"), r"\['scale'\]"),
        (lambda fit: fit.given(scale=-1), "found no genpareto"),
        (lambda fit: fit.given(c=math.inf), "found no genpareto"),
        (lambda fit: fit.given(c=-0.5, scale=1), "found no genpareto"),
        (lambda fit: fit.capped(0), "maximum must be positive"),
    ],
)
def test_bad_questions(call, message, tail):
    with pytest.raises(ValueError, match=message):
        call(tail)

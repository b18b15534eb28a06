"""The assumptions under which the capital is calculated, against closed forms."""

import math

import numpy as np
import pytest
from scipy import stats

from ruinlib.report import Options, analyse
from ruinlib.report.capitals import Capitals
from ruinlib.report.counts import count, estimate_dispersion
from ruinlib.report.output.cautions import cautions
from ruinlib.report.sizes import fit_sizes

LEVELS = np.arange(0.5, 100) / 100


@pytest.mark.parametrize("with_limits", [False, True])
def test_the_maximum_loss_limits_the_claims_of_every_distribution(with_limits, write, selected):
    amounts, limits = stats.lomax(2, scale=100).ppf(LEVELS).round(2), np.tile([5000, 9000], 50)
    reader = {"column": "loss"} | ({"limits": "limit"} if with_limits else {})
    path = write("loss\tlimit", amounts, limits)
    selection, options = selected(path, maximum_loss=500, tail_above=100, read_options=reader)
    sizes = fit_sizes(selection, options)
    capitals = Capitals(sizes, count(selection, options), options)

    assert capitals.empirical.claims.mean == pytest.approx(amounts.clip(max=500).mean())
    for fit, insurer in zip([sizes.tail, sizes.lightest, sizes.heaviest], capitals.tails):
        tail = stats.genpareto(fit.parameters["c"], 100, fit.parameters["scale"])
        paid_in_tail = tail.expect(ub=500) + 500 * tail.sf(500)
        assert insurer.claims.mean == pytest.approx(np.where(amounts > 100, paid_in_tail, amounts).mean())
    for fit in sizes.whole, *sizes.other_tails.values():
        assert sizes.paid(fit, capitals.maximum).sf(500) == 0


@pytest.mark.parametrize("last_part", [0.1, 0.5, 1])
def test_the_count_on_trend_is_for_the_whole_year_after_the_last(last_part):
    covered = np.array([0.6, 1, 1, 1, last_part])
    found = estimate_dispersion(np.array([100, 200, 400, 800, 1600]) * covered, covered)
    assert (found.trend, found.next_on_trend) == pytest.approx((1, 3200))


@pytest.mark.parametrize(("claims", "expected"), [(stats.uniform(0, 200), True), (stats.expon(0, 100), False)])
def test_one_distribution_that_needs_more_than_the_range_gives_a_caution(claims, expected, write):
    amounts = claims.ppf(LEVELS).round(2)
    report = analyse(write("loss", amounts), Options(loading=0.2, target=0.005, horizon=math.inf))
    if_exponential = amounts.mean() * 1.2 / 0.2 * math.log(1 / (1.2 * 0.005))
    assert pytest.approx(if_exponential, rel=1e-4) in report.capitals.under("distribution")
    assert (if_exponential > report.range[1]) == expected
    assert ("needs more than the upper end of the range" in str(cautions(report))) == expected

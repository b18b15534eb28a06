"""What the reader of a report must know before relying on its capital, with the most serious points first."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import stats

from ruinlib.reading.claims import hints_of, name_of_period
from ruinlib.report.counts import LEAST_COVERED
from ruinlib.report.insurer import most_claims
from ruinlib.report.output.blocks import Paragraph
from ruinlib.report.result import Report
from ruinlib.report.wording import duration, money, percent, ruin, share
from ruinlib.solvers.laplace.horizon import MOST_HORIZON_CLAIMS

FEW_CLAIMS_IN_FILE = 100
HIGH_START = 0.25  # of the median. Without a threshold, the smallest of many claims is usually far below this
# Loadings above these are rare enough to ask about.
UNUSUAL_LOADING, UNUSUAL_REINSURER_LOADING = 1, 3
LARGE_PORTFOLIO = 1000  # claims a year. A variation of 3% then doubles the variance of the count
# An amount in the tail looks like a policy limit if it occurs this often, in this share of the claims that reach it.
LEAST_AT_LIMIT, LEAST_SHARE_AT_LIMIT = 3, 0.2


def cautions(report: Report) -> list[Paragraph]:
    return [
        *doubts(report),
        *_on_the_premium(report),
        *_on_the_period(report),
        *_on_the_counts(report),
        *_on_the_amounts(report),
        *_on_the_tail(report),
        *_on_the_calculation(report),
    ]


def doubts(report: Report) -> list[Paragraph]:
    """The signs that the file or an option does not mean what it was taken to mean."""
    return [
        *(Paragraph(_sentence(message), "Check the file.") for message in report.reader_warnings),
        *_on_reserves(report),
        *_on_unusual_loadings(report),
        *_on_limits(report),
    ]


def _sentence(message: str) -> str:
    return message if message.endswith(".") else f"{message}."


def _on_reserves(report: Report) -> Iterator[Paragraph]:
    if reserves := hints_of(report.selection.claims).reserves:
        yield Paragraph(
            f"The column {reserves} was not read. If claims are still open, the capital is too low. Name a column of "
            f"payments plus reserves with {report.options.spell('column')}.",
            "The amounts seem to be only what has been paid so far.",
        )


def _on_unusual_loadings(report: Report) -> Iterator[Paragraph]:
    options = report.options
    for name, words, unusual in [
        ("loading", "loading", UNUSUAL_LOADING),
        ("reinsurer_loading", "reinsurer's loading", UNUSUAL_REINSURER_LOADING),
    ]:
        if (loading := getattr(options, name)) >= unusual:
            yield Paragraph(
                f"For {loading:g}%, set {options.spell(name)} to {loading / 100:g}.",
                f"Did you mean a {words} of {percent(loading)}?",
            )


def _on_the_premium(report: Report) -> Iterator[Paragraph]:
    options, basis = report.options, report.capitals.basis
    if report.depends_on_premium:
        left_out = "The model leaves that out" if report.counts.variation else "The model includes neither"
        event = "" if report.counts.variation else ", or an event that affects all the claims of a year"
        yield Paragraph(
            f"The expected profit, {money(basis.profit)} a year, is more than twice the capital. The main risk is "
            f"then a premium that is too low{event}. {left_out}, so hold more capital.",
            "This result depends strongly on the premium.",
        )
    if (excess := basis.claims.mean / report.capitals.empirical.claims.mean - 1) > 0.1:
        yield Paragraph(
            f"The premium is based on it. If the actual premium is lower, the capital is too low: reduce "
            f"{options.spell('loading')} to match that premium.",
            f"The fitted mean claim is {excess:.0%} above the mean in the file.",
        )
    if report.counts.intensity and basis.profit < options.cost_of_capital * basis.capital:
        yield Paragraph("Without reinsurance, the expected profit is less than the cost of capital.")


def _on_limits(report: Report) -> Iterator[Paragraph]:
    selection, spell = report.selection, report.options.spell
    in_file = selection.claims.amounts[selection.complete]
    if selection.claims.limits is not None:
        if over := np.count_nonzero(in_file > selection.claims.limits[selection.complete]):
            yield Paragraph("They are reduced to it.", f"Some claims are above their policy limit ({over:,} of them).")
        return
    in_tail = in_file[(selection.amounts > report.sizes.above) & ~selection.censored]
    values, repeats = np.unique(in_tail, return_counts=True)
    reaching = np.cumsum(repeats[::-1])[::-1] + np.count_nonzero(selection.censored)
    # Rounded amounts repeat too, but then their neighbours do as well.
    neighbours = np.maximum(np.append(0, repeats[:-1]), np.append(repeats[1:], 0))
    suspect = (repeats >= LEAST_AT_LIMIT) & (repeats >= LEAST_SHARE_AT_LIMIT * reaching) & (repeats > 2 * neighbours)
    suspect[-1] = repeats[-1] >= LEAST_AT_LIMIT
    if suspect.any():
        listed = ", and ".join(f"{n:,} claims equal {money(x, 7)}" for x, n in zip(values[suspect], repeats[suspect]))
        yield Paragraph(
            f"In the file, {listed}. If they are censored at a limit, the fitted tail is too light. Name the column "
            f"of limits with {spell('limits')}, or give a limit that all policies share as {spell('maximum_loss')}.",
            "Are some claims at a policy limit?",
        )


def _on_the_period(report: Report) -> Iterator[Paragraph]:
    years, options, period = report.counts.years, report.options, report.selection.period
    spell, claims = options.spell, report.selection.claims
    if period and claims.dates is not None and (strays := claims.dates[period.stray]).size:
        listed = ", ".join(name_of_period(day, claims.period) for day in strays[:3]) + ", ..." * (strays.size > 3)
        yield Paragraph(
            f"Their claims are kept, and counted in the period {period.calendar[0]} to {period.calendar[-1]}. If the "
            f"file covers a longer time, set {spell('years')}.",
            f"Dates far from the rest are ignored ({strays.size:,} of them: {listed}).",
        )
    if not years or options.years or options.claims_per_year:
        return
    if years < 0.9:
        yield Paragraph(
            f"The count is scaled up. If the file covers more, set {spell('years')}.",
            "The dates span less than a year.",
        )
    if claims.period == "year" and not report.counts.estimable:  # otherwise a short last year shows in its count
        yield Paragraph(
            f"The dates give only the year. If the file covers less, the number of claims a year is too low: set "
            f"{spell('years')}.",
            f"Does the file cover the whole of {duration(years)}?",
        )
    if payment_dates := hints_of(claims).payment_dates:
        yield Paragraph(
            f"The payments in {payment_dates} may cover a longer time than the losses. The number of "
            f"claims a year is then too low. Set {spell('years')}, or name the dates of loss with {spell('dates')}.",
            "The dates are those of payments.",
        )


def _on_the_counts(report: Report) -> Iterator[Paragraph]:
    counts, options = report.counts, report.options
    spell, dispersion = options.spell, counts.dispersion
    if dispersion and dispersion.trend and dispersion.next_on_trend and not options.claims_per_year:
        capital = "".join(f", and a capital of {money(each)}" for each in report.capitals.under("trend"))
        cause = "growth, or inflation with a fixed threshold" if dispersion.trend > 0 else "claims not yet reported"
        yield Paragraph(
            f"One possible cause is {cause}. The capital uses the average, {money(counts.intensity or 0)} a year. The "
            f"trend gives {money(dispersion.next_on_trend)} for next year{capital}. Set {spell('claims_per_year')} "
            "to the number that you expect.",
            f"The number of claims {'rises' if dispersion.trend > 0 else 'falls'} by "
            f"{share(abs(dispersion.trend))} a year.",
        )
    if dispersion and dispersion.significant:
        yield _on_varying_counts(report)
    elif not counts.estimable and options.variation is None and (counts.intensity or 0) >= LARGE_PORTFOLIO:
        yield Paragraph(
            f"The capital assumes Poisson counts, which vary by only {share((counts.intensity or 1) ** -0.5)} from "
            f"year to year. Real counts usually vary more. Set {spell('variation')}, for example to 0.1 for 10%.",
            "The file cannot show how much the yearly counts vary.",
        )
    if _last_year_is_low(report):
        year, last = list(counts.yearly.items())[-1]
        yield Paragraph(
            f"If that year is incomplete, the intensity is too low and the variation too high. Then set "
            f"{spell('claims_per_year')} and {spell('variation')}, or remove that year from the file.",
            f"There are only {last:,} claims in {year}.",
        )


def _on_varying_counts(report: Report) -> Paragraph:
    counts, spell = report.counts, report.options.spell
    assert counts.dispersion
    lead = "The yearly counts vary more than Poisson counts would."
    if not counts.estimable and report.options.variation is None:
        return Paragraph(
            "Two years cannot show whether this is a trend or random variation, so the capital includes neither, and "
            f"may be too low. Set {spell('claims_per_year')} or {spell('variation')}.",
            lead,
        )
    estimate = f"The variation of the intensity is estimated at {share(counts.dispersion.variation)}"
    if report.options.variation is not None:
        return Paragraph(f"{estimate}. The capital uses {percent(counts.variation)}, as given.", lead)
    return Paragraph(
        f"{estimate}, and the capital includes it. If next year will not be an average one, set "
        f"{spell('claims_per_year')}.",
        lead,
    )


def _last_year_is_low(report: Report) -> bool:
    """Whether the last year has under two thirds of the lowest earlier rate, and too few claims for the average."""
    counts = report.counts
    used = counts.covered >= LEAST_COVERED
    if not counts.estimable or not used[-1] or report.options.claims_per_year:
        return False
    yearly = np.array(list(counts.yearly.values()))[used]
    rates = yearly / counts.covered[used]
    unlikely = stats.poisson.cdf(yearly[-1], rates[:-1].mean() * counts.covered[-1]) < 0.001
    return bool(unlikely and rates[-1] < 2 / 3 * rates[:-1].min())


def _on_the_amounts(report: Report) -> Iterator[Paragraph]:
    selection, maximum = report.selection, report.options.maximum_loss
    size = selection.amounts.size
    if size < FEW_CLAIMS_IN_FILE:
        yield Paragraph(
            "Every result is very uncertain, and the range may be too narrow.", f"There are only {size} claims."
        )
    smallest = selection.claims.amounts[selection.complete].min()
    starts_high = smallest > HIGH_START * np.median(selection.claims.amounts[selection.complete])
    if starts_high and size >= FEW_CLAIMS_IN_FILE and report.options.threshold is None:
        yield Paragraph(
            f"The smallest claim is {money(smallest, 7)}. If smaller claims were not recorded, the capital and the "
            f"premium leave them out. Then set {report.options.spell('threshold')}.",
            "Was there a reporting threshold?",
        )
    unread_limits = hints_of(selection.claims).limits
    if unread_limits and selection.claims.limits is None:
        yield Paragraph(
            f"If the column {unread_limits} gives the most that each claim can cost, name it with "
            f"{report.options.spell('limits')}.",
            "No policy limits are applied.",
        )
    commonest, repeats = stats.mode(selection.claims.amounts[selection.complete][~selection.censored])
    if repeats > max(size / 10, 20):
        yield Paragraph(
            "Check that this is a real cost, and not a standard initial reserve.",
            f"{repeats:,} claims ({repeats / size:.0%}) are exactly {money(commonest, 7)} in the file.",
        )
    if maximum and (larger := np.count_nonzero(selection.amounts > maximum)):
        yield Paragraph(
            f"The largest is {money(selection.largest, 7)}. They are reduced to {money(maximum, 7)}. Check "
            f"{report.options.spell('maximum_loss')} and its unit.",
            f"The file has claims above the maximum possible loss ({larger:,} of them).",
        )


def _on_the_tail(report: Report) -> Iterator[Paragraph]:
    sizes = report.sizes
    shape, scale = sizes.tail.parameters["c"], sizes.tail.parameters["scale"]
    tail_end = sizes.above - scale / shape if shape < 0 else math.inf
    if tail_end < min(report.options.maximum_loss or 10 * report.selection.largest, sizes.highest_limit):
        yield Paragraph(
            "The capital assumes that no claim is larger, even if the policies allow larger claims.",
            f"The fitted tail ends at {money(tail_end, 5)}.",
        )
    if report.capitals.maximum == sizes.highest_limit == math.inf:
        answer = f"No maximum is assumed. Set {report.options.spell('maximum_loss')}, which may narrow the range."
        yield Paragraph(answer, "What is the most that one claim can cost?")
    if sizes.tail.boundary:
        yield Paragraph("The fit of the tail stopped at a parameter boundary, so its interval is only approximate.")
    if max(report.capitals.under("distribution")) > 1.05 * report.range[1]:
        yield Paragraph(
            "Another distribution, or another start for the tail, needs more than the upper end of the range: "
            "see “Sensitivity analysis”."
        )


def _on_the_calculation(report: Report) -> Iterator[Paragraph]:
    counts, options, horizon = report.counts, report.options, report.capitals.horizon
    if counts.intensity and horizon != options.horizon:
        yield Paragraph(
            f"Over {MOST_HORIZON_CLAIMS:,.0f} claims are expected within the horizon, which is above the solver's "
            "limit. The capital against ultimate ruin is given instead, and it is at least as large."
        )
    if counts.intensity and counts.variation:
        if horizon > 1:
            yield Paragraph(
                f"With counts that vary, the capital against {ruin(horizon)} is an approximation: see “The capital”."
            )
        elif (most := most_claims(counts.intensity * horizon, counts.variation, options.target)) > MOST_HORIZON_CLAIMS:
            yield Paragraph(
                f"A bad year has more claims than the solver's limit. So it uses {most / MOST_HORIZON_CLAIMS:.3g} "
                "times fewer claims, each that many times larger, which makes the capital somewhat too high."
            )
    for message in report.solver_warnings:
        yield Paragraph(f"A calculation warned that {message}.")

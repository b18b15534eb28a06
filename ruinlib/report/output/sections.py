"""The results of each step, in words and tables. They must be true of any file."""

import math

import numpy as np

from ruinlib.report.capitals import AT_RISK
from ruinlib.report.counts import SIGNIFICANCE
from ruinlib.report.output.blocks import Block, Paragraph, Table, Verbatim
from ruinlib.report.reinsurance import best_of
from ruinlib.report.result import Report
from ruinlib.report.wording import cover, duration, money, percent, ruin, sentences, share, span

MOST_YEARS_LISTED = 40

# The claims.


def what_was_read(report: Report) -> list[Block]:
    return [Verbatim(str(report.selection.claims))]


def selected(report: Report) -> list[Block]:
    selection, amounts = report.selection, report.selection.amounts
    zeros = np.count_nonzero(~selection.positive)
    smaller = np.count_nonzero(selection.positive & ~selection.complete)
    text = sentences(
        indexing(report),
        scope(report),
        zeros and f"Claims of zero cost nothing, and are left out ({zeros:,} of them).",
        smaller and f"The smaller claims are left out ({smaller:,} of them).",
        f"We use {amounts.size:,} claims, from {money(amounts.min(), 7)} to {money(amounts.max(), 7)}, with a mean of "
        f"{money(amounts.mean(), 4)}. The largest is {amounts.max() / amounts.sum():.1%} of their total.",
    )
    return [Paragraph(text)]


def indexing(report: Report) -> str:
    inflation, period = report.options.inflation, report.selection.period
    if not inflation or not period:
        return f"The amounts are not indexed for inflation ({report.options.spell('inflation')})."
    how = f"at {percent(inflation)} a year" if isinstance(inflation, int | float) else "by the index given"
    return f"The amounts are indexed to {period.calendar[-1]}, {how}."


def scope(report: Report) -> str:
    if threshold := report.selection.threshold:
        return f"The capital and the premium are for the claims of {money(threshold, 7)} or more."
    return f"We assume that there is no reporting threshold ({report.options.spell('threshold')})."


# Their number.


def counted(report: Report) -> list[Block]:
    blocks: list[Block] = [frequency(report)]
    if 1 < len(yearly := report.counts.yearly) <= MOST_YEARS_LISTED:
        blocks.append(Paragraph(f"There are {', '.join(f'{count:,} in {year}' for year, count in yearly.items())}."))
    if report.counts.intensity:
        blocks.append(Paragraph(_estimated_variation(report)))
    return blocks


def frequency(report: Report) -> Paragraph:
    options, counts, period = report.options, report.counts, report.selection.period
    if options.claims_per_year:
        return Paragraph(f"We expect {money(options.claims_per_year, 7)} claims a year, as given.")
    if counts.years and counts.intensity:
        source = "as given"
        if period and not options.years:
            first, last = period.calendar[[0, -1]]
            source = f"in {first}" if first == last else f"from {first} to {last}"
        yearly = money(counts.intensity, 4) if counts.intensity < 1000 else f"{counts.intensity:,.0f}"
        return Paragraph(f"The file covers {duration(counts.years)}, {source}, which gives {yearly} claims a year.")
    return Paragraph(
        f"No dates show this, so set {options.spell('years')} or {options.spell('claims_per_year')}. Until then only "
        "the capital against ultimate ruin can be given, since it does not depend on the number of claims a year.",
        "How many years does the file cover?",
    )


def variation(report: Report) -> str:
    option = report.options.spell("variation")
    if not report.counts.variation:
        return f"Claims arrive independently, as a Poisson process with a constant intensity ({option})."
    return (
        f"Each year's intensity has a gamma distribution with a standard deviation of {share(report.counts.variation)} "
        f"of its mean, as {'given' if report.options.variation else 'estimated'} ({option}). So the yearly count is "
        "negative binomial. The premium is the same in every year."
    )


def _estimated_variation(report: Report) -> str:
    dispersion = report.counts.dispersion
    if not dispersion or not report.counts.estimable:
        return "The file has too few dated years or claims to estimate a variation of the intensity."
    low, high = dispersion.interval
    trend = f"After a trend of {share(dispersion.trend)} a year, the" if dispersion.trend else "The"
    return (
        f"{trend} counts of {dispersion.years} years give a variation of {share(dispersion.variation)}, with a "
        f"95% interval from {share(low)} to {share(high)}. A chi-squared test at {percent(SIGNIFICANCE)} "
        f"{'rejects' if dispersion.significant else 'does not reject'} Poisson counts."
    )


# Their sizes.


def fitted(report: Report) -> list[Block]:
    sizes = report.sizes
    shape, lightest, heaviest = sizes.shapes
    lowest = sizes.families[sizes.best_family].aic
    rows = [
        [name + " (at a parameter boundary)" * bool(fit.boundary), f"{fit.aic - lowest:,.1f}"]
        for name, fit in sizes.families.items()
    ]
    text = sentences(
        tail_estimate(report),
        lightest > 0.005
        and f"That is a tail index of {1 / shape:.2f}, between {1 / heaviest:.2f} and {1 / lightest:.2f}.",
        heaviest >= 1 and "The data are compatible with an infinite mean.",
        0.5 <= heaviest < 1 and "The data are compatible with an infinite variance.",
        heaviest < 0 and "The data indicate that the claims have an upper bound.",
    )
    return [Paragraph(text), Table(["Distribution", "AIC minus the lowest"], rows)]


def tail_estimate(report: Report) -> str:
    sizes = report.sizes
    shape, lightest, heaviest = sizes.shapes
    return (
        f"The tail is fitted to the {sizes.in_tail:,} claims above {money(sizes.above, 4)} "
        f"({report.options.spell('tail_above')}). Its shape is {shape:.2f}, with a 95% interval from {lightest:.2f} "
        f"to {heaviest:.2f}."
    )


def policy_limits(report: Report) -> str:
    censored = np.count_nonzero(report.selection.censored)
    return sentences(
        censored and f"The fits treat the claims at their limit as censored ({censored:,} of them).",
        report.sizes.limits is not None
        and "Next year's claims have the same mix of policy limits as those in the file, after any indexing. "
        "The size of a loss does not depend on its limit.",
    )


def pooling(report: Report) -> str:
    if not report.sizes.pooled:
        return ""
    return (
        f"To save time, the {report.sizes.pooled:,} claims below {money(report.sizes.pooled_below, 7)} are pooled: "
        "those within about 1% of each other are replaced by their mean. That keeps their total, and changes the "
        "variance of the aggregate claims by less than 0.003%."
    )


# The capital.


def standards(report: Report) -> list[Block]:
    options, capitals = report.options, report.capitals
    blocks: list[Block] = []
    if capitals.trial:
        trial = (
            f"With a mean that may be infinite, or nearly so, no premium can be set until "
            f"{options.spell('maximum_loss')} is given. From here on, the results are only an illustration, with a "
            f"trial maximum of {money(capitals.maximum)}, about twice the largest claim."
        )
        blocks.append(Paragraph(trial, "What is the most that one claim can cost?"))
    names = "Fitted shape", "Lightest", "Heaviest"
    shapes = [f"{name}, {shape:.2f}" for name, shape in zip(names, report.sizes.shapes)]
    rows = [[name, *map(money, row)] for name, row in capitals.standards.items()]
    amounts = [amount for row in capitals.standards.values() for amount in row]
    held = "premium fixed." if options.hold_premium else "loading fixed, so the premium changes with the shape."
    text = sentences(
        f"“Lightest” and “heaviest” use the two ends of the interval for the shape, and keep the {held}",
        _value_at_risk(report),
        0 in amounts and "A capital of 0 means that the premium alone meets that standard.",
        math.inf in amounts and "No amount is enough where the expected claims exceed the premium.",
        report.counts.variation
        and "Beyond one year, the variation of the counts is approximated: against ultimate ruin, by a Brownian "
        "motion with the same yearly variance.",
        report.counts.variation
        and 1 < capitals.horizon < math.inf
        and "For the finite horizon, one intensity holds in all the years, unless ultimate ruin needs less capital.",
    )
    return [*blocks, Table([f"Capital for {percent(1 - options.target)}", *shapes], rows), Paragraph(text)]


def _value_at_risk(report: Report) -> str:
    insurer = report.capitals.tails.fitted
    if AT_RISK not in report.capitals.standards or not insurer.value_at_risk:
        return ""
    premium = insurer.model.premium_rate
    return (
        f"At the fitted shape, the value at risk itself is {money(insurer.value_at_risk + premium)} and the premium "
        f"is {money(premium)}."
    )


def maxima(report: Report) -> list[Block]:
    given, horizons = report.options.maximum_loss, sorted({report.capitals.horizon, math.inf})
    rows = []
    for maximum, row in report.capitals.by_maximum.items():
        name = "none" if maximum == math.inf else money(maximum, 7) + " (given)" * (maximum == given)
        cells = [f"{money(capitals[0])} ({span(capitals)})" for capitals in row.values()]
        rows.append([name, *(cells or ["no premium can be set"] * len(horizons))])
    text = sentences(
        "The table compares the given maximum with one of about 10 times the largest claim, and with no maximum."
        if given
        else f"No maximum was given ({report.options.spell('maximum_loss')}). Those in the table are about 2 and 10 "
        "times the largest claim.",
        report.sizes.limits is not None and "The policy limits apply in every row.",
    )
    return [Table(["Maximum loss", *(ruin(horizon).capitalize() for horizon in horizons)], rows), Paragraph(text)]


def sensitivity(report: Report) -> list[Block]:
    capitals = report.capitals
    rows = [
        [each.assumption, money(each.mean_claim), money(each.capital)]
        if each.mean_claim < math.inf
        else [each.assumption, "infinite", "not computed"]
        for each in capitals.scenarios
    ]
    if report.counts.variation:
        rows.append(
            ["Poisson counts, with no variation", money(capitals.basis.claims.mean), money(report.poisson_capital)]
        )
    return [Table(["Assumption", "Mean claim", f"Capital against {ruin(capitals.horizon)}"], rows)]


# Reinsurance.


def treaties(report: Report) -> list[Block]:
    gross = report.capitals.basis
    unlimited = [treaty for treaty in report.treaties if treaty.limit == math.inf]
    if not report.counts.intensity:
        rows = [["none", money(gross.capital), "100.0%"]]
        rows += [[cover(t.retention, t.limit), money(t.capital), f"{t.profit / gross.profit:.1%}"] for t in unlimited]
        text = (
            "To compare the price of a treaty with the yearly cost of capital, we need the number of years that the "
            "file covers."
        )
        return [Table(["Treaty", "Capital", "Expected profit kept"], rows), Paragraph(text)]

    layers = [treaty for treaty in report.treaties if treaty.limit < math.inf]
    rows = [["none", "0", money(gross.capital), money(gross.profit), "0"]]
    for treaty in *layers, *unlimited:
        amounts = treaty.price, treaty.capital, treaty.profit, treaty.gain
        rows.append([cover(treaty.retention, treaty.limit), *map(money, amounts)])
    header = ["Treaty", "Yearly price", "Capital", "Expected profit", "Gain, after the cost of capital"]
    pricing = (
        "The prices are calculated from the same claims, and each treaty covers any number of claims (unlimited free "
        "reinstatements). A reinsurer may ask for a much higher price: put its loading in "
        f"{report.options.spell('reinsurer_loading')}."
    )
    return [Table(header, rows), Paragraph(sentences(advice(report), report.treaties and pricing))]


def advice(report: Report) -> str:
    options, best = report.options, best_of(report.treaties)
    costs = (
        f"With a cost of capital of {percent(options.cost_of_capital)} a year and a reinsurer's loading of "
        f"{percent(options.reinsurer_loading)},"
    )
    if not best or best.gain <= 0:
        return f"{costs} each treaty tried costs more than it saves."
    return (
        f"{costs} the best treaty tried covers {cover(best.retention, best.limit)} on each claim. It changes the "
        f"capital to {money(best.capital)}, and costs {share(1 - best.profit / report.capitals.basis.profit)} of the "
        "expected profit."
    )

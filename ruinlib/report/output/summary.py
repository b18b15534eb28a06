"""The first screen: the capital and its range, what moves it most, the cautions, and then the assumptions."""

import math

from ruinlib.report.output import sections
from ruinlib.report.output.blocks import Block, Bullets, Heading, Paragraph, Ranges, Table
from ruinlib.report.output.cautions import cautions, doubts
from ruinlib.report.result import Report
from ruinlib.report.wording import money, percent, ruin, sentences, span

NOTABLY_HIGHER = 1.05  # than the capital
_CAUSES = {
    "shape": "Shape of the tail, 95% interval",
    "intensity": "Claims a year, 95% interval",
    "variation": "Variation of the counts, 95% interval",
    "trend": "Claims a year, on their trend",
    "distribution": "Choice of distribution",
}


def verdict(report: Report) -> list[Paragraph]:
    """The capital, its range, and any question that the user must answer first."""
    options, capitals = report.options, report.capitals
    prices = (
        options.inflation and report.selection.period and f", at the prices of {report.selection.period.calendar[-1]}"
    )
    paragraphs = [
        _recommendation(report),
        Paragraph(
            sentences(
                report.range[1] == math.inf and "At the upper end, the premium does not cover the expected claims.",
                report.counts.variation and _poisson(report),
                *(
                    f"If the number of claims follows its trend, next year needs {money(capital)}."
                    for capital in capitals.under("trend")
                    if capital > NOTABLY_HIGHER * report.capital
                ),
                f"Amounts are in {options.unit or 'the unit of the file'}{prices or ''}.",
            ),
            f"Its range is {span(report.range)}.",
        ),
    ]
    if doubts(report):
        paragraphs.append(Paragraph("The input may be wrong, and then so is the capital.", "Read the cautions first."))
    if not report.counts.intensity and capitals.horizon != options.horizon:
        question = sections.frequency(report)
        shorter = f"The capital against {ruin(options.horizon)} is no higher, and may be much lower."
        paragraphs.append(Paragraph(f"{question.text} {shorter}", question.lead))
    return paragraphs


def _recommendation(report: Report) -> Paragraph:
    capital, capitals = money(report.capital), report.capitals
    standard = f"the probability of {ruin(capitals.horizon)} to {percent(report.options.target)}, before reinsurance"
    illustration = f"a capital of {capital} would limit {standard}."
    match report.obstacle:
        case "simulated":
            return Paragraph(
                f"As an illustration, {illustration}", "No capital can be recommended from simulated claims."
            )
        case "no maximum":
            return Paragraph(
                f"Set {report.options.spell('maximum_loss')}. The tail's shape may be as high as "
                f"{report.sizes.shapes[2]:.2f}, and at 1 the mean is infinite. If no claim could cost more than "
                f"{money(capitals.maximum)}, {illustration}",
                "No capital can be recommended until the maximum possible loss is given.",
            )
        case "few claims":
            lead = f"No capital can be recommended from a tail of only {report.sizes.in_tail} claims."
            return Paragraph(f"As an illustration, {illustration}", lead)
    return Paragraph(
        f"It limits {standard}.", f"We recommend a capital of {'at least ' * report.depends_on_premium}{capital}."
    )


def _poisson(report: Report) -> str:
    bound = "" if report.capitals.poisson_horizon == report.capitals.horizon else "at most "
    return f"With Poisson counts the capital would be {bound}{money(report.poisson_capital)}."


def drivers(report: Report) -> list[Block]:
    """One bar for each thing that is uncertain, with the longest first."""
    capitals, loading = report.capitals, report.options.loading
    moved = {label: capitals.under(cause) for cause, label in _CAUSES.items()}
    halved, _ = capitals.under("loading")
    moved[f"Loading of {percent(loading / 2)} instead of {percent(loading)}"] = [halved]
    moved["Maximum possible loss"] = [row[capitals.horizon][0] for row in capitals.by_maximum.values() if row]
    bars = [(label, min(report.capital, *ends), max(report.capital, *ends)) for label, ends in moved.items() if ends]
    bars = [(label, low, high) for label, low, high in bars if money(low) != money(high)]
    bars.sort(key=lambda bar: bar[2] - bar[1], reverse=True)
    return [Heading("What changes the capital most"), Ranges(report.capital, bars)] if bars else []


def warnings(report: Report) -> list[Block]:
    items = cautions(report)
    return [Heading("Cautions"), Bullets(items)] if items else []


def assumptions(report: Report) -> list[Block]:
    options, capitals, counts = report.options, report.capitals, report.counts
    halved, unloaded = capitals.under("loading")
    premium = expected = ""
    if counts.intensity:
        premium = f", {money(capitals.basis.model.premium_rate)} a year,"
        expected = f" of {money(counts.intensity * capitals.basis.claims.mean)}"
    rows = {
        "Claims": f"{sections.scope(report)} {sections.indexing(report)}",
        "Number of claims": counts.intensity and sections.frequency(report).text,
        "Variation of the counts": counts.intensity and sections.variation(report),
        "Claim sizes": sentences(
            sections.tail_estimate(report),
            capitals.basis is capitals.empirical
            and "The empirical distribution needs more capital than the fitted tail, so the result is based on it.",
            sections.pooling(report),
        ),
        "Largest claim": sentences(
            options.maximum_loss and f"No claim can cost more than {money(options.maximum_loss, 7)}.",
            sections.policy_limits(report),
        ),
        "Premium": sentences(
            f"The premium{premium} is {percent(options.loading)} above the expected claims{expected}, after expenses "
            f"({options.spell('loading')}). The file cannot confirm this.",
            f"With half that loading the capital is {money(halved)}"
            + (f", and with none it is {money(unloaded)}." if unloaded < math.inf else "."),
            "The premium is received at a constant rate, and none of it is paid out as dividends or tax.",
        ),
        "Reinsurance": counts.intensity and f"The capital assumes none. {sections.advice(report)}",
        "Range": "It varies one estimate at a time within its 95% interval, so it is not a confidence interval for the "
        "capital. It does not include the choice of distribution, or all the uncertainty about the mean claim. "
        "Capitals are rounded to three digits.",
        "The file": "The amounts are final, and the file is complete. Open claims that grow, claims not yet reported, "
        "or a growing portfolio would need more capital.",
        "Left out": "Claims are paid immediately. Reserves, investments, future inflation, a reinsurer's default and "
        "single events that cause many claims are left out, so this is not a complete solvency requirement.",
    }
    table = Table(["Topic", "Assumption"], [[topic, str(text)] for topic, text in rows.items() if text], numeric=False)
    return [Heading("Assumptions"), table]

"""The order of the page after its summary, and the words that introduce each step."""

from ruinlib.report.output import figures, sections
from ruinlib.report.output.blocks import Block, Heading, Paragraph, Table
from ruinlib.report.result import Report


def details(report: Report) -> list[Block]:
    return [
        Heading("Reading and checking the claims"),
        Paragraph(
            "Check that the correct columns were read, and that the count and the total agree with the accounts. Each "
            "amount should be the final cost of the claim, or the best estimate of it, and not only the amount paid "
            "so far."
        ),
        *sections.what_was_read(report),
        Paragraph(
            "Many files contain only the claims above a reporting threshold. Old claims and their threshold must be "
            "indexed for inflation. The capital is calculated from the claims at or above the highest threshold, "
            "because only those are complete in every year."
        ),
        *figures.by_date(report),
        *sections.selected(report),
        Heading("The number of claims"),
        *sections.counted(report),
        Heading("Fitting the tail"),
        Paragraph(
            "A future claim may be larger than any in the file. So we use the empirical distribution up to a high "
            "level, and fit a generalized Pareto distribution above it. Its shape says how heavy the tail is. At 0 "
            "the tail is exponential, and below 0 the claims have an upper bound. From 0.5 the variance is infinite, "
            "and from 1 the mean is too. For comparison, we fit three distributions to all the recorded claims, and "
            "rank them by Akaike's information criterion (AIC), of which a lower value is better. It depends mainly "
            "on the many small claims, so the best of the three may still fit the tail badly."
        ),
        *sections.fitted(report),
        *figures.tail(report),
        Heading("The capital"),
        Paragraph(
            "There are three common standards. The value at risk minus the premium considers only the end of the "
            "year. At 99.5% it is the standard of Solvency II, applied here to the claims alone. Against ruin within "
            "the year, the surplus must not be negative on any day. Against ultimate ruin, it must never be negative."
        ),
        *sections.standards(report),
        *figures.ruin_curves(report),
        Heading("The maximum possible loss"),
        Paragraph(
            "A real claim cannot exceed the sum insured or the policy limit. The claims do not show this maximum, but "
            "the underwriter knows it. Each entry is the capital at the fitted shape. The range in brackets comes "
            "from the interval for the shape. Each row has its own premium."
        ),
        *sections.maxima(report),
        Heading("Sensitivity analysis"),
        Paragraph("The table changes one estimate or one choice at a time."),
        *sections.sensitivity(report),
        Heading("Reinsurance"),
        Paragraph(
            "Under a layer of excess-of-loss reinsurance, the reinsurer pays the part of each claim above a "
            "retention, up to a limit. This reduces the capital, but the reinsurer's loading reduces the profit. We "
            "look for the treaty that leaves the most profit after the yearly cost of capital. For several "
            "retentions we try unlimited cover, and also a limited layer if a claim could exceed that layer."
        ),
        *figures.reinsurance(report),
        *sections.treaties(report),
        Heading("Settings"),
        _settings(report),
    ]


def _settings(report: Report) -> Table:
    def as_typed(value: object) -> str:
        return f"{value:.15g}" if isinstance(value, float) else str(value)

    settings = report.options.settings()
    rows = [[report.options.spell(name), as_typed(value)] for name, value in settings.items() if value is not None]
    return Table(["Option", "Value"], rows, numeric=False)

"""Which verdicts on printed numbers are proven by the reference tables. The comparison is exact, with rationals."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from math import inf
from typing import NamedTuple

from ruinlib import reference
from ruinlib.papers.cells import Entry
from ruinlib.papers.ledger import Paper
from ruinlib.tables import Markdown

EXAMPLE_QUANTITIES = {"r1": "adjustment", "C1": "first_coefficient", "C2": "second_coefficient"}


class Proof(NamedTuple):
    """A printed number that differs from ours, and the row of the reference tables that proves it wrong, if any."""

    paper: Paper
    entry: Entry
    row: reference.Row | None


def reference_id(entry: Entry) -> str | None:
    """The id that the reference tables have, or would have, for the quantity and the stated inputs of `entry`.

    A table whose inputs we had to fit has none, since a proof for those inputs would depend on our assumption.
    """
    # The inputs are short decimals, and this format restores them exactly.
    given = {name: f"{value:.15g}" if isinstance(value, float) else value for name, value in entry.arguments.items()}
    match entry.source, given.get("mixing"):
        case "generalized-lindley-table3" | "generalized-lindley-table4", _:
            template = "lindley-{gamma}/lundberg_bound/loading={loading}/u={u}"
        case "exponential-mixtures-values", _ if given["quantity"] in EXAMPLE_QUANTITIES:
            template = f"{given['where'].replace(' ', '-')}/{EXAMPLE_QUANTITIES[given['quantity']]}/premium_rate=1"
        case "mixture-ruin-table2", _:
            template = "exponential/psi/loading={loading}/u={u}"
        case "mixture-ruin-table3", "bivariate":
            template = "bivariate/psi/alpha={alpha}/beta={beta}/u={u}"
        case "mixture-ruin-table3", "confluent_hypergeometric":
            template = "hypergeometric-loading/psi/beta={beta}/u={u}"
        case "mixture-ruin-table4", "none":
            template = "pareto-2/psi/loading={loading}/u={u}"
        case "mixture-ruin-table5", "none" if entry.inputs["y"] == inf:
            template = "exponential/psi/loading={loading}/u={u}"
        case "mixture-ruin-table5", "none":
            template = "exponential/severity/loading={loading}/u={u}/y={y}"
        case _:
            return None
    return template.format_map(given)


def excludes(row: reference.Row, printed: str) -> bool:
    """Whether no number in the enclosure of `row` gives the `printed` digits, by rounding or by truncation."""
    unit = Fraction(10) ** int(Decimal(printed).as_tuple().exponent)
    value, radius = Fraction(row["value"]), Fraction(row["radius"])
    return value + radius < Fraction(printed) - unit / 2 or value - radius >= Fraction(printed) + unit


def proofs(*papers: Paper) -> Iterator[Proof]:
    """One for each printed number that we do not get as it is printed."""
    rows = {row["id"]: row for row in reference.rows()}
    for paper in papers:
        for entry in paper.entries:
            if not entry.agrees:
                row = rows.get(reference_id(entry) or "")
                yield Proof(paper, entry, row if row and excludes(row, entry.printed) else None)


def summary(*papers: Paper) -> Markdown:
    """A paragraph for the findings page: how many differences are proven."""
    found = list(proofs(*papers))
    proven = [proof for proof in found if proof.row]
    return Markdown(
        f"**Proven differences.** {len(found)} printed numbers differ from ours. For {len(proven)} of them, the "
        "[reference tables](#reference-papers) prove that the exact value for the stated inputs does not give the "
        "digits in our copy, by rounding or by truncation. A proof shows the difference, and not its cause. "
        "We count no difference as proven if it depends on parameters that we fitted."
    )

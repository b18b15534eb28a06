"""Counts of the verdicts, in groups that keep errors of a paper apart from other differences."""

from __future__ import annotations

import textwrap
from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING

from ruinlib.papers.cells import Entry
from ruinlib.papers.census import Formula

if TYPE_CHECKING:
    from ruinlib.papers.ledger import Paper

# Each group with its verdict and its description.
NUMBER_GROUPS = {
    "reproduced": ("reproduced", "follow from the stated inputs"),
    "inferred": ("inferred", "follow from parameters that we fitted"),
    "error": ("explained", "come from an error in the paper"),
    "quadrature": ("explained", "have a small quadrature error"),
    "last digit": ("explained", "differ in the last digit only"),
    "copy": ("explained", "may be faults of our copy"),
    "differs": ("differs", "differ, with no known cause"),
    "unaccounted": ("unaccounted", "differ, and have no finding"),
}
FORMULA_GROUPS = {
    "holds": ("holds", "hold as printed"),
    "supplied": ("holds", "hold with layout that we supplied"),
    "ambiguous": ("ambiguous", "hold on one reading, or under a condition"),
    "carried": ("fails", "only repeat an earlier error"),
    "copy": ("fails", "may be faults of our copy"),
    "fails": ("fails", "have an error of their own in our copy"),
    "definition": ("definition", "state a definition or an assumption"),
    "illegible": ("illegible", "cannot be read in our copy"),
    "untested": ("untested", "have no test, and no reason for having none"),
}
COPY_CAVEAT = (
    "We worked from machine-extracted text. A formula that fails in our copy may be right in the original, and the "
    "authors have not been consulted. The book's page 'Findings' gives each finding under its key, "
    "and says how certain it is."
)
LINE_WIDTH = 100


def _number_group(paper: Paper, entry: Entry) -> str:
    if entry.verdict != "explained":
        return entry.verdict
    return paper.cause(entry) or "copy"


def _formula_group(paper: Paper, formula: Formula) -> str:
    if formula.verdict == "holds" and formula.supplied:
        return "supplied"
    if formula.carries:
        return "carried"
    if formula.verdict == "fails" and paper.certainty(formula.finding) == "copy only":
        return "copy"
    return formula.verdict


def entry_groups(paper: Paper, entries: Iterable[Entry]) -> Counter[str]:
    """How many of these `entries` are in each of the `NUMBER_GROUPS`."""
    return Counter(_number_group(paper, entry) for entry in entries)


def number_groups(*papers: Paper) -> Counter[str]:
    """How many printed numbers are in each of the `NUMBER_GROUPS`."""
    return sum((entry_groups(paper, paper.entries) for paper in papers), Counter())


def formula_groups(*papers: Paper) -> Counter[str]:
    """How many formulas are in each of the `FORMULA_GROUPS`."""
    return Counter(
        _formula_group(paper, formula) for paper in papers for formula in paper.formulas if not formula.placeholder
    )


def summary(paper: Paper) -> str:
    """A paper's counts and the keys of its findings, as plain text."""
    lines = [paper.title]
    for name, groups, counts in [
        ("numbers", NUMBER_GROUPS, number_groups(paper)),
        ("formulas", FORMULA_GROUPS, formula_groups(paper)),
    ]:
        lines.append(f"  {name}:" if counts else f"  {name}: none printed")
        lines += [f"  {counts[key]:7,} {verdict}: {words}" for key, (verdict, words) in groups.items() if counts[key]]
    for text in paper.caveat, f"findings: {', '.join(finding.key for finding in paper.findings)}":
        lines += textwrap.wrap(text, LINE_WIDTH, initial_indent="  ", subsequent_indent="  ", break_on_hyphens=False)
    return "\n".join(lines)

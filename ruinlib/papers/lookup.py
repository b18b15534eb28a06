"""An index of one paper by its table and equation numbers, as Markdown."""

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence

from ruinlib.papers import report, tally
from ruinlib.papers.cells import Entry
from ruinlib.papers.census import Formula
from ruinlib.papers.ledger import Paper
from ruinlib.tables import Markdown, table

# The formulas that have no finding are listed in a sentence for each verdict.
WITHOUT_A_FINDING = {
    "holds": "These equations hold",
    "definition": "These state a definition or an assumption",
    "illegible": "These are missing from our copy",
}
# The words of `tally.NUMBER_GROUPS` that change for a count of 1.
SINGULAR = {
    "numbers": "number",
    "follow": "follows",
    "come": "comes",
    "have": "has",
    "differ": "differs",
    "be faults": "be a fault",
}
PLURAL = re.compile("|".join(SINGULAR))


def _printed_in(entry: Entry) -> str:
    """The table or the example that has this number, such as "Table 3"."""
    place = entry.inputs.get("where") or f"table {entry.source.rpartition('-table')[2]}"
    return place[0].upper() + place[1:]


def _counts(paper: Paper, entries: Sequence[Entry]) -> str:
    """How many of these numbers are in each group, in words."""
    counts = tally.entry_groups(paper, entries)
    clauses: list[str] = []
    for group, (_, words) in tally.NUMBER_GROUPS.items():
        noun = "" if clauses else "numbers "
        if counts[group] == 1:
            clauses.append("1 " + PLURAL.sub(lambda found: SINGULAR[found[0]], noun + words))
        elif counts[group]:
            clauses.append(f"{counts[group]} {noun}{words}")
    *first, last = clauses
    return f"{', '.join(first)}, and {last}" if first else last


def _table(paper: Paper, place: str) -> Iterator[str]:
    """A list item for one table or example, and under it an item for each of its findings."""
    entries = [entry for entry in paper.entries if _printed_in(entry) == place]
    if entries:
        item = f"- **{place}:** {_counts(paper, entries)}."
    else:
        verdicts = [formula.verdict for formula in paper.formulas if formula.where == place]
        item = f"- **{place}:** {verdicts.count('holds')} of its {len(verdicts)} formulas hold."
    if any(paper.table(entry.source).finding for entry in entries):
        item += f" **{report.AFFECTED}**"
    yield item
    of_entries = {entry.finding for entry in entries}
    for finding in paper.findings:
        if finding.key in of_entries or place.removeprefix("Table ") in finding.tables:
            title = finding.title.removeprefix(f"{place}: ")
            yield f"  - [{title[0].upper()}{title[1:]}](#{finding.key}) ({finding.certainty})"


def _tables(paper: Paper) -> str:
    """A list of the places that print results, and of the other tables that a finding is about."""
    places = set(map(_printed_in, paper.entries))
    places |= {f"Table {number}" for finding in paper.findings for number in finding.tables}
    return "\n".join(line for place in sorted(places) for line in _table(paper, place))


def _verdict(paper: Paper, formula: Formula) -> str:
    grade = paper.certainty(formula.finding)
    if formula.carries:
        words = f"repeats the error of ({formula.carries})"
    elif formula.condition:
        words = f"holds if {formula.condition}"
    elif formula.verdict == "ambiguous":
        words = "holds on one of two readings"
    else:
        words = "fails" if grade == "certain" else "fails in our copy"
    return f"[{words}](#{formula.finding}) ({grade})"


def _names(formulas: Iterable[Formula]) -> str:
    return ", ".join(dict.fromkeys(formula.name for formula in formulas))


def _rows(paper: Paper) -> Iterator[list[str]]:
    """A row for each formula or statement that has a finding. Successive equations with the same verdict share one."""
    listed = [formula for formula in paper.tested if formula.finding and not formula.own_test]
    runs = itertools.groupby(listed, lambda formula: (_verdict(paper, formula), bool(formula.number)))
    for (verdict, numbered), run in runs:
        formulas = list(run)
        if numbered:
            noun = "Equation" if len(formulas) == 1 else "Equations"
            yield [f"{noun} {_names(formulas)}", verdict]
        else:
            yield from ([f"{formula.where}. {formula.about}", verdict] for formula in formulas)


def index(paper: Paper) -> Markdown:
    """The verdict on each table and numbered equation, and on each other formula or statement that has a finding."""
    parts = [paper.caveat, _tables(paper), table(["Equation or place", "Verdict"], _rows(paper))]
    for verdict, words in WITHOUT_A_FINDING.items():
        if names := _names(formula for formula in paper.formulas if formula.number and formula.verdict == verdict):
            parts.append(f"{words}: {names}.")
    unnumbered = [formula.verdict for formula in paper.formulas if not formula.number]
    parts.append(f"Of the formulas without a number, {unnumbered.count('holds')} hold. The chapter lists them.")
    return Markdown("\n\n".join(filter(None, parts)))

"""The ledger as CSV files."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from ruinlib.papers.cells import Entry, PrintedTable
from ruinlib.papers.census import Formula, in_digits
from ruinlib.papers.ledger import Paper

# Excel takes a cell for a formula if it starts with a sign and is not a number, as "-inf" does.
LOOKS_LIKE_A_FORMULA = re.compile(r"(?![+-]?[\d.]+(e[+-]?\d+)?$)[=+@-].")


def _write(rows: Sequence[Mapping[str, object]], stream: TextIO, last: Sequence[str] = ()) -> None:
    """Write every column that some row has, in the order in which they first appear, but with `last` at the end."""
    columns = dict.fromkeys(name for row in rows for name in row if name not in last)
    writer = csv.DictWriter(stream, [*columns, *last], lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)


def _inputs(entry: Entry) -> dict[str, object]:
    return {name: f"{value:.15g}" if isinstance(value, float) else value for name, value in entry.arguments.items()}


def _number_row(paper: Paper, entry: Entry) -> dict[str, object]:
    columns = "source", "row", "printed", "recomputed", "verdict", "finding"
    caveats = {
        "certainty": paper.certainty(entry.finding),
        "cause": paper.cause(entry),
        "assumption": paper.table(entry.source).assumption,
    }
    return {name: getattr(entry, name) for name in columns} | _inputs(entry) | caveats


def write_numbers(papers: Iterable[Paper], stream: TextIO) -> None:
    """Write one row for each printed number, with a column for each input."""
    rows = [_number_row(paper, entry) for paper in papers for entry in paper.entries]
    _write(rows, stream, last=("certainty", "cause", "assumption"))


def _formula_row(paper: Paper, formula: Formula) -> dict[str, object]:
    row: dict[str, object] = {
        "paper": paper.key,
        "number": formula.number,
        "verdict": formula.verdict,
        "point": formula.shown.point if formula.shown else "",
        "finding": formula.finding,
        "where": formula.where,
        "about": formula.about,
        "note": formula.note,
        "points_tried": formula.points,
        "certainty": paper.certainty(formula.finding),
        "carries": formula.carries,
    }
    if formula.shown:
        comparison = formula.shown.check.as_it_reads
        reads, truth = map(in_digits, comparison.sides(comparison.first_miss))
        row |= {"as_it_reads": reads, "relation": comparison.relation, "compared_with": truth}
    return row


def write_formulas(papers: Iterable[Paper], stream: TextIO) -> None:
    """Write one row for each formula."""
    rows = [_formula_row(paper, formula) for paper in papers for formula in paper.formulas]
    _write(rows, stream, last=("certainty", "carries"))


def _write_corrected(paper: Paper, table: PrintedTable, stream: TextIO) -> None:
    """Write a whole table: its inputs, the printed value, and what to use in its place."""

    def row(entry: Entry) -> dict[str, object]:
        values = table.correction(entry.inputs) if table.correction else {"corrected": entry.digits()}
        return {**_inputs(entry), "printed": entry.printed, **values, "finding": entry.finding}

    _write([row(entry) for entry in paper.entries if entry.source == table.source], stream)


@contextmanager
def _spreadsheet_file(path: Path) -> Iterator[TextIO]:
    """A stream for CSV text, which is then saved in a form that Excel opens correctly.

    Excel reads UTF-8 only after a byte order mark. A space before a sign keeps a cell from being run as a formula.
    """
    text = io.StringIO()
    yield text
    text.seek(0)
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        for row in csv.reader(text):
            writer.writerow(f" {cell}" if LOOKS_LIKE_A_FORMULA.match(cell) else cell for cell in row)


def write_downloads(papers: Sequence[Paper], folder: Path) -> None:
    """Write the files that the findings page links to: both ledgers, and each table that needs correcting."""
    with _spreadsheet_file(folder / "ledger.csv") as stream:
        write_numbers(papers, stream)
    with _spreadsheet_file(folder / "formulas.csv") as stream:
        write_formulas(papers, stream)
    for paper in papers:
        for table in paper.tables:
            if table.mismatches or table.correction:
                with _spreadsheet_file(folder / f"corrected/{table.source}.csv") as stream:
                    _write_corrected(paper, table, stream)

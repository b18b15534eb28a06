"""The ledger as Markdown, for the book."""

from collections.abc import Iterable, Mapping

import numpy as np

from ruinlib.papers.ledger import VERDICTS, Entry, Finding, Paper
from ruinlib.tables import Markdown, table


def verdicts(*papers: Paper) -> Markdown:
    """How many numbers have each verdict, and how many formulas hold."""
    counts = np.array([[*(paper.counts[verdict] for verdict in VERDICTS), *paper.holding] for paper in papers])
    named = list(zip((paper.title for paper in papers), counts)) + [("All", counts.sum(axis=0))] * (len(papers) > 1)
    rows = [[name, *(f"{n:,}" for n in row[:4]), f"{row[4]} of {row[5]}"] for name, row in named]
    return table(["Paper", *(verdict.capitalize() for verdict in VERDICTS), "Formulas that hold"], rows)


def _digits(entry: Entry, extra: int = 0) -> str:
    """The recomputed value, in the format of the printed one."""
    if "e" in entry.printed:
        return f"{entry.recomputed:.2e}"
    return f"{entry.recomputed:.{len(entry.printed.partition('.')[2]) + extra}f}"


def recomputed(
    paper: Paper, source: str, down: Mapping[str, str], across: Mapping[str, str], **only: object
) -> Markdown:
    """A printed table with our values. `down` and `across` map its input columns to their symbols.

    A cell that does not come out as printed is bold, and is followed by a dagger and the printed value.
    """
    entries = [e for e in paper.entries if e.source == f"{paper.key}-{source}" and only.items() <= e.inputs.items()]

    def show(value: object) -> str:
        return f"{value:,.10g}".replace("inf", "∞") if isinstance(value, float) else str(value).replace("_", " ")

    grid: dict[tuple[str, ...], dict[str, str]] = {}
    for entry in entries:
        heading = ", ".join(  # with spaces that a narrow column cannot break
            f"{symbol}\xa0=\xa0{show(entry.inputs[k])}" if symbol else show(entry.inputs[k])
            for k, symbol in across.items()
        )
        cell = f"**{_digits(entry)}** †{entry.printed}" if entry.finding else _digits(entry)
        grid.setdefault(tuple(show(entry.inputs[k]) for k in down), {})[heading or "Recomputed"] = cell
    headings = list(next(iter(grid.values())))
    return table([*down.values(), *headings], [[*key, *(cells[h] for h in headings)] for key, cells in grid.items()])


def formulas(paper: Paper) -> Markdown:
    """Each formula with its verdict."""
    rows = [
        ["*Our own test:* " * f.ours + f.label, f.verdict if f.verdict == "holds" else f"**{f.verdict}** †"]
        for f in paper.formulas
    ]
    return table(["Formula or statement", "Verdict"], rows)


def _comparisons(paper: Paper, finding: Finding) -> Iterable[list[str]]:
    entries = [entry for entry in paper.entries if entry.finding == finding.key]
    worst = sorted(entries, key=lambda entry: -abs(float(entry.printed) - entry.recomputed))[:2]
    for entry in sorted(worst, key=lambda entry: entry.row):
        inputs = {k: v for k, v in entry.inputs.items() if k not in ("printed", "mixing", "sigma")}
        where = ", ".join(f"{k} = {v:,.10g}" if isinstance(v, float) else v for k, v in inputs.items())
        yield [where, entry.printed, _digits(entry, 1)]
    for formula in paper.formulas:
        if formula.finding == finding.key and np.asarray(formula.reads).dtype != bool:
            reads, truth = (np.ravel(side).real.astype(float) for side in (formula.reads, formula.truth))
            at = np.abs(reads - truth).argmax()
            yield [formula.label, f"{reads[at]:.8g}", f"{truth[at]:.8g}"]


def findings(paper: Paper, *keys: str, anchors: bool = False) -> Markdown:
    """The named findings, or all of them, each with its evidence, its largest discrepancies and its consequence."""
    parts = []
    for finding in [next(f for f in paper.findings if f.key == key) for key in keys] or paper.findings:
        size = f" This covers {len(finding.rows)} printed numbers." * (len(finding.rows) > 2)
        parts += [f"({finding.key})=\n### {finding.title}" if anchors else f"**{finding.title}.**"]
        parts[-1] += ("\n\n" if anchors else " ") + finding.evidence + size
        if rows := list(_comparisons(paper, finding)):
            parts.append(table(["Test point", "As it reads", "We get"], rows))
        parts.append(f"*Consequence.* {finding.consequence}")
    return Markdown("\n\n".join(parts))

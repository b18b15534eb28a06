"""The ledger's tables as Markdown, for the book."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence

from ruinlib.papers import tally
from ruinlib.papers.cells import Entry
from ruinlib.papers.census import Formula
from ruinlib.papers.ledger import Paper
from ruinlib.tables import Markdown, table

AFFECTED = "These values come from a formula that has an error, so do not use them as they are."
NAMES = {"none": "no mixing", "lindley": "Lindley", "inverse_gaussian": "inverse Gaussian"}  # in place of keys
SYMBOLS = {"alpha": "α", "beta": "β", "gamma": "γ", "sigma": "σ", "loading": "θ"}


def _counts(
    papers: Sequence[Paper], count: Callable[..., Counter[str]], groups: Mapping[str, tuple[str, str]], heading: str
) -> Markdown:
    """A row for each group that occurs, and a column for each paper."""
    columns = {paper.title: count(paper) for paper in papers}
    total: Counter[str] = sum(columns.values(), Counter())
    if len(papers) > 1:
        columns["All"] = total
    rows = [
        [f"{words} (*{verdict}*)", *(f"{counts[key]:,}" for counts in columns.values())]
        for key, (verdict, words) in groups.items()
        if total[key]
    ]
    return table([f"{heading} (*verdict*)", *columns], rows)


def verdicts(*papers: Paper) -> Markdown:
    """How many printed numbers have each verdict, and what we had to assume."""
    with_numbers = [paper for paper in papers if paper.entries]
    counts = _counts(with_numbers, tally.number_groups, tally.NUMBER_GROUPS, "Numbers that")
    return Markdown("\n\n".join([counts, *(paper.caveat for paper in with_numbers if paper.caveat)]))


def formula_verdicts(*papers: Paper) -> Markdown:
    """How many formulas have each verdict."""
    return _counts(papers, tally.formula_groups, tally.FORMULA_GROUPS, "Formulas that")


def in_words(value: object) -> str:
    """An input of a table, as a reader would write it."""
    if isinstance(value, float):
        return f"{value:,.10g}".replace("inf", "∞")
    return NAMES.get(str(value), str(value).replace("_", " "))


def place(entry: Entry) -> str:
    """The inputs that locate a number in its table."""
    return ", ".join(
        in_words(value) if isinstance(value, str) else f"{SYMBOLS.get(name, name)} = {in_words(value)}"
        for name, value in entry.arguments.items()
        if value != "none"  # a block with no mixing distribution needs no name
    )


def recomputed(
    paper: Paper, source: str, down: Mapping[str, str], across: Mapping[str, str], **only: object
) -> Markdown:
    """A printed table with our values. `down` and `across` map its input columns to their symbols.

    A cell that differs from the printed one is bold, and is followed by a dagger and the printed value. A table whose
    method has an error is marked with a link to its finding.
    """
    entries = [e for e in paper.entries if e.source == f"{paper.key}-{source}" and only.items() <= e.inputs.items()]
    grid: dict[tuple[str, ...], dict[str, str]] = {}
    for entry in entries:
        heading = ", ".join(  # with spaces that a narrow column cannot break
            f"{symbol}\xa0=\xa0{in_words(entry.inputs[name])}" if symbol else in_words(entry.inputs[name])
            for name, symbol in across.items()
        )
        cell = entry.digits() if entry.agrees else f"**{entry.digits()}** †{entry.printed}"
        grid.setdefault(tuple(in_words(entry.inputs[name]) for name in down), {})[heading or "Recomputed"] = cell
    headings = list(next(iter(grid.values())))
    rows = [[*key, *(cells[heading] for heading in headings)] for key, cells in grid.items()]
    values = table([*down.values(), *headings], rows)
    if finding := paper.table(f"{paper.key}-{source}").finding:
        caution = f"**Caution.** {AFFECTED} [The finding](#{finding}) recomputes them, under an assumption of ours."
        return Markdown(f"{caution}\n\n{values}")
    return values


def _listed(formula: Formula) -> list[str]:
    verdict = {"holds": "yes", "fails": "no"}[formula.verdict] if formula.own_test else formula.verdict
    link = f"[**{verdict}**](#{formula.finding})" if formula.finding else verdict
    return [formula.name, f"{formula.about}. {formula.note}".strip(), link]


def formulas(paper: Paper) -> Markdown:
    """Every formula with its verdict, which links to its finding. The statements follow, and then our own tests."""
    statements = [formula for formula in paper.tested if formula.statement and not formula.own_test]
    own_tests = [formula for formula in paper.tested if formula.own_test]
    lists = [
        (["Equation", "What it is", "Verdict"], paper.formulas),
        (["Where", "What the paper says or assumes", "Verdict"], statements),
        (["Where", "Our own test, and not a claim of the paper", "True?"], own_tests),
    ]
    return Markdown("\n\n".join(table(header, map(_listed, rows)) for header, rows in lists if rows))


def findings(paper: Paper, *keys: str, anchors: bool = False) -> Markdown:
    """The findings with these `keys`, or all of them. The notebooks of release 1.0.0 call this."""
    from ruinlib.papers import erratum  # which imports this module

    return erratum.named(paper, keys, anchors)

"""The findings as Markdown: the text of ``findings.toml``, set beside the values that the ledger computes."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache

from ruinlib.papers import report
from ruinlib.papers.census import Comparison, Formula, in_digits
from ruinlib.papers.ledger import KINDS, RANKS, Finding, Paper
from ruinlib.tables import Markdown, table

CELLS_SHOWN = 3  # the largest differences of a finding; the corrected table has the rest


@cache
def _exhibits(paper: Paper) -> Mapping[str, object]:
    return paper.exhibits()


def _filled(paper: Paper, text: str) -> str:
    """Replace each ``[[name]]`` or ``[[name:format]]`` by the paper's exhibit of that name."""
    return re.sub(r"\[\[(\w+):?(.*?)\]\]", lambda found: format(_exhibits(paper)[found[1]], found[2]), text.strip())


def _fold(title: str, body: str, depth: int = 3, name: str = "") -> str:
    """A dropdown. One that holds another needs a longer fence."""
    fence, option = ":" * depth, f":name: {name}\n" if name else ""
    return f"{fence}{{dropdown}} {title}\n{option}\n{body}\n{fence}"


def _pair(lead: str, reads: str, then: str, should: str) -> Iterator[str]:
    for words, latex in (lead, reads), (then, should):
        if latex:
            yield f"{words}\n\n$$\n{latex.strip()}\n$$"


def _values(comparison: Comparison, index: int) -> list[str]:
    texts = (re.sub(r"(?<!e)-", "−", in_digits(side)).replace("inf", "∞") for side in comparison.sides(index))
    return [f"**{text}**" for text in texts]


def _outcome(formula: Formula, previous_point: str) -> str:
    """The point at which a formula was tested, and the values there."""
    trial = formula.misses[0]
    comparison, alternative = trial.check.as_it_reads, trial.check.alternative
    reads, truth = _values(comparison, comparison.first_miss)
    point = "the same point" if trial.point == previous_point else trial.point
    text = f"*Tested at* {point}." if trial.point else ""
    if comparison.relation == "=" and reads == "**undefined**":
        text += f" It has no value as printed, and the right value is {truth}."
    elif comparison.relation == "=":
        text += f" It gives {reads}, where the right value is {truth}."
    else:
        text += f" That would need {reads} {comparison.relation} {truth}, which is false."
    if alternative:
        left, right = _values(alternative, comparison.first_miss)
        form = "The other reading" if formula.verdict == "ambiguous" else "The corrected form"
        same_truth = alternative.relation == "=" and right == truth
        result = left if same_truth else f"{left} {alternative.relation} {right}"
        text += f" {form} gives {result}."
    return text


def _formula(formula: Formula) -> Iterator[str]:
    name = f"**Equation {formula.name}**" if formula.number else f"**{formula.about}** ({formula.where})"
    if formula.condition:
        yield from _pair(f"{name} reads", formula.reads, "", "")
        yield f"It holds if {formula.condition}. The point below does not meet that condition."
    elif formula.verdict == "ambiguous":
        yield from _pair(f"{name} fails if it is read as", formula.reads, "and holds if it is read as", formula.should)
    else:
        yield from _pair(f"{name} reads", formula.reads, "and should read", formula.should)


def _formulas(paper: Paper, finding: Finding) -> Iterator[str]:
    """The formulas of a finding, each with its test. A statement with no LaTeX is left to the finding's evidence."""
    previous_point = ""
    for formula in paper.tested:
        if formula.finding == finding.key and formula.reads:
            yield from _formula(formula)
            if formula.misses:
                yield _outcome(formula, previous_point)
                previous_point = formula.misses[0].point


def _cells(paper: Paper, finding: Finding) -> Iterator[str]:
    entries = [entry for entry in paper.entries if entry.finding == finding.key and not entry.agrees]
    shown = CELLS_SHOWN if finding.table else len(entries)
    worst = sorted(entries, key=lambda entry: -abs(float(entry.printed) - entry.recomputed))[:shown]
    rows = [[report.place(entry), entry.printed, entry.digits(extra=1)] for entry in entries if entry in worst]
    if len(entries) > shown:
        yield f"This covers {len(entries)} printed numbers. These have the largest differences:"
    if rows:
        yield table(["Cell", "Printed", "Recomputed"], rows)


def _corrections(paper: Paper, finding: Finding) -> Iterator[str]:
    """The corrected table, on the page and as a download, and the code that confirms the finding."""
    sources = {entry.source for entry in paper.entries if entry.finding == finding.key} | set(finding.downloads)
    links = [f'<a href="corrected/{source}.csv" download>{source}.csv</a>' for source in sorted(sources)]
    if finding.table:
        key = "A corrected cell is **bold**, with the printed value after a dagger (†)."
        yield _fold("The corrected table", f"{key}\n\n{report.recomputed(paper, **finding.table)}")
    if links:
        yield f"Our values as a download: {', '.join(links)}."
    if finding.confirm:
        yield _fold("Confirm it in Python, without ruinlib", f"```pycon\n{finding.confirm.strip()}\n```")


def _body(paper: Paper, finding: Finding) -> str:
    parts = [
        f"**Where.** {{cite:t}}`{paper.citation}`, {finding.where}. See [the chapter]({paper.key}.ipynb).",
        _filled(paper, finding.evidence),
        *_pair("The printed values follow from", finding.reads, "in place of", finding.should),
        *_formulas(paper, finding),
        *_cells(paper, finding),
        f"**[Grade](#findings-certainty): {finding.certainty}.** {_filled(paper, finding.because)}",
        f"**Consequence.** {_filled(paper, finding.consequence)}",
        *_corrections(paper, finding),
        f"**Permanent link.** [findings.html#{finding.key}](#{finding.key})",
    ]
    return "\n\n".join(parts)


def _selected(papers: Sequence[Paper], rank: str, kind: str = "") -> list[tuple[Paper, Finding]]:
    """The findings of a rank, and of one `kind` if it is given. Errors come before cautions."""
    pairs = [(paper, finding) for paper in papers for finding in paper.findings if finding.rank == rank]
    kinds = [kind] if kind else [*KINDS, ""]
    return [(paper, finding) for each in kinds for paper, finding in pairs if finding.kind == each]


def headlines(*papers: Paper, kind: str = "") -> Markdown:
    """The findings of the first rank, or those of one `kind`, as a list with links."""
    items = [
        f"- {{cite:t}}`{paper.citation}`, [**{finding.title}.**](#{finding.key}) "
        f"{' '.join(_filled(paper, finding.summary).split())} *(Grade: {finding.certainty}.)*"
        for paper, finding in _selected(papers, "conclusion", kind)
    ]
    return Markdown("\n".join(items))


def findings(rank: str, *papers: Paper, kind: str = "") -> Markdown:
    """The findings of one rank, each under its anchor. Those of the last rank are folded, and grouped by paper."""
    parts = []
    if rank != "trifle":
        for paper, finding in _selected(papers, rank, kind):
            parts.append(f"({finding.key})=\n### {paper.title}. {finding.title}\n\n{_body(paper, finding)}")
        return Markdown("\n\n".join(parts))
    for paper in papers:
        parts.append(f"```{{rubric}} {paper.title}\n```")
        for _, finding in _selected([paper], rank):
            parts.append(_fold(finding.title, _body(paper, finding), depth=4, name=finding.key))
    return Markdown("\n\n".join(parts))


def named(paper: Paper, keys: Sequence[str], anchors: bool) -> Markdown:
    """The findings with these `keys`, or all of the paper's if there are none, each under its title."""
    by_key = {finding.key: finding for finding in paper.findings}
    if unknown := [key for key in keys if key not in by_key]:
        raise ValueError(f"{paper.key} has no finding {unknown[0]!r}; its findings are {', '.join(by_key)}")
    parts = []
    for key in keys or by_key:
        finding = by_key[key]
        parts.append(f"({key})=\n### {finding.title}" if anchors else f"**{finding.title}.**")
        parts.append(_body(paper, finding))
    return Markdown("\n\n".join(parts))


def contents(paper: Paper) -> Markdown:
    """One paper's findings as a table of links, the most important first."""
    rows = [
        [f"[{finding.title}](#{finding.key})", finding.certainty]
        for rank in RANKS
        for _, finding in _selected([paper], rank)
    ]
    return table(["Finding", "Certainty"], rows)

"""The tables of the PDF: which rows are printed, and how wide each column is.

Widths are estimates, in ems of the type of a table.
"""

import math
import re
from collections.abc import Iterator

from docutils import nodes
from pdf_contents import latex

LINE_WIDTH = 50
COLUMN_GAP = 1  # twice \tabcolsep, in pdf_preamble.tex
LETTER = 0.45  # the mean for lower case and punctuation, with a margin
DIGIT = 0.51
WIDE_LETTER = 0.62  # a capital, or a character of code or of a formula
SPACE = 0.25  # also a point or a comma
HEADER_SCALE = 1.1  # a header is in a wider, sans-serif type
PAGE_REFERENCE = " (p.~000)"  # LaTeX adds it to each link within the book
WIDTH_STEP = 0.1

UNBROKEN_LINES = 12  # a taller table of text may continue on the next page
MOST_ROWS = 40  # of numbers; more would fill a page
SAMPLE_ROWS = 20
NUMBER = re.compile(r"[-−]?\d[-+\d.,e †]*")


def abridge_tables(book: nodes.document) -> None:
    """Of a long table of numbers, print evenly spaced rows and every row with a bold (corrected) value."""
    for table in list(book.findall(nodes.table)):
        body = table.next_node(nodes.tbody)
        rows = list(body.children)
        if len(rows) <= MOST_ROWS or not holds_numbers(table):
            continue
        step = math.ceil(len(rows) / SAMPLE_ROWS)
        body[:] = [
            row
            for position, row in enumerate(rows)
            if position % step == 0 or row.next_node(nodes.strong) is not None
        ]
        note = f"This table has {len(rows)} rows in the web edition. Here are {len(body)} of them."
        at = table.parent.index(table)
        table.parent.insert(at, nodes.paragraph("", "", nodes.emphasis("", note)))


def holds_numbers(table: nodes.table) -> bool:
    body = table.next_node(nodes.tbody)
    return all(NUMBER.fullmatch(row[-1].astext()) for row in body.children)


def fit_tables(book: nodes.document) -> None:
    """Set the column widths of each table whose cells must wrap. LaTeX would squeeze or clip some columns.

    A table whose longest words do not fit side by side is set in smaller type.
    """
    for table in list(book.findall(nodes.table)):
        for cell in table.findall(nodes.entry):
            if not cell.astext():
                cell.clear()  # an empty paragraph would double the height of its row
        rows = [row.children for row in table.findall(nodes.row)]
        widths = column_widths(list(zip(*rows)))
        lines = sum(max(map(line_count, row, widths)) for row in rows)
        may_continue = lines > UNBROKEN_LINES and not holds_numbers(table)
        if lines > len(rows) or may_continue:
            table["classes"] = ["colwidths-given"]
            for column, width in zip(table.findall(nodes.colspec), widths):
                column["colwidth"] = round((width + COLUMN_GAP) / WIDTH_STEP)
        if may_continue:
            table["classes"].append("longtable")
        if sum(widths) + COLUMN_GAP * len(widths) > LINE_WIDTH + WIDTH_STEP:
            at = table.parent.index(table)
            smaller = latex(r"\begingroup\let\small\footnotesize")
            table.parent[at : at + 1] = [smaller, table, latex(r"\endgroup")]


def column_widths(columns: list[tuple[nodes.entry, ...]]) -> list[float]:
    """Start each column at its longest word, and add the remaining width where it saves most lines."""
    cells = [[cell_width(cell) for cell in column] for column in columns]
    widths = [max(map(longest_word, column)) for column in columns]
    available = LINE_WIDTH - COLUMN_GAP * len(columns)

    def saving(i: int) -> float:
        # A cell that wraps takes about `cell / width` lines. This is minus the derivative.
        return sum(cell / widths[i] ** 2 for cell in cells[i] if cell > widths[i])

    while sum(widths) < available:
        best = max(range(len(columns)), key=saving)
        if saving(best) == 0:
            break
        widths[best] += WIDTH_STEP
    return widths


def line_count(cell: nodes.entry, width: float) -> int:
    return math.ceil(cell_width(cell) / width) if cell.children else 1


def cell_width(cell: nodes.entry) -> float:
    return sum(width for _, width in characters(cell))


def longest_word(cell: nodes.entry) -> float:
    longest = word = 0.0
    for character, width in characters(cell):
        word = 0.0 if character.isspace() else word + width
        longest = max(longest, word)
    is_header = isinstance(cell.parent.parent, nodes.thead)
    return longest * HEADER_SCALE if is_header else longest


def characters(node: nodes.Node) -> Iterator[tuple[str, float]]:
    """Each printed character, with its width."""
    if isinstance(node, nodes.math):
        symbols = re.sub(r"\\[a-zA-Z]+", "x", node.astext())
        yield from ((each, WIDE_LETTER) for each in re.sub(r"[{}^_\\]", "", symbols))
    elif isinstance(node, nodes.literal):
        yield from ((each, WIDE_LETTER) for each in node.astext())
    elif isinstance(node, nodes.Text):
        yield from ((each, text_width(each)) for each in node.astext())
    else:
        for child in node.children:
            yield from characters(child)
        if isinstance(node, nodes.reference):
            yield from characters(nodes.Text(PAGE_REFERENCE))


def text_width(character: str) -> float:
    if character.isspace() or character in ".,":
        return SPACE
    if character.isdigit():
        return DIGIT
    return WIDE_LETTER if character.isupper() else LETTER

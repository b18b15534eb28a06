"""Text and tables for notebooks, as Markdown, which keeps its mathematics both in a browser and in print."""

from collections.abc import Iterable, Sequence

__all__ = ["Markdown", "table"]


class Markdown(str):
    """A string that a notebook renders."""

    def _repr_markdown_(self) -> str:
        return str(self)


def table(header: Sequence[object], rows: Iterable[Sequence[object]], number: str = ".6g") -> Markdown:
    """A table whose floats take the format `number`. Columns that start with a digit in most rows align right.

    Examples
    --------
    >>> print(table(["law", "mean"], [["gamma", 1 / 3]], ".2f"))
    | law | mean |
    | :-- | --: |
    | gamma | 0.33 |
    """
    cells = [[format(cell, number) if isinstance(cell, float) else str(cell) for cell in row] for row in rows]
    numeric = [2 * sum(row[i].lstrip("*+-")[:1].isdigit() for row in cells) > len(cells) for i in range(len(header))]
    lines = [[str(name) for name in header], ["--:" if right else ":--" for right in numeric], *cells]
    return Markdown("\n".join(f"| {' | '.join(line)} |" for line in lines))

"""Reading the chosen columns, and reporting every row that is not a claim."""

import re

import numpy as np

from ruinlib._checks import Floats
from ruinlib.inference.reading.amounts import EXACT, parse_amounts
from ruinlib.inference.reading.dates import parse_dates
from ruinlib.inference.reading.files import MISSING
from ruinlib.inference.reading.layout import Body

_TOTAL = re.compile(
    r"(grand |sub-? ?)?(totals?|totaal|totale|totalt|sum|summe|summa|suma|gesamt|i ?alt)\W*", re.IGNORECASE
)
_SHOWN = 8


def parse(
    body: Body, column: int, date_column: int | None, decimal: str | None, dayfirst: bool | None, check_totals: bool
) -> tuple[Floats, np.ndarray | None]:
    """The amounts and the dates, or an error that lists the rows at fault."""
    cells = body.cells
    amounts, faults = parse_amounts(cells[column].where(cells[column] != MISSING, ""), decimal)
    if check_totals:
        faults = {"this looks like a totals row (if not, pass check_totals=False)": _totals(body, amounts), **faults}
    if body.names is not None:
        width = max(i for i, name in enumerate(body.names) if name) + 1
        spilt = (cells.to_numpy()[:, width:] != "").any(axis=1)
        faults = {"there are more cells than the header has names (is a comma unquoted?)": spilt, **faults}
    dates = None
    if date_column is not None:
        dates = parse_dates(cells[date_column], dayfirst)
        faults["the date cannot be read (dates=False ignores dates)"] = np.isnat(dates)

    masks = np.array(list(faults.values()))
    if (bad := np.flatnonzero(masks.any(axis=0))).size:
        lines, causes = cells.index[bad].tolist(), list(faults)
        texts = [re.sub(f"{EXACT}|{MISSING}", "", " | ".join(cells.iloc[row]))[:80] for row in bad[:_SHOWN]]
        shown = [f"  line {n}: {causes[masks[:, row].argmax()]}: {text!r}" for n, row, text in zip(lines, bad, texts)]
        more = [f"  and {bad.size - _SHOWN:,} more"] * (bad.size > _SHOWN)
        remedy = f"Correct the file, or leave lines out with skip_lines={lines if bad.size <= 50 else '[...]'}."
        raise ValueError(
            "\n".join([f"{bad.size:,} of {len(cells):,} rows cannot be read as claims.", *shown, *more, remedy])
        )
    return amounts, dates


def _totals(body: Body, amounts: Floats) -> np.ndarray:
    """Rows labelled as a total, and a first or last row that equals the sum of the others."""
    labelled = np.zeros(amounts.size, dtype=bool)
    for _, texts in body.cells.items():
        if words := [text for text in texts.unique() if text[:1].isalpha() and _TOTAL.fullmatch(text)]:
            labelled |= texts.isin(words).to_numpy()
    values = np.nan_to_num(amounts, posinf=0)
    if labelled.sum() > 3:  # "total" may be a kind of loss, so ask that the amount add up too
        running = np.cumsum(np.where(labelled, 0, values))[labelled]
        sums = np.isclose(values[labelled], [np.diff(running, prepend=0), running], rtol=5e-4, atol=0)
        labelled[labelled] = sums.any(axis=0)
    for end in 0, -1:
        rest = np.delete(np.where(labelled, 0, values), end)
        labelled[end] |= np.count_nonzero(rest) >= 3 and abs(values[end] - rest.sum()) <= 5e-4 * values[end]
    return labelled

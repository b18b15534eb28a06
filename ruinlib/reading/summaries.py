"""Rows that sum up the claims, or state a parameter, and are not claims themselves.

One sign is seldom enough, since "Total" is also a kind of loss, "Max" a name, and any claim may equal the median. It
takes two of a label, a place apart from the claims, and an amount that is a statistic of theirs.
"""

import numpy as np

from ruinlib._checks import Floats
from ruinlib.reading.grid import Flags, Grid, Integers
from ruinlib.reading.labels import FEW, FOOT, find_strays, read_labels
from ruinlib.reading.table import Column

# Relative errors. What is shown may be rounded, and a claim is seldom within the last of a mean or a sum by chance.
_ROUNDED_STATISTIC, _ROUNDED_SUM, _UNMISTAKABLE = 5e-3, 5e-4, 2e-5


def find_summaries(grid: Grid, lines: Integers, columns: list[Column], amounts: Floats) -> tuple[Flags, Flags]:
    """The rows that are plainly summaries, and those that may be."""
    labels, values = (
        read_labels(grid, lines, columns),
        np.nan_to_num(amounts).clip(-1e100, 1e100),
    )  # squares stay finite
    anonymous = ~labels.identified
    unlike, apart = labels.unlike & anonymous, _set_apart(grid.after_gap(lines)) & anonymous
    marine = labels.average & ~unlike & (labels.ordinary | (labels.average.sum() > 1))
    summary = labels.summary & anonymous & ~marine

    found = labels.total | (summary & unlike)
    found[:FOOT] |= np.logical_and.accumulate(summary[:FOOT])
    found |= _subtotals(values, labels.mentions_total, _ROUNDED_SUM, least=1)
    found |= _subtotals(values, found | labels.unlike, _UNMISTAKABLE**2, least=2)
    marked = labels.mentions_statistic & (anonymous | labels.unlike)
    means = _group_means(values, marked, found) | _group_means(values[::-1], marked[::-1], found[::-1])[::-1]
    found |= means
    # A "Total loss" that is no larger than some claim is a write-off, even if it equals the least or the greatest.
    written_off = labels.mentions_total & (values <= values[~found & ~labels.perhaps].max(initial=0))
    start, footer = _footer(values, found, found | summary, labels.perhaps & anonymous & ~written_off, unlike, apart)
    found[start:] |= footer
    found[0] |= _is_sum(values[0], values[1:][~found[1:]])

    claims, doubtful = values[~found], apart & unlike
    doubtful[start:] = True
    if (found & labels.mentions_statistic).any():  # each group may have its own average
        doubtful |= labels.mentions_statistic | (labels.perhaps & anonymous)
    if (named := labels.summary & ~marine).any():
        doubtful[named] |= _is_statistic(values[named], values[~found & ~named], ranks=True)
    doubtful |= find_strays(grid, lines, columns, found)
    doubtful[0] |= unlike[0] and values[0] == 1000  # a unit, as in "DKK 1000"
    if len(claims) > 2 * FEW and claims.any():  # a grand total among subtotals that have no label is a third of all
        doubtful[[0, -1]] |= np.isclose(3 * values[[0, -1]], claims.sum(), _UNMISTAKABLE**2, 0)
    worded = labels.summary | labels.mentions_total | labels.mentions_statistic
    if not (found & worded).any() and not any(map(_has_many_digits, values[found][:FOOT])):
        return np.zeros_like(found), doubtful | found  # round amounts may add up by chance
    unproven = found & labels.average & ~unlike & ~means & (found.sum() == 1)
    return found & ~unproven, (doubtful & ~found) | unproven


def _set_apart(after_gap: Flags) -> Flags:
    """The last few rows, if empty lines set them apart and the file is not spaced so throughout."""
    gaps, apart = np.flatnonzero(after_gap), np.zeros_like(after_gap)
    if 0 < len(gaps) <= FEW and gaps[-1] >= len(apart) - FOOT:
        apart[gaps[-1] :] = True
    return apart


def _subtotals(values: Floats, marked: Flags, tolerance: float, least: int) -> Flags:
    """The marked rows that add up at least so many rows: those since the last mark or until the next, or all."""

    def sums(terms: Floats) -> Floats:
        running = np.cumsum(np.where(marked, 0, terms))
        so_far, whole = running[marked], running[-1]
        return np.array([np.diff(so_far, prepend=0), np.diff(so_far, append=whole), so_far, whole + 0 * so_far])

    found = np.zeros(len(values), dtype=bool)
    if marked.any():
        close = np.isclose(values[marked], sums(values), rtol=tolerance, atol=0)
        found[marked] = (close & (sums(1.0 * (values != 0)) >= least)).any(axis=0)
    return found


def _group_means(values: Floats, marked: Flags, totals: Flags) -> Flags:
    """The marked rows that are the mean of the run of claims above them."""
    if not marked.any():
        return marked
    claims = ~marked & ~totals
    groups = np.cumsum(claims & np.append(True, ~claims[:-1]))
    counts, sums = (np.bincount(groups, terms)[groups[marked]] for terms in (claims, values * claims))
    found = marked.copy()
    found[marked] = (counts > 1) & np.isclose(values[marked] * counts, sums, _ROUNDED_STATISTIC, 0)
    return found


def _footer(
    values: Floats, found: Flags, named: Flags, perhaps: Flags, unlike: Flags, apart: Flags
) -> tuple[int, Flags]:
    """The first row after the claims, and which rows from there on are plainly summaries."""
    first = max(len(values) - FOOT, 1)
    others = values[~found]
    count = np.count_nonzero(~found[:first])
    total = others[:count].sum()
    for start in range(first, len(values)):
        tail, claims = values[start:], others[:count]
        exact = np.array([count >= FEW and _is_unmistakably(value, total, claims) for value in tail])
        exact[-1] |= len(tail) == 1 and _is_sum(tail[0], claims)
        placed = unlike[start:] | (apart[start:] & ~apart[start - 1])
        signs = exact | placed | named[start:] | perhaps[start:]
        if signs[0] or (exact.any() and tail[0] == count):
            matched = _is_statistic(tail, claims, ranks=True)
            plain = exact | named[start:] | (perhaps[start:] & matched)
            plain |= placed & _is_statistic(tail, claims, ranks=False)
            closing = exact[0] and not found[start + 1 :].any()  # whatever follows a grand total is in doubt
            if closing or ((plain | matched | perhaps[start:])[0] and plain.any() and (signs | matched).all()):
                return start, plain | matched
        if not found[start]:
            count, total = count + 1, total + values[start]
    return len(values), found[:0]


def _is_unmistakably(value: float, total: float, claims: Floats) -> bool:
    """Whether a value of four digits or more is the sum of the claims, or their mean when they are far from equal."""
    is_sum, is_mean = np.isclose(value, [total, total / len(claims)], _UNMISTAKABLE, 0)
    return _has_many_digits(value) and bool(is_sum or (is_mean and np.ptp(claims) > value / 10))


def _has_many_digits(value: float) -> bool:
    return len(f"{value:.12g}".replace(".", "").strip("0")) > 3


def _is_sum(value: float, claims: Floats) -> bool:
    return bool(abs(value - claims.sum()) <= _ROUNDED_SUM * value and np.count_nonzero(claims) >= FEW)


def _is_statistic(values: Floats, claims: Floats, ranks: bool) -> Flags:
    """`ranks` admits the median and the extremes, which a claim may well equal."""
    if len(claims) < FEW or not (ranks or np.ptp(claims)):
        return np.zeros(len(values), dtype=bool)
    statistics = [claims.sum(), claims.mean(), len(claims), claims.std(), claims.std(ddof=1)]
    statistics += [np.median(claims), claims.min(), claims.max()] if ranks else []
    return np.isclose(values[:, None], statistics, _ROUNDED_STATISTIC if ranks else _ROUNDED_SUM, 0).sum(axis=1) > 0

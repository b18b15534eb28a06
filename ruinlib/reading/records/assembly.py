"""From the chosen columns to the claims, and to warnings about what may have been misunderstood."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ruinlib.reading.claims import Claims, name_of_period
from ruinlib.reading.grid import CALCULATE, Integers, SheetDetails
from ruinlib.reading.layout import columns
from ruinlib.reading.layout.table import ClaimTable, Column
from ruinlib.reading.records.parsing import MOST_LISTED, Records

Key = str | int  # the name or the position of a column


@dataclass(frozen=True)
class Options:
    """The arguments of `read_claims` that say how to read the table."""

    column: Key | None
    dates: Key | bool
    counts: Key | bool | None
    claim_id: Key | bool | None
    cumulative: bool
    limits: Key | None
    decimal: str | None
    dayfirst: bool | None
    check_totals: bool


def assemble(table: ClaimTable, options: Options, source: str) -> tuple[Claims, list[str]]:
    """The claims in the table, and the warnings."""
    day, counts, numbers, limits = (_named(table, options, name) for name in ("dates", "counts", "claim_id", "limits"))
    taken = [column for column in (day, counts, numbers, limits) if column]
    sizes = _named(table, options, "column") or columns.choose_amounts(table, taken)
    if sizes in (numbers, limits):
        raise ValueError(f"{sizes} holds the amounts, so claim_id and limits must name other columns")
    if options.counts is None and not numbers:
        columns.check_for_counts(table, sizes, taken)
    when = {"day": day} if day else {}
    if options.dates is True:
        when = columns.choose_dates(table, sizes, taken)

    # One value for each row.
    records = Records(table, sizes)
    amounts = records.amounts(options.decimal, options.check_totals)
    groups = records.groups(numbers, amounts, options.cumulative) if numbers else None
    days, period = records.dates(when, options.dayfirst, groups) if when else (None, "day")
    caps = records.limits(limits) if limits else None
    repeats = records.counts(counts, options.decimal) if counts else 1
    doubts = list(_doubts_about_sheet(table.grid.sheet, records.lines, sizes))
    if options.claim_id is None and not counts:
        doubts.append(records.repeated_numbers(columns.find_claim_numbers(table, sizes, when)))
    records.check()
    notes = tuple(records.account(source))

    # One value for each claim.
    if groups:
        doubts.append(groups.doubt_about_amounts(amounts))
        if options.cumulative:
            doubts += [groups.doubt_about_order(str(c), dates) for c, dates in records.complete_dates(options.dayfirst)]
        amounts = groups.amounts(amounts)
        days = None if days is None else groups.earliest(days)
        caps = None if caps is None else groups.last_given(caps)
    days = None if days is None else days.repeat(repeats)
    caps = None if caps is None else np.where(np.isnan(caps), np.inf, caps).repeat(repeats)
    hints = columns.find_hints(table, sizes, when, taken)
    claims = Claims(amounts.repeat(repeats), days, period, notes, caps, hints)

    if claims.stray is not None and claims.stray.any():
        lines = (
            records.lines[claims.stray[groups.claim_of_row]] if groups else records.lines.repeat(repeats)[claims.stray]
        )
        doubts.append(_describe_strays(claims, np.unique(lines)))
    return claims, list(filter(None, doubts))


def _named(table: ClaimTable, options: Options, argument: str) -> Column | None:
    """The column that an argument names, if it names one."""
    key = getattr(options, argument)
    is_switch = (key is False and argument != "column") or (key is True and argument == "dates")
    return None if key is None or is_switch else columns.locate(table, key, argument)


def _doubts_about_sheet(sheet: SheetDetails, lines: Integers, amounts: Column) -> Iterator[str]:
    if (hidden := lines[np.isin(lines, sheet.hidden)]).size:
        yield (
            f"the sheet has hidden or filtered rows, which were read as claims: {hidden.size:,} of {lines.size:,}, the "
            f"first on line {hidden[0]}. If they are claims, unhide them. If not, delete them or leave them out with "
            f"{_skipping(hidden)}"
        )
    if (zeros := lines[np.isin(lines, sheet.doubtful_zeros.get(amounts.position, []))]).size:
        yield (
            f"some amounts are formulas with a stored value of 0 ({zeros.size:,}, the first on line {zeros[0]}), and "
            f"may never have been calculated. {CALCULATE}"
        )


def _skipping(lines: Integers) -> str:
    return f"skip_lines={lines.tolist()}" if len(lines) <= MOST_LISTED else "skip_lines"


def _describe_strays(claims: Claims, lines: Integers) -> str:
    assert claims.dates is not None and claims.stray is not None
    strays, usual = claims.dates[claims.stray], claims.dates[~claims.stray]
    example, first, last = (name_of_period(day, claims.period) for day in (strays[0], usual.min(), usual.max()))
    usual_years = Claims(claims.amounts[~claims.stray], usual, claims.period).years
    subject = f"the date {example} on line {lines[0]}" + f", and {strays.size - 1:,} more," * (strays.size > 1)
    return (
        f"{subject} {'are' if strays.size > 1 else 'is'} far from the other dates, which run from {first} to {last}. "
        f"This stretches the period from {usual_years:.3g} to {claims.years:.3g} years, and so lowers the number of "
        "claims a year. Correct a wrong date in the file, or leave out claims from another period with "
        f"{_skipping(lines)}"
    )

"""Choosing the columns, from their headings and their cells. If those do not decide it, the user is asked."""

import re
from collections.abc import Iterable

import numpy as np

from ruinlib.reading.claims import Hints
from ruinlib.reading.layout.table import ClaimTable, Column, listed
from ruinlib.reading.values import names
from ruinlib.reading.values.amounts import is_amount, is_money, rough_size
from ruinlib.reading.values.dates import PERIODS, join, readings
from ruinlib.reading.values.kinds import kind

Parts = dict[str, Column]  # the columns that give a date together, each under the period that it gives
_MOST = 0.7  # the share of cells that must be dates; the others are then reported
_DAYS_IN_A_YEAR = 366
_HIGHEST_GRADE = 10  # "Severity" from 1 to 5, or "Paid" as 0 or 1, is not money
_FEWEST_CLASSES = 4  # fewer sizes are often in order by chance
_MOST_TALLIES = 4  # the columns beside the sizes: a count, a share, and their running totals
_LONG_NUMBER = 1000  # a size seldom has so many claims, where a claim's number is seldom less
_CODE = re.compile(r"\d{6,}|(?=.*[^\W\d])[\w/-]{3,}")  # a long number, or one word with a letter
_SURELY_A_YEAR = 50  # two digits from here up are a year, where fewer may count the years


def locate(table: ClaimTable, key: str | int, argument: str) -> Column:
    """The column that the user named, with or without its unit."""
    if isinstance(key, str):
        found = [c for c in table.columns if names.fold(key) in map(names.fold, (c.name, *c.headings))]
        found = found or [c for c in table.columns if names.fold(c.name).startswith(f"{names.fold(key)} (")]
    else:
        found = [column for column in table.columns if column.position == key and not isinstance(key, bool)]
    if len(found) != 1:
        cause = "names several columns" if found else "was not found"
        raise ValueError(
            f"{argument}={key!r} {cause}: the columns are {listed(table.columns, most=100)}; give one of these, or a "
            f"position from 0 to {table.columns[-1].position}"
        )
    return found[0]


def choose_amounts(table: ClaimTable, taken: list[Column]) -> Column:
    """The one column that is headed as claim amounts, or else the only one that could be."""
    columns = [c for c in table.columns if c not in taken and c.block not in table.asides and any(c.sample)]
    headed = [column for column in columns if _column_role(column) == "amount"]
    with_numbers = [c for c in headed if "number" in map(kind, c.sample) or any(t[:1] == "=" for t in c.sample)]
    numeric = [column for column in columns if column.kind == "number" or column in with_numbers]
    found = _possible_amounts(table, numeric, headed)
    several = len(found) > 1

    # A heading decides, if no other column is headed as money.
    of_money = [c for c in found if _column_role(c) in ("amount", "money")]
    of_money = [c for c in of_money if not (c.name.lower() == "claim" and _is_serial(c))]
    if len(of_money) == 1 and (best := of_money[0]) in headed:
        only_grades = _is_grade(best) and any(not _column_role(c) and not _is_grade(c) for c in found)
        if not (several and (only_grades or _counts_rows(best))):
            return best

    # Otherwise the only numbers are taken. A column headed as the amounts still competes with them, unless it holds
    # only words and they look like money.
    if len(found) == 1 and not names.role(found[0].name):
        look_like_money = any(map(is_money, found[0].values))
        found += [c for c in headed if c.values or c.kind != "text" or not look_like_money]
    if len(found) == 1 and (_column_role(found[0]) != "other" or len(table.columns) == 1):
        return found[0]
    if len(found) > 1:
        raise ValueError(f"several columns could hold the amounts: {listed(found)}; choose one with column=")
    raise ValueError(f"no column is plainly the amounts: {listed(numeric or table.columns)}; choose one with column=")


def _possible_amounts(table: ClaimTable, numeric: list[Column], headed: list[Column]) -> list[Column]:
    """The `numeric` columns that could hold the amounts. Those that are `headed` as amounts may lie in any block."""
    found = [column for column in numeric if _column_role(column) not in ("label", "count")]
    if len(numeric) == 1 and not names.is_known(numeric[0].name):  # even if they read as yyyymmdd
        found = numeric
    if not found:  # "data" is also a date in Italian, and "obs" a row's number in SAS
        found = [c for c in numeric if c.name.lower() in ("data", "obs") and not _period(c) and not _counts_rows(c)]
    if len(found) > 1:  # leave out numbers beside the table, or without a heading, or that count the rows
        main = next((column for column in found if column.block == table.main_block), found[0])
        own = [main, *table.beside(main), *headed]
        found = [column for column in found if column in own]
        found = [c for c in found if c.name] or [c for c in found if not _counts_rows(c)] or found
    return found


def check_for_counts(table: ClaimTable, amounts: Column, taken: list[Column]) -> None:
    """Refuse a table in which a row may stand for several claims."""
    others = [column for column in table.beside(amounts) if column.kind != "empty"]
    bare = len(others) <= _MOST_TALLIES and not any(column.kind == "date" or _period(column) for column in others)
    for column in others:
        if column.kind == "number" and column not in taken and _may_count_claims(column, amounts, bare):
            raise ValueError(
                f"{column} may count claims. If each row stands for that many claims of the size in {amounts}, pass "
                f"counts={column.key!r}. Set counts to False only if each row is one claim"
            )


def choose_dates(table: ClaimTable, amounts: Column, taken: list[Column]) -> Parts:
    """The dates of the loss, or else the finest dates that are not of something else, or none."""
    columns = [column for column in table.beside(amounts) if column not in taken and may_date_claims(column)]
    # A bare "Start date" is the claim's own, unless the table also speaks of policies.
    starts = [column for column in columns if names.event(column.name) == "start"]
    if any(names.POLICY.search(names.words(column.name)) for column in table.columns):
        columns = [column for column in columns if column not in starts]
    of_loss = [column for column in columns if names.event(column.name) == "loss"]
    dated = [column for column in columns if _period(column)]
    # A column that is headed as dates but holds none is taken too, so that its cells are reported.
    unreadable = [column for column in columns if _is_headed_date(column) and column not in dated + starts]
    dated += [column for column in unreadable if column in of_loss or not dated]
    found = {column: _with_parts(column, columns) for column in dated}

    def rank(column: Column) -> tuple[int, int]:
        return min(map(PERIODS.index, found[column])), len(found[column])

    def refined(surest: list[Column], others: list[Column]) -> list[Column]:
        """The surest columns, and finer ones: "Date" refines "Accident year" if they agree."""
        finer = [column for column in others if rank(column) < min(map(rank, surest))]
        return surest + [column for column in finer if _years_apart(table, column, surest[0]).max() == 0]

    if losses := [column for column in dated if column in of_loss]:
        dated = refined(losses, [column for column in dated if not names.event(column.name)])
    elif others := [column for column in dated if column not in starts]:
        dated = refined(others, [column for column in dated if column in starts])
    if not dated:
        return {}
    best = min(dated, key=rank)
    rivals = [c for c in dated if rank(c) == rank(best) or np.median(_years_apart(table, c, best)) > 1]
    if rivals[1:]:
        raise ValueError(f"several columns hold dates, {listed(rivals)}; choose one with dates=, or pass dates=False")
    return found[best]


def find_claim_numbers(table: ClaimTable, amounts: Column, dates: Parts) -> list[Column]:
    """The columns that probably identify the claim: by their headings, or else by their cells."""
    columns = [column for column in table.beside(amounts) if _may_identify(column) and column not in dates.values()]
    coded = [column for column in columns if 2 * len(column.values) > len(column.sample)]
    return (
        [column for column in columns if names.CLAIM_NUMBER.fullmatch(names.words(column.name))]
        or [column for column in coded if names.PERHAPS_CLAIM_NUMBER.fullmatch(names.words(column.name))]
        or [
            column
            for column in coded
            if names.BARE_NUMBER.fullmatch(names.words(column.name))
            or ("day" in dates and _has_one_date_for_each_code(column, dates["day"]))
        ]
    )


def find_hints(table: ClaimTable, amounts: Column, dates: Parts, taken: list[Column]) -> Hints:
    """What the headings say that the amounts and the dates do not show."""

    def is_headed(column: Column, pattern: re.Pattern[str]) -> bool:
        return bool(pattern.search(names.words(column.name)))

    def first_headed(pattern: re.Pattern[str], columns: Iterable[Column]) -> str:
        return next((str(column) for column in columns if is_headed(column, pattern)), "")

    others = [column for column in table.beside(amounts) if column not in taken and column.kind != "date"]
    not_zero = [c for c in others if not names.time_unit(c.name) and re.search("[1-9]", "".join(c.values))]
    only_paid = is_headed(amounts, names.PAID) and not is_headed(amounts, names.WITH_RESERVE)
    return Hints(
        reserves=first_headed(names.WITH_RESERVE, not_zero) if only_paid else "",
        limits=first_headed(names.LIMIT, not_zero),
        payment_dates=first_headed(names.PAID, dates.values()),
    )


def _may_identify(column: Column) -> bool:
    if names.role(column.name) == "count" or len(set(column.sample)) < 2 or all(map(is_money, column.sample)):
        return False
    # A few small numbers in no order count or number the claims of one policy.
    return not _is_grade(column) or column.whole_numbers == sorted(column.whole_numbers)


def _has_one_date_for_each_code(column: Column, dates: Column) -> bool:
    """Whether codes under an unknown heading repeat, always with the same date, as the rows of one claim do."""
    name = names.words(column.name)
    if names.is_known(column.name) or names.SHARED_BY_CLAIMS.search(name) or column.kind == "date":
        return False
    if not all(_CODE.fullmatch(text) for text in column.values):
        return False
    codes = set(column.sample)
    repeats = len(column.sample) - len(codes)
    one_date_each = len(set(zip(column.sample, dates.sample))) == len(codes)
    return one_date_each and min(repeats, len(set(dates.sample))) >= _FEWEST_CLASSES


def all_dates(table: ClaimTable, amounts: Column) -> list[Column]:
    """Every column of dates, whatever they are the dates of."""
    return [column for column in table.beside(amounts) if _period(column)]


def _is_headed_date(column: Column) -> bool:
    has_word = re.search(r"\b(date|datum|dato|fecha)\b", names.words(column.name))
    return bool(has_word) and names.time_unit(column.name) == "date" and column.kind != "empty"


def _may_count_claims(column: Column, amounts: Column, bare: bool) -> bool:
    """Whether the heading says so, or else the shape of a table that is `bare` of dates and of other detail."""
    name, role = names.words(column.name), names.role(column.name)
    if set(column.whole_numbers) <= {1} and not name.startswith("prob"):
        return False
    if name in ("number", "n", "claims", "losses"):  # each may also number the claims
        return not _is_serial(column) and not (name == "number" and _numbers_claims(column, amounts))
    unknown = name == "obs" or (not role and names.time_unit(column.name) in ("", "time"))
    return role == "count" or (unknown and bare and _tallies(column, amounts))


def _tallies(column: Column, amounts: Column) -> bool:
    """Whether two columns have the shape of a frequency table.

    Each size comes once, the rows are in order of size or of count, and the sizes are round or the largest is rare.
    """
    pairs = [(size, count) for size, count in zip(amounts.sample, column.sample) if is_amount(size) and count]
    if len(pairs) < _FEWEST_CLASSES or len(pairs) != len(column.whole_numbers):
        return False
    counts, sizes = np.array(column.whole_numbers), np.array([rough_size(size) for size, _ in pairs])
    numbered = _counts_rows(column) or (_is_serial(column) and min(counts) > _HIGHEST_GRADE)
    if len(set(sizes)) < len(sizes) or numbered:
        return False
    by_size = len(set(np.sign(np.diff(sizes)))) == 1
    by_count = (np.diff(counts) <= 0).all() and len(set(counts)) > 2
    largest_is_rare = counts[sizes.argmax()] < counts.mean()
    return bool((by_size and not (sizes % 5).any()) or ((by_size or by_count) and largest_is_rare))


def _numbers_claims(column: Column, amounts: Column) -> bool:
    """Whether the numbers are mostly long and all different, in rows that are in order of neither size nor number."""
    numbers, sizes = column.whole_numbers, list(map(rough_size, amounts.values))
    ordered = any(values in (sorted(values), sorted(values, reverse=True)) for values in (numbers, sizes))
    return not ordered and len(set(numbers)) == len(numbers) and bool(np.quantile(numbers, 0.25) >= _LONG_NUMBER)


def _is_grade(column: Column) -> bool:
    return bool(column.whole_numbers) and max(column.whole_numbers) <= _HIGHEST_GRADE


def _counts_rows(column: Column) -> bool:
    numbers = column.whole_numbers[:50]  # further on, the sample skips rows
    return len(numbers) > 2 and bool((np.diff(numbers) == 1).all())


def _is_serial(column: Column) -> bool:
    """Whether the cells look like serial numbers: whole, all different, and rising or long and of one length."""
    numbers = column.whole_numbers
    if not numbers or len(set(numbers)) < len(numbers):
        return False
    return numbers == sorted(numbers) or len(str(min(numbers))) == len(str(max(numbers))) > 2


def _column_role(column: Column) -> str:
    """The role that the heading gives. Where it also names a time, as in "Paid this year", the cells decide."""
    role, unit = names.role(column.name), names.time_unit(column.name)
    if _period(column) or (column.whole_numbers and names.CLAIM_NUMBER.fullmatch(names.words(column.name))):
        return "label"
    if unit and role in ("amount", "money"):
        return "label" if unit == "date" or 0 < max(column.whole_numbers, default=0) <= _DAYS_IN_A_YEAR else "money"
    return "label" if unit and column.whole_numbers else role


def may_date_claims(column: Column) -> bool:
    """Whether the heading allows it. A claim's number may look like a month, and a policy's like a day."""
    if names.event(column.name) == "else":
        return False
    if names.time_unit(column.name):
        return True
    if column.name.lower() == "claim":
        return _period(column) == "day"
    return bool(names.INDEX.fullmatch(names.words(column.name))) or names.role(column.name) not in ("label", "count")


def _period(column: Column) -> str:
    """The period that the cells give if they are dates, or ""."""
    unit = names.time_unit(column.name)
    compact = all(re.fullmatch(r"(19|20)\d{6}", text) for text in column.values)
    if compact and not unit and not names.role(column.name):
        unit = "time"  # yyyymmdd needs no heading
    if (not unit and column.kind != "date") or (unit == "year" and max(column.whole_numbers or [99]) < _SURELY_A_YEAR):
        return ""
    found = [readings(text, unit) for text in column.values]
    periods = [period for styles in found for _, period in styles.values()]
    return min(periods, key=PERIODS.index) if sum(map(bool, found)) > _MOST * len(found) else ""


def _years_apart(table: ClaimTable, one: Column, other: Column) -> np.ndarray:
    def years(column: Column) -> list[set[int]]:
        unit = names.time_unit(column.name) or "time"
        found = (readings(text, unit, table.grid.sheet.counts_from_1904) for text in column.sample)
        return [{day.year for day, _ in by_style.values()} for by_style in found]

    pairs = [(first, second) for first, second in zip(years(one), years(other)) if first and second]
    return np.array([min(abs(a - b) for a in first for b in second) for first, second in pairs] or [0])


def _with_parts(column: Column, columns: list[Column]) -> Parts:
    """A column of dates. Years come with any columns of months and days, or of quarters, that complete them."""
    akin = {names.time_unit(c.name): c for c in columns if names.subject(c.name) in ("", names.subject(column.name))}
    for units in ("month", "day"), ("month",), ("quarter",):
        if _period(column) == "year" and all(unit in akin for unit in units):
            parts = {"year": column} | {unit: akin[unit] for unit in units}
            rows = zip(*(part.sample for part in parts.values()))
            if sum(bool(join(dict(zip(parts, row)))) for row in rows) > _MOST * len(column.values):
                return parts
    return {_period(column) or "day": column}

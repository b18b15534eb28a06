"""How the report writes numbers."""

import math
from collections.abc import Sequence

_MOST_IN_FULL = 1e15  # larger amounts get a power of ten


def rounded(amount: float, digits: int = 2) -> float:
    return float(f"{amount:.{digits}g}")


def money(amount: float, digits: int = 3) -> str:
    if amount == math.inf:
        return "no amount is enough"
    amount = rounded(amount, digits) + 0.0  # which turns −0 into 0
    return f"{amount:,.15g}" if abs(amount) < _MOST_IN_FULL else f"{amount:g}"


def span(amounts: Sequence[float]) -> str:
    low, high = min(amounts), max(amounts)
    if high == math.inf:
        return f"{money(low)} or more, with no upper limit"
    return f"{money(low)} to {money(high)}"


def percent(given: float) -> str:
    """A proportion that the user gave, with all its digits."""
    return f"{100 * given:.6g}%"


def share(estimated: float) -> str:
    """An estimated proportion, to two digits."""
    return f"{money(100 * estimated, 2)}%"


def duration(years: float) -> str:
    return f"{money(years)} year{'s' * (rounded(years, 3) != 1)}"


def ruin(horizon: float) -> str:
    return "ultimate ruin" if horizon == math.inf else f"ruin within {duration(horizon)}"


def cover(retention: float, limit: float) -> str:
    return f"{money(limit, 7) if limit < math.inf else 'any amount'} in excess of {money(retention)}"


def sentences(*parts: object) -> str:
    """Join the sentences that apply. One that does not is given as a false value."""
    return " ".join(str(part) for part in parts if part)

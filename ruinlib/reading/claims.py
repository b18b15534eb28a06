"""What was read."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ruinlib._checks import Floats

Days = NDArray[np.datetime64]
MONTHS_IN = {"year": 12, "quarter": 3, "month": 1}
_DAYS_PER_YEAR = 365.25
# When dates are stray. These constants are empirical.
_STRAY_SHARE = 1 / 8  # the largest share of the claims, at each end, that may be stray
_STRAY_STRETCH = 0.25  # the shortest gap that matters, relative to the time that the other claims cover
_STRAY_CHANCE = 1e-3  # the probability of so long a gap, if claims arrive at a constant rate


class Hints(NamedTuple):
    """The columns that the capital report asks about, each as its quoted heading, or else ""."""

    reserves: str = ""  # was not read, and contains reserves, while the amounts are only payments
    limits: str = ""  # was not read, and seems to contain policy limits
    payment_dates: str = ""  # gave the dates, which are those of payments and not of losses


@dataclass(frozen=True, eq=False)
class Claims:
    """The result of `read_claims`, in the order of the file. Print it to see how the file was interpreted."""

    amounts: Floats  #: The amounts.
    #: The day of each claim, or the first day of its month, quarter or year. None if the file has no dates.
    dates: Days | None
    period: str = "day"  #: Whether a date means a "day", "month", "quarter" or "year".
    _account: tuple[str, ...] = field(default=(), repr=False)
    #: The policy limit of each claim, which is infinite if it has none. None unless the argument ``limits`` was given.
    limits: Floats | None = None
    _hints: Hints = field(default=Hints(), repr=False)

    @property
    def years(self) -> float | None:
        """The number of years covered, including the whole first and last period. It is None without dates."""
        if self.dates is None or not self.dates.size:
            return None
        ends = np.array([self.dates.min(), self.dates.max()])
        if self.period == "day":
            return (int(np.ptp(ends.astype("datetime64[D]").view(np.int64))) + 1) / _DAYS_PER_YEAR
        return (int(np.ptp(ends.astype("datetime64[M]").view(np.int64))) + MONTHS_IN[self.period]) / 12

    @cached_property
    def stray(self) -> NDArray[np.bool_] | None:
        """For each claim, whether its date is far from the rest, and so may be a mistake. It is None without dates.

        Such dates are at most an eighth of the claims at either end. The time without claims that separates them from
        the rest is longer than a year, longer than a quarter of the time that the rest cover, and too long for chance.
        """
        if self.dates is None:
            return None
        days = self.dates.astype("datetime64[D]", copy=False).view(np.int64).astype(np.int32)  # quicker to sort
        ordered, outer = np.sort(days), max(int(_STRAY_SHARE * days.size), 1)
        inner = ordered[outer:-outer]
        if inner.size < 2:
            return np.zeros(days.size, dtype=bool)
        period = MONTHS_IN[self.period] * _DAYS_PER_YEAR / 12 if self.period in MONTHS_IN else 1
        # In a Poisson process, one gap exceeds r times the sum of m others with probability (1 + r)^(−m).
        ratio = max(_STRAY_CHANCE ** (-1 / (inner.size - 1)) - 1, _STRAY_STRETCH)
        longest = max(ratio * (inner[-1] - inner[0] + period), _DAYS_PER_YEAR + 1)
        before_gaps = np.flatnonzero(np.diff(ordered) > longest + period)
        early, late = before_gaps[before_gaps < outer], before_gaps[before_gaps >= days.size - outer - 1]
        first, last = ordered[early.max(initial=-1) + 1], ordered[late.min(initial=days.size - 1)]
        return (days < first) | (days > last)

    def __str__(self) -> str:
        summary = f"{self.amounts.size:,} claim{'s' * (self.amounts.size != 1)}"
        if zeros := np.count_nonzero(self.amounts == 0):
            summary += f" ({zeros:,} of zero)"
        summary += f", totalling {self.amounts.sum():,.12g}"
        if self.dates is not None and self.years:
            first, last = (name_of_period(day, self.period) for day in (self.dates.min(), self.dates.max()))
            summary += f", by {self.period} from {first} to {last}"
            summary += f" ({self.years:.4g} year{'s' * (self.years != 1)})"
        return "\n  ".join([summary, *self._account])


def name_of_period(day: np.datetime64, period: str) -> str:
    """The period that contains the day, as "2021", "2021 Q3", "2021-07" or "2021-07-15"."""
    year, month = str(day)[:4], str(day)[5:7]
    names = {"year": year, "quarter": f"{year} Q{(int(month) + 2) // 3}", "month": f"{year}-{month}"}
    return names.get(period, str(day))


def hints_of(claims: Claims) -> Hints:
    """The hints are for the report. They are not an attribute, since all those of `Claims` are public."""
    return claims._hints  # noqa: SLF001

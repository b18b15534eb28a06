"""What the user states about the business, and the standard that the capital must meet."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from inspect import signature
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ruinlib.reading import read_claims

READER_OPTIONS = [name for name in signature(read_claims).parameters if name != "path"]
SWITCHES = {"hold_premium", "cumulative", "dayfirst", "check_totals", "check_quotes"}  # true or false
# From these values on, a loading is almost certainly a percentage that was typed without its sign.
REFUSED_LOADING, REFUSED_REINSURER_LOADING = 5, 10


class Allowed(NamedTuple):
    """The values that an option may take."""

    words: str
    holds: Callable[[float], bool]


_POSITIVE = Allowed("a positive number, without thousands separators", lambda x: 0 < x < math.inf)
_ALLOWED = {
    "threshold": Allowed("a number from 0 up, or {year: number}", lambda x: 0 <= x < math.inf),
    "inflation": Allowed("a rate such as 0.03, or {year: index}", lambda x: -1 < x < 1),
    "years": _POSITIVE,
    "claims_per_year": _POSITIVE,
    "variation": Allowed("a proportion from 0 to 1, such as 0.1 for 10%", lambda x: 0 <= x <= 1),
    "maximum_loss": _POSITIVE,
    "tail_above": _POSITIVE,
    "loading": Allowed(
        f"a positive proportion below {REFUSED_LOADING}, such as 0.2 for 20%", lambda x: 0 < x < REFUSED_LOADING
    ),
    "target": Allowed(
        "a probability of ruin below 0.5, such as 0.005 for a confidence level of 99.5%", lambda x: 0 < x < 0.5
    ),
    "horizon": Allowed("a positive number of years", lambda x: x > 0),
    "cost_of_capital": Allowed("a number from 0 to below 1, such as 0.06", lambda x: 0 <= x < 1),
    "reinsurer_loading": Allowed(
        f"a proportion from 0 to below {REFUSED_REINSURER_LOADING}, such as 0.3 for 30%",
        lambda x: 0 <= x < REFUSED_REINSURER_LOADING,
    ),
    "layer_limit": _POSITIVE,
}


@dataclass(frozen=True, kw_only=True)
class Options:
    """The settings of a report. The chapter :ref:`Your own claims <report-options>` explains each of them.

    Each is a keyword argument, with the name of the command's option: ``maximum_loss=2e7`` is ``--maximum-loss 2e7``.
    The arguments of `ruinlib.read_claims` go together in the dictionary ``read_options``.

    Raises
    ------
    ValueError
        If a setting is outside its range. The message names it.

    Examples
    --------
    >>> from ruinlib.report import Options
    >>> Options(threshold=50_000, read_options={"column": "paid"}).loading
    0.2
    """

    threshold: float | Mapping[int, float] | None = None
    inflation: float | Mapping[int, float] | None = None
    years: float | None = None
    claims_per_year: float | None = None
    variation: float | None = None
    maximum_loss: float | None = None
    tail_above: float | None = None
    loading: float = 0.2
    hold_premium: bool = True
    target: float = 0.005
    horizon: float = 1
    cost_of_capital: float = 0.06
    reinsurer_loading: float = 0.3
    layer_limit: float | None = None
    unit: str | None = None
    read_options: Mapping[str, Any] = field(default_factory=dict)
    # How a message writes the name of an option: as a flag, as a variable of make, or as it is here.
    spell: Callable[[str], str] = field(default=str, repr=False)

    def __post_init__(self) -> None:
        for name, allowed in _ALLOWED.items():
            self._check_number(name, allowed)
        if self.hold_premium not in (True, False):
            raise self.refusal("hold_premium", f"must be True or False, not {self.hold_premium!r}")
        if not isinstance(self.unit, str | None):
            raise self.refusal("unit", f"must be text, not {self.unit!r}")
        if not isinstance(self.read_options, Mapping) or not set(self.read_options) <= set(READER_OPTIONS):
            example = '{"column": "paid"}'
            raise self.refusal(
                "read_options", f"must hold arguments of read_claims, as {example} does, not {self.read_options}"
            )
        lines = np.asarray(self.read_options.get("skip_lines", 0))
        if lines.size and lines.dtype.kind != "i":
            raise self.refusal("skip_lines", f"must be line numbers, such as 7,8, not {lines}")

    def _check_number(self, name: str, allowed: Allowed) -> None:
        value = getattr(self, name)
        if value is None and getattr(Options, name) is None:
            return
        numbers = [value]
        if isinstance(value, Mapping) and name in ("threshold", "inflation"):
            numbers = list(value.values())
            if name == "inflation":
                allowed = Allowed("a rate, or a positive index for each year", _POSITIVE.holds)
        for number in numbers:
            if isinstance(number, bool) or not isinstance(number, Real) or not allowed.holds(float(number)):
                raise self.refusal(name, f"must be {allowed.words}, not {value!r}")

    def refusal(self, name: str, reason: str) -> ValueError:
        """An error that starts with the name of an option."""
        return ValueError(f"{self.spell(name)} {reason}")

    def settings(self) -> dict[str, Any]:
        """The value of each option, followed by the options of the reader that were given."""
        own = {name: getattr(self, name) for name in REPORT_OPTIONS if name != "read_options"}
        return own | dict(self.read_options)


REPORT_OPTIONS = [each.name for each in fields(Options) if each.name != "spell"]

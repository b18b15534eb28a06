"""The part of a claim that an insurer keeps after reinsurance."""

import math
from functools import cached_property

import numpy as np

from ruinlib._checks import Floats
from ruinlib.laws.base import ClaimLaw
from ruinlib.laws.empirical import Empirical
from ruinlib.laws.piecewise import Piecewise
from ruinlib.laws.table import Table


def retained(law: ClaimLaw, share: float, retention: float) -> ClaimLaw:
    """The law of ``min(share * X, retention)``, in the family of X where that is possible."""
    if isinstance(law, Empirical):
        return Empirical(np.minimum(share * law.amounts, retention))
    if retention == math.inf and (scaled := law if share == 1 else law._scaled(share)):
        return scaled
    return Retained(law, share, retention)


class Retained(ClaimLaw):
    """The law of ``min(share * X, retention)`` for any law of X."""

    def __init__(self, law: ClaimLaw, share: float, retention: float) -> None:
        self.law, self.share, self.retention = law, share, retention
        self.mean = self._table.mean

    @cached_property
    def _table(self) -> Table:
        table, cap = self.law._table, self.retention / self.share
        edges, powers = table.sf.edges, table.sf.powers
        if cap < table.end:
            edges = np.append(edges[edges < cap], cap)
            powers = powers[:, : edges.size - 1]
            if not table.sf.is_steps:  # the last panel is cut short, so its polynomial must be written again
                last = Piecewise.through(table.sf, edges[-2:]).powers
                powers = np.hstack([powers[:, :-1], np.pad(last, ((0, len(powers) - len(last)), (0, 0)))])
        return Table(Piecewise(edges, powers).scaled(self.share, 1.0), table.index if cap == math.inf else math.inf)

    def _sample(self, size: int | tuple[int, ...], rng: np.random.Generator) -> Floats:
        return np.minimum(self.share * self.law._sample(size, rng), self.retention)

    @property
    def _capped(self) -> bool:
        return self.retention < math.inf

    @property
    def _smooth(self) -> bool:
        return self.law._smooth and not self._capped

    @property
    def _atomic(self) -> bool:
        return self.law._atomic or self._capped

    @property
    def _mgf_end(self) -> tuple[float, bool]:
        end, closed = (math.inf, False) if self._capped else self.law._mgf_end
        return end / self.share, closed

    def _check_reach(self, r: float) -> None:
        if self.retention > self.share * self.law._table.end:
            if r > 0 and self._capped and self.law._mgf_end[0] == 0:
                raise ValueError(
                    f"the mgf of {self!r} depends on claims beyond {self.law._table.end:.3g}, which are too rare to "
                    "evaluate; lower the retention, or use ruin_probability"
                )
            self.law._check_reach(r * self.share)

    def _far_rule(self) -> tuple[Floats, Floats] | None:
        far = self.law._far_rule() if self.retention > self.share * self.law._table.end else None
        return None if far is None else (np.minimum(self.share * far[0], self.retention), far[1])

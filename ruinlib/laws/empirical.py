"""The law that puts equal weight on each observed claim."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ruinlib._checks import Floats, require, vector
from ruinlib.laws.base import ClaimLaw
from ruinlib.laws.table import Table, steps


class Empirical(ClaimLaw):
    """The observed claims, each equally likely.

    Parameters
    ----------
    amounts : array_like
        A list, array or pandas Series of non-negative amounts, not all zero. One amount makes constant claims.

    Examples
    --------
    >>> claims = Empirical([1, 2, 2, 7])
    >>> claims.mean, claims.sf(2)
    (3.0, 0.25)
    """

    def __init__(self, amounts: ArrayLike) -> None:
        self.amounts = vector("amounts", amounts)
        require("amounts", self.amounts, self.amounts >= 0, "non-negative")
        if not self.amounts.any():
            raise ValueError("amounts must not all be zero")
        self.mean = float(self.amounts.mean())

    @cached_property
    def _table(self) -> Table:
        return steps(*np.unique(self.amounts, return_counts=True))

    def _sample(self, size: int | tuple[int, ...], rng: np.random.Generator) -> Floats:
        return self.amounts[rng.integers(self.amounts.size, size=size)]

    def _moment(self, order: int) -> float:
        return float(np.mean(self.amounts**order))

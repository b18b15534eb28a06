"""Phase-type laws: the time that a Markov chain takes to be absorbed."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ruinlib._checks import Floats, Values, reals, require, unwrap, vector
from ruinlib.laws.base import ClaimLaw
from ruinlib.laws.chain import Chain
from ruinlib.laws.table import Table, tabulate

MOST_PHASES = 500


class MatrixLaw(ClaimLaw):
    r"""A law with tail :math:`\alpha e^{Tx} \mathbf 1`, for which ruin theory has exact answers."""

    _start: Floats
    _chain: Chain

    def _represent(self, start: Floats, moves: Floats, exits: Floats) -> None:
        if start.size > MOST_PHASES:
            raise ValueError(f"a law may have at most {MOST_PHASES} phases, not {start.size}")
        self._start, self._chain = start, Chain(moves, exits)
        time = self._chain.occupation(start)
        if time is None:
            raise ValueError("generator has phases from which the chain is never absorbed, so claims are infinite")
        self.mean = float(time.sum())
        self._equilibrium = time / self.mean

    def pdf(self, x: ArrayLike) -> Values:
        """The density."""
        x = reals("x", x)
        density = self._chain.evolve(self._start, np.maximum(x, 0).ravel(), self._chain.exits).reshape(x.shape)
        return unwrap(np.where(x < 0, 0.0, np.maximum(density, 0)))

    def _sf(self, x: Floats) -> Floats:
        return self._chain.evolve(self._start, x, np.ones(self._chain.size))

    @cached_property
    def _table(self) -> Table:
        with np.errstate(divide="ignore"):
            return tabulate(lambda x: np.log(self.pdf(x)), self.sf, (0, math.inf), np.array([self.mean]), self.mean)

    @property
    def _smooth(self) -> bool:
        return True

    def _as_phase_type(self) -> ClaimLaw:
        return self

    def _sample(self, size: int | tuple[int, ...], rng: np.random.Generator) -> Floats:
        return self._table.sf.invert(1 - rng.random(size))  # following the chain could take 1e8 jumps

    def _moment(self, order: int) -> float:
        row = self._start
        for k in range(1, order + 1):
            time = self._chain.occupation(k * row)
            if time is None:
                return math.inf  # beyond double precision
            row = time
        return float(row.sum())

    def _log_mgf(self, r: float) -> float:
        time = self._chain.occupation(self._start, r)
        if time is None:
            return math.inf
        if r * time.sum() > -0.5:
            return math.log1p(r * time.sum())
        value = time @ self._chain.exits + max(1 - math.fsum(self._start) - 1e-15, 0)
        return math.log(value) if value > 0 else -math.inf

    def _loading_for(self, r: float) -> float:
        time = self._chain.occupation(self._equilibrium, r)
        return math.inf if time is None else float(r * time.sum())

    def _mgf_slope(self, r: float) -> float:
        once = self._chain.occupation(self._start, r)
        twice = None if once is None else self._chain.occupation(once, r)
        return math.inf if twice is None else float(twice @ self._chain.exits)


class PhaseType(MatrixLaw):
    r"""The time to absorption of a Markov chain, with tail :math:`\bar F(x) = \alpha e^{Tx} \mathbf 1`.

    Parameters
    ----------
    initial : array_like
        The probability :math:`\alpha_i` of starting in each phase. They sum to one.
    generator : array_like
        The square matrix :math:`T` of rates between phases. What a row lacks to sum to zero is its rate of
        absorption. There may be up to 500 phases.

    Examples
    --------
    >>> erlang = PhaseType([1, 0], [[-2, 2], [0, -2]])
    >>> erlang.finite_moments(2)
    (1.0, 1.5)
    """

    def __init__(self, initial: ArrayLike, generator: ArrayLike) -> None:
        self.initial, self.generator = start, rates = vector("initial", initial), reals("generator", generator)
        require("initial", start, start >= 0, "non-negative")
        start = summing_to_one("initial", start)
        if rates.shape != (start.size, start.size):
            raise ValueError(f"generator must be {start.size} by {start.size} to match initial, not {rates.shape}")
        diagonal = np.eye(start.size, dtype=bool)
        signs = np.isfinite(rates) & np.where(diagonal, rates < 0, rates >= 0)
        require("generator", rates, signs, "finite, negative on the diagonal and non-negative elsewhere")
        exits = -np.array([math.fsum(row) for row in rates.tolist()])
        if (gaining := exits < 1e-12 * rates.diagonal()).any():
            row = gaining.argmax()
            raise ValueError(f"each row of generator must sum to at most 0, but row {row} sums to {-exits[row]:g}")
        exits[exits < -2e-16 * rates.diagonal()] = 0  # only rounding, as in 0.1 + 0.2 − 0.3

        reached, frontier = start > 0, list(np.flatnonzero(start))
        while frontier:  # a slow phase that is never entered must not end the mgf
            new = np.flatnonzero((rates[frontier.pop()] > 0) & ~reached)
            reached[new] = True
            frontier.extend(new)
        self._represent(start[reached], rates[reached][:, reached], exits[reached])

    def _scaled(self, share: float) -> ClaimLaw:
        return PhaseType(self.initial, self.generator / share)


def summing_to_one(name: str, weights: Floats) -> Floats:
    """Return `weights` rid of their rounding error, or raise if they do not sum to one."""
    total = math.fsum(weights)
    if abs(total - 1) > 1e-9 + 1e-15 * np.abs(weights).sum():
        raise ValueError(f"{name} must sum to 1, not {total:.10g}")
    return weights / total

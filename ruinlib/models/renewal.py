"""The renewal model: independent claims, separated by independent waits."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ruinlib._checks import Floats, Values, above, reals, unwrap, warn
from ruinlib.laws.base import ClaimLaw
from ruinlib.laws.phase_type import MatrixLaw
from ruinlib.laws.scipy_law import as_law
from ruinlib.models.base import Model, SurplusPath
from ruinlib.solvers import Curve, batches, paths, phase_type
from ruinlib.solvers.roots import lundberg_root

MOST_CLAIMS_ON_A_PATH = 10**7


def claim_law(claims: Any) -> ClaimLaw:
    law = as_law(claims, "claims")
    if law.mean == math.inf:
        raise ValueError(f"claims must have a finite mean, and {law!r} does not: no premium could cover them")
    return law


def loading_of(premium: float, expected: float) -> float:
    """The loading, taking a premium within rounding of the expected claims to equal them."""
    loading = (premium - expected) / expected
    return loading if abs(loading) > 1e-14 else 0.0


def constant(value: float) -> Curve:
    return lambda u: (np.full(u.size, value), np.zeros(u.size))


class Renewal(Model):
    """What the classical and the Sparre Andersen models share."""

    claims: ClaimLaw
    premium_rate: float
    loading: float

    @property
    def _waits(self) -> ClaimLaw:
        raise NotImplementedError

    def _lundberg(self, r: float) -> float:
        """A function that turns from negative to positive at the adjustment coefficient."""
        raise NotImplementedError

    def _scorer(self, u: float) -> tuple[paths.Scorer, float]:
        """How to simulate ultimate ruin from a finite capital, given a net profit."""
        raise NotImplementedError

    @cached_property
    def _root(self) -> float:
        return lundberg_root(self.claims, self._lundberg, self.loading)

    def adjustment_coefficient(self) -> float:
        r"""The R > 0 with :math:`E e^{R (X - c W)} = 1`, for a claim X and a wait W, to 1e-9 relative.

        Raises `ValueError` where none exists: without a net profit, for heavy tails, or if the mgf ends too low.
        """
        return self._root

    def lundberg_bound(self, u: ArrayLike) -> Values:
        r"""Lundberg's bound :math:`\psi(u) \le e^{-Ru}`, which is 1 for u < 0."""
        return unwrap(np.exp(-self.adjustment_coefficient() * np.maximum(reals("u", u), 0)))

    @property
    def _unit(self) -> float:
        return self.claims.mean

    def _estimator(self, u: Floats, horizon: float) -> paths.Estimator:
        if horizon < math.inf:
            return paths.surplus(self.claims, self._waits, self.premium_rate, u, horizon)
        if self.loading <= 0:
            return paths.separately([paths.known(1.0)] * u.size)
        return paths.separately([self._scorer(x) if x < math.inf else paths.known(0.0) for x in u.tolist()])

    def _simulate(
        self, u: Floats, horizon: float, paths: int, rng: np.random.Generator, workers: batches.Workers
    ) -> tuple[Floats, Floats]:
        return batches.estimate(self._estimator(u, horizon), paths, rng, workers)

    def _path(self, u: float, horizon: float, rng: np.random.Generator) -> SurplusPath:
        waits, amounts = np.empty(0), np.empty(0)
        while waits.size < MOST_CLAIMS_ON_A_PATH:
            more = min(waits.size + 64, MOST_CLAIMS_ON_A_PATH - waits.size)
            waits = np.append(waits, self._waits._sample(more, rng))
            amounts = np.append(amounts, self.claims._sample(more, rng))
            times = np.cumsum(waits)
            after = u + self.premium_rate * times - np.cumsum(amounts)
            if (over := (times > horizon) | (after < 0)).any():
                n = over.argmax()
                corners = np.append(0, np.repeat(times[: n + 1], 2))
                surplus = np.append(u, np.column_stack([after + amounts, after])[: n + 1])
                if times[n] <= horizon:
                    return SurplusPath(corners, surplus)
                final = surplus[-3] + self.premium_rate * (horizon - corners[-3])
                return SurplusPath(np.append(corners[:-2], horizon), np.append(surplus[:-2], final))
        raise ValueError(f"horizon covers more than {MOST_CLAIMS_ON_A_PATH:,} claims, the limit for one path")


class SparreAndersen(Renewal):
    r"""The renewal model, in which the waits between claims have any law.

    `ruin_probability`, `severity` and `capital` are right to 1e-9 for phase-type claims over an infinite horizon.
    For other claims and for finite horizons they raise `ValueError`: use `simulate`.

    Parameters
    ----------
    claims, waits : law
        A ruinlib law or a non-negative `scipy.stats` distribution. The first claim comes after one full wait.
        SciPy's exponential law, and its gamma law with a whole shape, are recognised as phase-type.
    premium_rate : float
        The premium :math:`c` for one unit of time.

    Examples
    --------
    >>> from scipy import stats
    >>> from ruinlib import Exponential
    >>> model = SparreAndersen(Exponential(1), stats.erlang(2), premium_rate=1.2)
    >>> print(f"{model.ruin_probability(10):.7e}")
    2.4745393e-04
    """

    def __init__(self, claims: Any, waits: Any, premium_rate: float) -> None:
        self.claims, self.waits = claim_law(claims), as_law(waits, "waits")
        self.premium_rate = above("premium_rate", premium_rate)
        self.loading = loading_of(self.premium_rate * self.waits.mean, self.claims.mean)

    @property
    def _waits(self) -> ClaimLaw:
        return self.waits

    @cached_property
    def _safe(self) -> bool:
        """Whether the premium of the shortest wait covers the largest claim, so that ruin cannot happen."""
        shortest = (
            self.waits._rule[0][0] if self.waits._atomic else self.waits._table.sf.invert(np.array([1 - 1e-15]))[0]
        )
        return bool(self.claims._table.end <= self.premium_rate * shortest * (1 + 1e-14))

    def _lundberg(self, r: float) -> float:
        if self._safe:
            raise ValueError("no adjustment coefficient exists: each premium covers any claim, so ruin cannot happen")
        claims = self.claims._log_mgf(r)
        return (claims + self.waits._log_mgf(-self.premium_rate * r)) / r if claims < math.inf else claims

    @cached_property
    def _ladder(self) -> tuple[MatrixLaw, Floats, float, float]:
        law = self.claims._as_phase_type()
        if not isinstance(law, MatrixLaw):
            raise ValueError(
                f"the renewal model is exact only for phase-type claims, not {self.claims!r}; use simulate"
            )
        if law is not self.claims:
            return SparreAndersen(law, self.waits, self.premium_rate)._ladder
        root = self._root if self.loading > 0 else 0.0
        return law, *phase_type.renewal_ladder(law, self.waits, self.premium_rate, root)

    def _curve(self, horizon: float, deficit: float = math.inf) -> Curve:
        if horizon < math.inf:
            raise ValueError("the renewal model has no exact method for a finite horizon; use simulate")
        if self.loading <= 0 and deficit == math.inf and not self._safe:
            return constant(1.0)
        law, start, defect, error = self._ladder
        return phase_type.curve(law, start, defect, deficit, error)

    def _accuracy(self, horizon: float) -> float:
        return 1e-9

    def _estimator(self, u: Floats, horizon: float) -> paths.Estimator:
        if horizon == math.inf and self._safe:
            return paths.separately([paths.known(0.0)] * u.size)
        return super()._estimator(u, horizon)

    def _scorer(self, u: float) -> tuple[paths.Scorer, float]:
        try:
            return paths.tilted_walk(self.claims, self.waits, self.premium_rate, self._root, u)
        except ValueError:  # there is no adjustment coefficient to tilt by
            if self.claims._table.index <= 5 / 3:
                warn("with so heavy a tail the estimator has infinite variance, and its standard error is unreliable")
            return paths.roulette(self.claims, self.waits, self.premium_rate, u)

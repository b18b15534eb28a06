"""The renewal model: independent claims, separated by independent inter-arrival times."""

from __future__ import annotations

import math
from abc import abstractmethod
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ruinlib._checks import Floats, Values, above, reals, unwrap
from ruinlib.laws.base import ClaimLaw, require_mgf
from ruinlib.laws.numerics import Numerics
from ruinlib.laws.phase_type import Phases
from ruinlib.laws.scipy_law import as_law
from ruinlib.models.portfolio import constant
from ruinlib.models.process_model import ProcessModel
from ruinlib.numerics.roots import increasing_root
from ruinlib.solvers import Curve
from ruinlib.solvers.exact import phase_type
from ruinlib.solvers.galerkin.inversion import HORIZON_TIES
from ruinlib.solvers.simulation import guided, rare
from ruinlib.solvers.simulation.batches import Estimator, known

AMOUNT_ROUNDING = 1e-14  # two amounts that differ by a smaller share are taken to be equal
# For a mean claim. The search for R goes further only while the mgf of the inter-arrival times can be evaluated.
_FAR_ROOT = 1e9


def claim_law(claims: Any) -> ClaimLaw:
    law = as_law(claims, "claims")
    if law.mean == math.inf:
        raise ValueError(
            f"claims must have a finite mean, and {law!r} does not: no premium could cover them; "
            "to limit each claim, use ruinlib.layer(claims, limit=...)"
        )
    return law


def loading_of(premium: float, expected: float) -> float:
    """The loading, taking a premium within rounding of the expected claims to equal them."""
    loading = (premium - expected) / expected
    return loading if abs(loading) > AMOUNT_ROUNDING else 0.0


class HasAdjustmentCoefficient(ProcessModel):
    """The adjustment coefficient, which the classical, perturbed and Sparre Andersen models share."""

    @property
    def _claims(self) -> Numerics:
        """The claims, in the form that has the best solver."""
        return self.claims.numerics.phases or self.claims.numerics

    @abstractmethod
    def _lundberg(self, r: float) -> float:
        """A function that changes from negative to positive at the adjustment coefficient."""

    @cached_property
    def _root(self) -> float:
        if self.loading <= 0:
            raise ValueError(
                f"no adjustment coefficient exists at a loading of {self.loading:g}, where ultimate ruin is certain; "
                "increase the premium, or use ruin_probability with a horizon"
            )
        end, closed = self._claims.mgf_end
        if end == 0:
            raise ValueError(
                f"no adjustment coefficient exists: {self.claims!r} is heavy-tailed, so its moment generating "
                "function is infinite for every r > 0; use ruin_probability, or cap the claims"
            )
        if closed and self._lundberg(end) < 0:
            raise ValueError(
                f"no adjustment coefficient exists: the moment generating function of {self.claims!r} is finite "
                f"only up to r = {end:.6g}, which is too low for a root of Lundberg's equation at a loading of "
                f"{self.loading:g}; use ruin_probability"
            )
        root = increasing_root(self._lundberg, min(self.loading, 1) / self.claims.mean)
        self._require_mgf(root)
        return root

    def _require_mgf(self, r: float) -> None:
        """Raise if `_lundberg` depends on values that are too rare to evaluate."""
        if not self._claims.phases:
            require_mgf(self.claims, r)

    def adjustment_coefficient(self) -> float:
        """The adjustment coefficient: the R > 0 with :math:`E e^{R (X - c W)} = 1`.

        Here X is a claim, W is an inter-arrival time, and c is the premium rate. With Poisson arrivals of intensity λ
        and a Brownian term of volatility σ, the equation is λ(M(R) − 1) + σ²R²/2 = cR, where M is the moment generating
        function of a claim.

        Returns
        -------
        float
            The coefficient R, in the unit 1/money.

        Raises
        ------
        ValueError
            If it does not exist: when the loading is not positive, when the claims are heavy-tailed, or when their
            moment generating function becomes infinite before it reaches a solution.

        See Also
        --------
        lundberg_bound : The upper bound on ψ that R gives.

        References
        ----------
        Asmussen and Albrecher (2010), *Ruin Probabilities*.

        Examples
        --------
        >>> round(rl.CramerLundberg(rl.Exponential(1), loading=0.25).adjustment_coefficient(), 8)
        0.2
        """
        return self._root

    def lundberg_bound(self, u: ArrayLike) -> Values:
        r"""Lundberg's upper bound on the probability of ultimate ruin, :math:`\psi(u) \le e^{-Ru}`.

        Parameters
        ----------
        u : array_like
            The initial surplus.

        Returns
        -------
        float or ndarray
            The bound. It is 1 for u < 0.

        Raises
        ------
        ValueError
            If the adjustment coefficient does not exist.

        See Also
        --------
        adjustment_coefficient : The exponent R.

        References
        ----------
        Lundberg (1903), *I. Approximerad framställning af sannolikhetsfunktionen. II. Återförsäkring af
        kollektivrisker*.

        Examples
        --------
        >>> model = rl.CramerLundberg(rl.Exponential(1), loading=0.25)
        >>> round(model.lundberg_bound(5), 6), round(model.ruin_probability(5), 6)
        (0.367879, 0.294304)
        """
        return unwrap(np.exp(-self.adjustment_coefficient() * np.maximum(reals("u", u), 0)))


class SparreAndersen(HasAdjustmentCoefficient):
    """The renewal model: the inter-arrival times are independent, and have any distribution.

    Constant inter-arrival times, ``Empirical([1])``, give the model in discrete time. With aggregate claims as
    `claims`, that model checks for ruin once in each period. If both distributions have atoms, ψ has jumps.
    :doc:`Accuracy and limits <limits>` gives the accuracy of each result.

    Parameters
    ----------
    claims : distribution
        The claim size distribution. It must be non-negative, with a finite mean.
    waits : distribution
        The distribution of the inter-arrival times. The first claim occurs after one full inter-arrival time.
    premium_rate : float
        The premium c per unit of time.

    Raises
    ------
    ValueError
        If a distribution can be negative, if the mean claim is infinite, or if `premium_rate` is not positive.

    See Also
    --------
    CramerLundberg : The case of exponential inter-arrival times.

    Notes
    -----
    Phase-type claims have a faster and more accurate method. SciPy's exponential distribution, and its gamma
    distribution with an integer shape, are recognised as phase-type.

    References
    ----------
    Sparre Andersen (1957), *On the collective theory of risk in the case of contagion between the claims*, Transactions
    of the XVth International Congress of Actuaries.

    Examples
    --------
    >>> model = rl.SparreAndersen(rl.Exponential(1), stats.erlang(2), premium_rate=1.2)
    >>> print(f"{model.ruin_probability(10):.7e}")
    2.4745393e-04
    >>> model = rl.SparreAndersen(stats.lomax(3, scale=2), stats.erlang(2, scale=0.5), premium_rate=1.2)
    >>> model.ruin_probability([0, 3, 100]).round(7)
    array([0.7891659, 0.5259727, 0.0031707])
    """

    def __init__(self, claims: Any, waits: Any, premium_rate: float) -> None:
        self.claims, self.waits = claim_law(claims), as_law(waits, "waits")
        self.premium_rate = above("premium_rate", premium_rate)
        self.loading = loading_of(self.premium_rate * self.waits.mean, self.claims.mean)

    @cached_property
    def _safe(self) -> bool:
        """Whether the premium for the shortest inter-arrival time covers the largest claim, so ruin is impossible."""
        largest, shortest = self.claims.numerics.support[1], self.waits.numerics.support[0]
        return largest <= self.premium_rate * shortest * (1 + AMOUNT_ROUNDING)

    @property
    def _ruin_is_certain(self) -> bool:
        return self.loading <= 0 and not self._safe

    def _lundberg(self, r: float) -> float:
        if self._safe:
            raise ValueError("no adjustment coefficient exists: each premium covers any claim, so ruin cannot happen")
        if (claims := self._claims.log_mgf(r)) == math.inf:
            return claims
        both = claims + self.waits.numerics.log_mgf(-self.premium_rate * r)
        if both < 0 and r * self.claims.mean > _FAR_ROOT:
            require_mgf(self.waits, -self.premium_rate * r)
        return both / r

    def _require_mgf(self, r: float) -> None:
        if not self._claims.phases:
            self.claims.mgf(r)  # a closed form is enough, even beyond the end of the table
        require_mgf(self.waits, -self.premium_rate * r)

    @cached_property
    def _ladder(self) -> tuple[Phases, Floats, float, float]:
        law = self.claims.numerics.phases
        assert law is not None
        root = self._root if self.loading > 0 else 0.0
        return law, *phase_type.renewal_ladder(law, self.waits.numerics, self.premium_rate, root)

    def _solve(self, deficit: float) -> Curve:
        if self._safe:
            return constant(0.0)
        if self.claims.numerics.phases:
            # R may depend on inter-arrival times too rare to evaluate, and the general solver needs no R.
            with suppress(ValueError):
                law, start, defect, error = self._ladder
                return phase_type.curve(law, start, defect, deficit, error)
        return super()._solve(deficit)

    def _finite_curve(self, horizon: float) -> Curve:
        no_claim_comes = horizon * HORIZON_TIES < self.waits.numerics.support[0]
        return constant(0.0) if self._safe or no_claim_comes else super()._finite_curve(horizon)

    def _discounted_curve(self, discount: float) -> Curve:
        return constant(0.0) if self._safe else super()._discounted_curve(discount)

    def _accuracy(self, horizon: float) -> float:
        return 1e-9 if self.claims.numerics.phases and horizon == math.inf else super()._accuracy(horizon)

    def _score(self, u: float) -> Estimator:
        if self._safe:
            return known(0.0)
        try:
            # The tilted claims are drawn from the table, so a closed form is not enough.
            super()._require_mgf(self._root)
        except ValueError:  # there is no adjustment coefficient, or no tilted distribution to draw from
            return guided.estimator(self._process, u)
        return rare.tilted_walk(self._process, self._root, u) or guided.estimator(self._process, u)

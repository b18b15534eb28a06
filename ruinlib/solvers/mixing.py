r"""The expectation of a probability f over the distribution of a parameter Λ.

With the quantile function Q of Λ and the logistic function σ,

.. math:: E f(\Lambda) = \int_{-\infty}^\infty f(Q(\sigma(z))) \, \sigma(z) \sigma(-z) \, dz.

The parameter is in the user's unit. The error on each panel is estimated from the last Chebyshev coefficients, and a
panel is halved until that is within the tolerance. A discrete distribution is summed instead.
The book derives the method in "Ruin with uncertain parameters" and "Other transforms and mixtures".

References
----------
.. [decision2019] Gómez-Déniz, Sarabia and Calderín-Ojeda (2019), for the average. The quadrature is our own.
"""

import math
from collections.abc import Callable
from functools import reduce
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit

from ruinlib._checks import Floats
from ruinlib.laws.base import ClaimLaw
from ruinlib.laws.distribution import Distribution
from ruinlib.numerics.piecewise import LOBATTO, MEAN_WEIGHTS, TO_CHEBYSHEV

_EDGES = np.array([-27.0, -16, -8, -4, -2, 0, 2, 4, 8, 16, 27])  # in log-odds; 2e-12 is left out at each end
_MIXING_TOLERANCE = 2e-10  # on each panel
_MOST_MIXING_PANELS = 600
_MOST_PARAMETER_ATOMS = 100_000
_UNLISTED_MASS, _LEAST_MASS = 1e-12, 1e-15  # of all the atoms that are not listed, and of one that is
# Bounds on a parameter, within which a model can still be built from it.
_LEAST_PARAMETER, _LARGEST_PARAMETER = 1e-100, 1e100
_KINK_ERROR, _BESIDE_KINK = 1e-12, 2e-11  # in log-odds: an edge on each side of a kink stands clear of its error


class Parameter:
    """The distribution of a parameter, from ruinlib or SciPy: of either sign, continuous or discrete."""

    def __init__(self, law: Any) -> None:
        self.law = law if isinstance(law, ClaimLaw) else Distribution(law, "law")
        self.atoms = self._atoms()

    def _atoms(self) -> tuple[Floats, Floats] | None:
        if isinstance(self.law, ClaimLaw):
            if not self.law.numerics.table.sf.is_steps:
                return None
            values, masses = self.law.numerics.table.jumps
        elif self.law.discrete:
            values, masses = np.empty(0), np.empty(0)
            for batch, logs in self.law.atoms():
                values, masses = np.append(values, batch), np.append(masses, np.exp(logs))
                if masses.sum() > 1 - _UNLISTED_MASS or values.size > _MOST_PARAMETER_ATOMS:
                    break
        else:
            return None
        return values[masses > _LEAST_MASS], masses[masses > _LEAST_MASS]

    def quantile(self, log_odds: Floats) -> Floats:
        """The parameter at the given log-odds of its distribution function, strictly inside a continuous support."""
        if self.atoms is not None:
            values, masses = self.atoms
            return values[np.searchsorted(np.cumsum(masses)[:-1], expit(log_odds))]
        if isinstance(self.law, ClaimLaw):
            return np.maximum(self.law.numerics.table.sf.invert(expit(-log_odds)), _LEAST_PARAMETER * self.law.mean)
        low, high = self.law.support
        tail = expit(-np.abs(log_odds))
        values = np.where(log_odds < 0, self.law.ppf(tail), self.law.isf(tail))
        if np.isnan(values).any():
            raise ValueError(f"SciPy cannot compute the extreme quantiles of the mixing distribution, {self.law}")
        return np.clip(
            values,
            np.nextafter(low, high) if low else _LEAST_PARAMETER,
            min(np.nextafter(high, low), _LARGEST_PARAMETER),
        )

    def edges(self, profit: Callable[[float], float]) -> Floats:
        """Starting panels, with an edge wherever `profit` changes sign, since ψ has a kink there."""
        if self.atoms is not None:
            return _EDGES

        def at(log_odds: float) -> float:
            return math.atan(profit(float(self.quantile(np.array(log_odds)))))

        changes = np.flatnonzero(np.diff([at(z) > 0 for z in _EDGES]))
        kinks = [brentq(at, _EDGES[i], _EDGES[i + 1], xtol=_KINK_ERROR) for i in changes]
        return np.union1d(_EDGES, [kink + side for kink in kinks for side in (-_BESIDE_KINK, _BESIDE_KINK)])

    def expect(self, f: Callable[[float], tuple[Floats, Floats]], edges: Floats) -> tuple[Floats, Floats]:
        """The expectation of `f`, which returns probabilities and their errors, and the error of the result.

        In the log-odds of the quantile every distribution has the same smooth density. The rule includes the ends of
        each panel, so it cannot miss a steep layer beside a kink.
        """
        if self.atoms is not None:
            terms = (mass * np.array(f(float(value))) for value, mass in zip(*self.atoms))
            values, errors = reduce(np.add, terms)
            return values, errors + abs(1 - self.atoms[1].sum())
        total: Any = 0.0
        error: Any = 0.0
        panels = list(pairwise(edges))
        for done, (left, right) in enumerate(panels):  # the list grows as panels are halved
            log_odds = left + (right - left) * (1 + LOBATTO) / 2
            density = expit(log_odds) * expit(-log_odds) * (right - left) / 2
            values, errors = np.array([f(float(value)) for value in self.quantile(log_odds)]).transpose(1, 0, 2)
            weights = 2 * MEAN_WEIGHTS * density
            rule_error = np.abs(TO_CHEBYSHEV[-3:] * density @ values).max(axis=0)
            inherited = weights @ errors
            has_room = len(panels) < _MOST_MIXING_PANELS + done / 2
            if has_room and np.any(rule_error > _MIXING_TOLERANCE + inherited):
                middle = (left + right) / 2
                panels += [(left, middle), (middle, right)]
            else:
                total = total + weights @ values
                error = error + rule_error + inherited
        left_out = 2 * expit(edges[0])  # the probability beyond the two ends
        return total, error + left_out

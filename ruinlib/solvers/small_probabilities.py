r"""Relative accuracy for small probabilities, from a sequence of solutions that reach further and further out.

The first solution has an absolute accuracy. A value that it gives is accepted if it is not small, or if

.. math:: \text{error} \le \text{tolerance} \times \text{value}.

Any other value is taken from the first later solution that meets this. Those cost more, so each is computed only when
it is needed. Money is in the user's unit. A value that is smaller than its error has no correct digit, and becomes 0.
The book derives the method in "Other transforms and mixtures".

References
----------
The method is our own.
"""

import math
from abc import ABC, abstractmethod

import numpy as np

from ruinlib._checks import Floats, rounded_up, warn
from ruinlib.solvers import Curve, non_increasing

SMALL_PROBABILITY = 1e-3  # a larger one has enough digits from its absolute accuracy
LEAST_PROBABILITY_SOUGHT = 1e-100  # a smaller one is given as 0, unless its digits come at no further cost
TINY_PROBABILITY = 1e-12  # below this, fewer digits are promised, and a result of 0 comes without a warning
# Relative accuracies, of a small probability and of a tiny one.
SMALL_ACCURACY, SMALL_ACCURACY_WITH_ATOMS = 1e-6, 1e-4
TINY_ACCURACY = 1e-4
TINY_ACCURACY_IF_HEAVY = 1e-2  # on very wide panels errors fade more slowly than G, and only an asymptote is left
ABSOLUTE_ACCURACY = 1e-7  # a model itself warns of a larger error


class StagedCurve(ABC):
    """A `Curve` of G(u, `deficit`), with a relative accuracy where it is small. A subclass gives the stages."""

    def __init__(self, deficit: float, atomic: bool, heavy_tail: bool) -> None:
        self.deficit, self.heavy_tail = deficit, heavy_tail
        self._small_accuracy = SMALL_ACCURACY_WITH_ATOMS if atomic else SMALL_ACCURACY
        self._tiny_accuracy = TINY_ACCURACY_IF_HEAVY if heavy_tail else TINY_ACCURACY

    def tolerance_at(self, values: Floats) -> Floats:
        """The relative error that each of these small values may have."""
        return np.where(values < TINY_PROBABILITY, self._tiny_accuracy, self._small_accuracy)

    @abstractmethod
    def stage(self, number: int) -> Curve | None:
        """The solution with this number, from 0, or None if there is none. They are asked for in order."""

    def __call__(self, u: Floats) -> tuple[Floats, Floats]:
        values, errors = np.zeros(u.size), np.full(u.size, math.nan)
        wanted, number = np.arange(u.size), 0
        while wanted.size and (curve := self.stage(number)):
            new_values, new_errors = curve(u[wanted])
            better = ~(errors[wanted] <= new_errors)
            values[wanted[better]], errors[wanted[better]] = new_values[better], new_errors[better]
            wanted = wanted[self._needs_digits(values[wanted], errors[wanted])]
            number += 1

        # A value that is not sought comes with no warning, so it is kept only if it meets the tolerance.
        not_sought = values + errors < LEAST_PROBABILITY_SOUGHT
        largest_error = np.where(not_sought, self.tolerance_at(values), 1) * values
        noise = (errors > largest_error) & (values < SMALL_PROBABILITY)
        errors[noise] += np.abs(values[noise])
        values[noise] = 0
        return non_increasing(values, u) if self.deficit == math.inf else values, errors

    def with_warning(self, u: Floats) -> tuple[Floats, Floats]:
        """The same, with a warning if a small ruin probability misses its relative accuracy."""
        values, errors = self(u)
        missed = self._needs_digits(values, errors) & ((values > 0) | (errors > TINY_PROBABILITY))
        if self.deficit == math.inf and missed.any() and errors.max() <= ABSOLUTE_ACCURACY:
            self._warn(u[missed], values[missed], errors[missed])
        return values, errors

    def _needs_digits(self, values: Floats, errors: Floats) -> np.ndarray:
        in_range = (values < SMALL_PROBABILITY) & (np.abs(values) + errors >= LEAST_PROBABILITY_SOUGHT)
        return in_range & (errors > self.tolerance_at(values) * values)

    def _warn(self, u: Floats, values: Floats, errors: Floats) -> None:
        """Say what was reached at the initial surplus with the largest relative error."""
        with np.errstate(divide="ignore"):
            worst = (errors / values).argmax()
        if values[worst]:
            reached = f"is accurate to about {rounded_up(errors[worst] / values[worst])} relative"
            reached += f", not the {self.tolerance_at(values)[worst]:.0e} that is usual for this model"
        else:
            reached = f"is known only to be below about {rounded_up(errors[worst])}, and is given as 0"
        warn(f"the ruin probability at u = {u[worst]:.6g} {reached}")


def reporting(curve: Curve) -> Curve:
    """The `curve` for values that go to the user. Those that a search or an average only tries need no warning."""
    return curve.with_warning if isinstance(curve, StagedCurve) else curve

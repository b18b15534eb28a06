r"""From the Laplace transform of the time of ruin to the probability of ruin by a horizon.

Let :math:`\phi_\delta(u) = E[e^{-\delta \tau}; \tau < \infty]`. A Fourier series of period 2T gives

.. math:: \psi(u, T) \approx \frac{1}{2T} \sum_k w_k \, e^{\delta_k T} \, \frac{\phi_{\delta_k}(u)}{\delta_k},
          \qquad \delta_k = \frac{A + 2 \pi i k}{2T}.

The weights w fall smoothly from 1 to 0, as in Euler's method. If every inter-arrival time is a multiple of one step Δ,
so is τ. Then :math:`(1 - e^{-\delta \Delta}) / \Delta` takes the place of the divisor δ. The series is finite.

Time is in the user's unit. The error is estimated by the difference from two shorter series. That difference is taken
over k ≥ 0 only, as a complex number: its real part would be 0 at a jump of ψ, where every series gives the midpoint.
The book derives the method in "Laplace inversion in time".

References
----------
The Fourier series with damping is a standard method. The weights and the error estimate are our own.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import erfc

from ruinlib._checks import Floats
from ruinlib.laws.numerics import Numerics
from ruinlib.numerics.fourier import Complexes
from ruinlib.numerics.multiples import common_step

HORIZON_DAMPING = 20.0  # A. Later periods leak exp(−A) = 2e-9 into the result, and rounding is multiplied by exp(A / 2)
FIRST_TIME_TERMS = 64
HORIZON_TIES = 1 + 1e-10  # a claim that comes within this factor of the horizon counts, as in the simulation
_SHORTER = 0.75, 0.5  # the lengths of the two shorter series, as shares of the whole
_LEAST_TAPER, _TAPER_STEEPNESS = 32, 9.5  # terms. The ends of the taper and its ringing then both leave about 1e-10
_SEEN_SHARE = 0.7  # of the terms. A ripple of a higher frequency hardly shows in the difference of the series
_BAND_SAFETY_FACTOR = 3  # the error is 2.3 times the difference at a jump, and less at a kink
_FAST_CONVERGENCE = 10  # if the second difference is this much smaller than the first, it alone measures the error
_MOST_TIME_STEPS = 1e6  # in a mean inter-arrival time. The jumps of ψ on a finer lattice are negligible


class TimeWeights(NamedTuple):
    """The discounts δ at which to solve, and the weights of the solutions in the result."""

    discounts: Complexes
    weights: Complexes  #: The result is the real part of the weighted sum.
    differences: Complexes  #: Two rows: the change in the weights from the shortest series to the next, and on.
    density: Complexes  #: The weights that give the density of the time of ruin.
    highest_seen: float  #: The highest frequency in time that `differences` can see.

    def errors(self, solutions: Complexes) -> Floats:
        """The error of the series on each panel. The axes of the `solutions` are δ, the panel and the term."""
        first, second = np.abs(np.tensordot(self.differences, solutions, axes=1)).sum(axis=-1)
        return _BAND_SAFETY_FACTOR * np.minimum(first + second, _FAST_CONVERGENCE * second)


def one_discount(discount: float) -> TimeWeights:
    """The transform itself, with no inversion."""
    return TimeWeights(np.array([discount]), np.ones(1), np.zeros((2, 1)), np.zeros(1), math.inf)


def to_horizon(horizon: float, step: float, terms: int) -> TimeWeights:
    """At most this many `terms` of the series for ψ by the `horizon`. Ruin comes only at multiples of a `step` > 0."""
    steps = whole_steps(horizon, step) if step else math.inf
    time = steps * step if step else horizon
    period = 2 * max(time, step)
    complete = max(steps, 1) < terms
    if complete:
        terms = int(max(steps, 1)) + 1

    discounts = (HORIZON_DAMPING + 2j * np.pi * np.arange(terms)) / period
    divisors = -np.expm1(-discounts * step) / step if step else discounts
    weights = 2 * np.exp(discounts * time) / (period * divisors)  # each term represents its conjugate too
    weights[0] /= 2
    weights *= -math.expm1(-HORIZON_DAMPING)  # which cancels the leak, if ψ does not grow after the horizon
    if complete:
        weights[-1] /= 2  # the last term is its own conjugate, like the first
        return TimeWeights(discounts, weights, np.zeros((2, terms)), weights * divisors, math.inf)

    whole, shorter, shortest = (weights * _taper(terms, share * terms) for share in (1, *_SHORTER))
    differences = np.array([shorter - shortest, whole - shorter])
    return TimeWeights(discounts, whole, differences, shortest * divisors, _SEEN_SHARE * float(discounts[-1].imag))


def whole_steps(horizon: float, step: float) -> float:
    """The number of steps that are complete by the `horizon`."""
    return float(np.floor(horizon / step * HORIZON_TIES))


def time_step(waits: Numerics) -> float:
    """The longest time of which every inter-arrival time is a multiple, or 0 if there is none."""
    if not waits.table.sf.is_steps:
        return 0.0
    times = waits.table.jumps[0]
    times = times[times > 0]
    return common_step(times, least=min(waits.mean, times[-1]) / _MOST_TIME_STEPS)


def _taper(terms: int, length: float) -> Floats:
    """Weights that fall from 1 to 0 over the second half of the first `length` terms, or over more if those are few."""
    falling = max(length / 2, _LEAST_TAPER)
    return erfc(_TAPER_STEEPNESS * ((np.arange(terms) - length) / falling + 0.5)) / 2

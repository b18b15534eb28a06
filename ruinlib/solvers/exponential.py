r"""Exponential claims of mean 1, over any horizon.

ψ(u, T) is the chance that the work in an M/M/1 queue, started empty, exceeds u at time T. The queue's length has
:math:`P(Q \ge n) = P(D \ge n) + q^n P(D < -n)`, where :math:`q = 1/(1 + \theta)` and D is the difference of two
Poisson counts, with means the expected claims and the premium. Every term is positive, so nothing cancels.
"""

import math
from functools import cache

import numpy as np
from scipy.signal import convolve, lfilter
from scipy.special import gammaincc, gammaln, xlogy

from ruinlib._checks import Floats
from ruinlib.solvers import Curve
from ruinlib.solvers.kernel import kernel_sum

MOST_CLAIMS = 1e7
# A Poisson count passes one whose mean has a root greater by m with a chance below exp(−m²), by Chernoff's bound.
SURE, UNDERFLOW = 9, 40  # margins m at which that chance is lost beside 1, and is 0 in double precision
MOST_DIRECT = 10_000  # terms of a convolution that is done directly, which keeps the digits of its tails
LEFT_OUT, ROUNDING = 1e-30, 1e-15  # the error from the ends of the Poisson laws, and the relative one for each claim


def ultimate(loading: float, u: Floats) -> Floats:
    """ψ(u) over an infinite horizon."""
    return np.exp(-u * (loading / (1 + loading))) / (1 + loading) if loading > 0 else np.ones(u.shape)


def finite_horizon(loading: float, claims: float, premium: float) -> Curve:
    """ψ(u, T), given the expected number of `claims` and the `premium` earned by T."""

    @cache
    def queue() -> tuple[Floats, Floats]:
        """Values of n − 1, and P(Q ≥ n) at each."""
        if claims > MOST_CLAIMS:
            raise ValueError(f"horizon covers {claims:.3g} expected claims, and the limit is {MOST_CLAIMS:,.0f}")
        (fewest, ups), (least, downs) = _poisson(claims), _poisson(premium)
        mass = convolve(ups, downs[::-1], method="direct" if ups.size < MOST_DIRECT else "fft")
        values = fewest - (least + downs.size - 1) + np.arange(mass.size)
        n = np.arange(max(values[0], 1), max(values[-1], -values[0]) + 1)
        place = np.minimum(n - values[0], mass.size)
        tail = np.append(np.cumsum(mass[::-1])[::-1], 0)[place]
        if loading > 0:
            below = np.append(0, np.cumsum(mass))[np.clip(-n - values[0], 0, mass.size)]
            return n - 1, tail + (1 + loading) ** -n.astype(float) * below
        ratio = premium / claims  # q^n P(D = −m) = q^(n − m) P(D = m) avoids a huge power of q
        return n - 1, tail + np.append(lfilter([0, ratio], [1, -ratio], mass[::-1])[::-1], 0)[place]

    def evaluate(u: Floats) -> tuple[Floats, Floats]:
        if math.sqrt(premium) - math.sqrt(claims) > SURE:  # there is no ruin after T
            return ultimate(loading, u), np.zeros(u.size)
        margin = np.sqrt(premium + u) - math.sqrt(claims)
        values, unsure = (margin < -SURE).astype(float), (margin >= -SURE) & (margin < UNDERFLOW)
        if unsure.any():  # the work exceeds u if fewer than Q customers can be served in that time
            k, tail = queue()
            log_factorials = gammaln(k + 1)[:, None]
            values[unsure] = kernel_sum(lambda u, k: np.exp(xlogy(k, u) - u - log_factorials), u[unsure], k, tail)
            values[unsure] += gammaincc(k[0], u[unsure]) if k[0] else 0
        return values, LEFT_OUT + ROUNDING * np.minimum(u, claims) * values * unsure

    return evaluate


def _poisson(mean: float) -> tuple[int, Floats]:
    """The first count, and the probabilities from there on, that hold all but 1e-35 of a Poisson law."""
    mode, reach = int(mean), int(13 * math.sqrt(mean) + 60)  # by Bernstein's inequality
    first = max(mode - reach, 0)
    below = np.cumprod(np.arange(mode, first, -1) / mean)[::-1]
    masses = np.concatenate([below, [1.0], np.cumprod(mean / np.arange(mode + 1, mode + reach))])
    return first, masses / masses.sum()

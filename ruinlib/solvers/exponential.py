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

MOST_CLAIMS = 1e7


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
        mass = convolve(ups, downs[::-1], method="direct" if ups.size < 10_000 else "fft")
        values = fewest - (least + downs.size - 1) + np.arange(mass.size)
        n = np.arange(max(values[0], 1), max(values[-1], -values[0]) + 1)
        tail = np.append(np.cumsum(mass[::-1])[::-1], 0)[np.minimum(n - values[0], mass.size)]
        if loading > 0:
            return n - 1, tail + (1 + loading) ** -n.astype(float) * np.append(0, np.cumsum(mass))[
                np.clip(-n - values[0], 0, mass.size)
            ]
        ratio = premium / claims  # q^n P(D = −m) = q^(n − m) P(D = m) avoids a huge power of q
        reflected = np.append(lfilter([0, ratio], [1, -ratio], mass[::-1])[::-1], 0)
        return n - 1, tail + reflected[np.minimum(n - values[0], mass.size)]

    def evaluate(u: Floats) -> tuple[Floats, Floats]:
        if math.sqrt(premium) - math.sqrt(claims) > 9:  # by Chernoff's bound, later ruin has a chance below e^−81
            return ultimate(loading, u), np.zeros(u.size)
        margin = np.sqrt(premium + u) - math.sqrt(claims)
        values, open_ = (margin < -9).astype(float), np.flatnonzero((margin >= -9) & (margin < 40))
        if open_.size:
            k, tail = queue()
            for part in np.array_split(open_, 1 + open_.size * k.size // 2**20):
                x = u[part, None]
                values[part] = np.exp(xlogy(k, x) - x - gammaln(k + 1)) @ tail + (
                    gammaincc(k[0], u[part]) if k[0] else 0
                )
        return values, 1e-30 + 1e-15 * np.minimum(u, claims) * values * (margin >= -9)

    return evaluate


def _poisson(mean: float) -> tuple[int, Floats]:
    """The first count, and the probabilities from there on, that hold all but 1e-35 of a Poisson law."""
    mode, reach = int(mean), int(13 * math.sqrt(mean) + 60)
    first = max(mode - reach, 0)
    below = np.cumprod(np.arange(mode, first, -1) / mean)[::-1]
    masses = np.concatenate([below, [1.0], np.cumprod(mean / np.arange(mode + 1, mode + reach))])
    return first, masses / masses.sum()

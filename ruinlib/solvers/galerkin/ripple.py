r"""The size of a ripple in ψ(u, T) that is too fine for the mesh or for the series in time.

Claims on or near a lattice put a ripple in ψ as a function of u + cT. Nearly constant inter-arrival times put one in it
as a function of T. Two approximations that both step over such a ripple agree, so their difference does not show it.
It shows in the characteristic function of a claim or an inter-arrival time, which returns to near 1 at the frequency ω
of the ripple. After n claims, the ripple is smaller by the factor

.. math:: |E e^{i \omega S}| \approx \exp(-n (1 - \operatorname{Re} E e^{i \omega X})).

Money and time are in the user's units. The result is a cautious estimate of the error, not a bound.
The book derives the method in "Laplace inversion in time".

References
----------
The method is our own.
"""

import math

import numpy as np

from ruinlib._checks import Floats
from ruinlib.laws.numerics import Numerics
from ruinlib.numerics.fourier import CELL_TERMS, Cells, Complexes
from ruinlib.solvers.process import SurplusProcess

_SPECTRUM_CELLS = 2**13
_MOST_COUNTED = 1e4  # claims. With more, the frequencies would be too close together to reach far enough
_SAWTOOTH_INTEGRAL = (
    0.4  # the ripple in spans, for a unit density. Claims of one size give 0.16, and this adds a margin
)
_RADIANS_IN_A_PANEL = 12  # of a ripple that the polynomials still follow


class Ripple:
    """The ripples of a `process` at a `horizon`. Ruin comes only at multiples of the `time_step`, if that is not 0."""

    def __init__(self, process: SurplusProcess, horizon: float, time_step: float) -> None:
        self.process = process
        self.in_time = _of_waits(process.states[0].waits, horizon, time_step)
        self.in_money = _of_claims(process, horizon)

    def unseen(self, edges: Floats, highest_seen: float) -> tuple[Floats, Floats]:
        """For each panel, the ripple that it misses, and that which the series in time misses.

        Both are times, which the density of the time of ruin turns into probabilities.
        """
        speeds = self.process.premium_rates.max() + self.process.interest * edges[:-1]
        by_mesh = _largest_above(*self.in_money, _RADIANS_IN_A_PANEL / np.diff(edges))
        by_series = _largest_above(*self.in_money, highest_seen / speeds)
        return by_mesh, by_series + _largest_above(*self.in_time, np.array([highest_seen]))


def _of_waits(waits: Numerics, horizon: float, time_step: float) -> tuple[Floats, Floats]:
    """Frequencies in time, and the size of the ripple at each."""
    if waits.mean == math.inf or (waits.phases and waits.phases.chain.size == 1):
        return np.zeros(0), np.zeros(0)
    count = min(horizon / waits.mean, _MOST_COUNTED)
    frequencies = _frequencies(waits.mean, count)
    distances = 1 - _characteristic(waits, frequencies).real
    sizes = 2 * np.pi / frequencies * _strength(distances, max(count, 1) * distances)  # one whole step
    return frequencies, sizes * (frequencies * time_step < 1.01 * np.pi)  # higher ones are those of the lattice itself


def _of_claims(process: SurplusProcess, horizon: float) -> tuple[Floats, Floats]:
    """Frequencies in money, and the size of the ripple at each, in the state that keeps it best."""
    mean_claim = float(process.mean_claims.max())
    counts = np.minimum(horizon / process.mean_waits, _MOST_COUNTED)
    frequencies = _frequencies(mean_claim, counts.max())
    strengths = np.zeros(frequencies.size)
    for state, count in zip(process.states, counts):
        values = _characteristic(state.claims, frequencies)
        distances = 1 - values.real
        # The phase of the values matters only as far as the number of claims is random.
        dispersion = min(state.waits.moment(2) / state.waits.mean**2 - 1, 1) if count else 1.0
        depths = count * (1 - np.abs(values) + dispersion * (np.abs(values) - values.real))
        depths = _with_interest(depths, process.interest * horizon)
        depths += np.minimum(process.volatility * frequencies * math.sqrt(horizon), _MOST_COUNTED) ** 2 / 2
        strengths = np.maximum(strengths, _strength(distances, depths))
    spans = 2 * np.pi / frequencies
    sizes = _SAWTOOTH_INTEGRAL * spans / process.premium_rates.min() * np.minimum(spans / process.mean_claims.min(), 1)
    return frequencies, sizes * strengths


def _frequencies(mean: float, count: float) -> Floats:
    """Equally spaced frequencies. A return to 1 is about 1 / √count wide, and must not be stepped over."""
    period = (10 * math.sqrt(count) + 20) * mean
    return np.arange(1.0, _SPECTRUM_CELLS * 3 // 8) * (
        2 * np.pi / period
    )  # the top quarter of a spectrum is less exact


def _characteristic(law: Numerics, frequencies: Floats) -> Complexes:
    """E exp(−iωX). A value beyond one period of the lowest frequency counts as if it were on every lattice."""
    table, width = law.table, 2 * np.pi / frequencies[0] / _SPECTRUM_CELLS
    cells = Cells(np.array([width]), _SPECTRUM_CELLS, table.sf.edges, nodes=5)
    spectrum = cells.fourier(table.survival(cells.x), _SPECTRUM_CELLS, CELL_TERMS)[0, 1 : frequencies.size + 1]
    return 1 - 1j * frequencies * spectrum


def _with_interest(depths: Floats, exponent: float) -> Floats:
    """Interest stretches each claim by a factor up to exp(`exponent`), so average over that range of frequencies."""
    first = np.arange(depths.size)
    last = np.minimum((first + 1) * math.exp(min(exponent, 1)), depths.size).astype(int)
    sums = np.append(0, np.cumsum(depths))
    return (sums[last] - sums[first]) / (last - first)


def _strength(distances: Floats, depths: Floats) -> Floats:
    """exp(−depth), with a margin, where the `distances` of the characteristic function from 1 have fallen again."""
    has_returned = distances < np.maximum.accumulate(distances) / 2
    return np.where(has_returned, np.exp(-np.maximum(depths, 0) / 2), 0.0)


def _largest_above(frequencies: Floats, sizes: Floats, limits: Floats) -> Floats:
    """The largest of the `sizes` at a frequency above each of the `limits`."""
    return np.append(np.maximum.accumulate(sizes[::-1])[::-1], 0.0)[frequencies.searchsorted(limits)]

r"""The probability of ruin within a finite horizon, for any claim law.

Money is counted in mean claims and time in expected claims. Write :math:`g(s) = s \bar H^*(s)` and
:math:`\kappa(s) = s (\theta + g(s))`. The transform of ψ(u, T) in both arguments is

.. math:: \psi^{**}(s, \delta) = \frac{g(s) - g(\rho)}{\delta (\kappa(s) - \delta)}, \qquad \kappa(\rho) = \delta,

with ρ in the right half-plane. It is inverted in T by one filtered Fourier series, and in u by another.
"""

import math
from functools import cached_property

import numpy as np

from ruinlib._checks import Floats
from ruinlib.laws.base import ClaimLaw
from ruinlib.solvers.fourier import Cells, Complexes, synthesize, taper
from ruinlib.solvers.inversion import DAMPING, FIRST_SIZE, Band, Inversion
from ruinlib.solvers.roots import laplace_root

MOST_CLAIMS = 1e5
TOLERANCE = 2e-6  # for each of the two series
_TIME_DAMPING, _FIRST_TERMS, _MOST_WORK = 24.0, 128, 2**29


class FiniteHorizon(Inversion):
    """ψ(u, T), where `claims` is the expected number of claims by T."""

    def __init__(self, law: ClaimLaw, loading: float, claims: float) -> None:
        if claims > MOST_CLAIMS:
            raise ValueError(
                f"horizon covers {claims:.3g} expected claims, and the limit is {MOST_CLAIMS:,.0f}; "
                "the ultimate probability (horizon=math.inf) is an upper bound"
            )
        super().__init__(law, loading)
        self.claims = max(claims, 1e-30)
        self.root = laplace_root(law, loading, _TIME_DAMPING / (4 * self.claims))
        self._series: dict[int, tuple[Complexes, Complexes, Complexes]] = {}
        self._bands: dict[tuple[float, int, int], Band] = {}

    def solve(self, top: float, u: Floats, ladder: Floats) -> tuple[Floats, Floats]:
        return self._refine(top, u, ladder, FIRST_SIZE, _FIRST_TERMS)

    def _to_see_ripple(self, top: float) -> tuple[int, int]:
        """The lengths of series that resolve the `_revival`."""
        size, terms = 8 * self._revival * top, 4 * self._revival * (1 + self.loading) * self.claims
        return 1 << int(size).bit_length(), 1 << int(terms).bit_length()

    def _affordable(self, size: int, terms: int) -> bool:
        return size <= 2**18 and terms <= 2**16 and size * terms <= _MOST_WORK

    def _refine(self, top: float, u: Floats, ladder: Floats, size: int, terms: int) -> tuple[Floats, Floats]:
        if (top, size, terms) not in self._bands:
            self._bands[top, size, terms] = self._band(top, size, terms)
        values, (in_money, in_time, unseen) = self._bands[top, size, terms](u, ladder)
        errors, needed = in_money + in_time + unseen, np.maximum(self._to_see_ripple(top), (size, terms)).tolist()
        rippled = (unseen > 2 * TOLERANCE) & self._affordable(*needed)
        if rippled.any():
            values[rippled], errors[rippled] = self._refine(top, u[rippled], ladder[rippled], *needed)
        for more_size, more_terms in (2, 1), (1, 2), (2, 2):
            rough = (
                ~rippled & ((in_money > TOLERANCE) == (more_size == 2)) & ((in_time > TOLERANCE) == (more_terms == 2))
            )
            finer = size * more_size, terms * more_terms
            if rough.any() and self._affordable(*finer):
                values[rough], errors[rough] = self._refine(top, u[rough], ladder[rough], *finer)
        return values, errors

    def _band(self, top: float, size: int, terms: int) -> Band:
        discounts, weights, g_root = self._time_series(terms)
        period, q = 4 * top, 1 / (1 + self.loading)
        shift = (DAMPING + 2 * (abs(self.root * period - DAMPING) < 0.5)) / period
        cells = Cells(period / size, size, self.ladder.breaks, self.order)
        tail = cells.fourier(self.ladder.within(cells.x) * np.exp(-shift * cells.x), size)
        s = shift + 2j * np.pi / period * np.arange(size // 2)
        g, columns = s * tail, np.hstack([weights, weights * g_root[:, None]])
        parts = np.array_split(s * (self.loading + g), 1 + size * terms // 2**17)
        sums = np.concatenate([np.reciprocal(kappa[:, None] - discounts) @ columns for kappa in parts]).T
        kinks = q * (np.array([1, 1, 1, 0]) - q * ((1 - g_root) @ weights).real)  # q (1 − ψ(0, T)), and its slope
        spectra = g * sums[:4] - sums[4:] - kinks[:, None] * tail
        rows = synthesize(np.vstack([spectra * taper(size // 2), spectra[0] * taper(size // 2, 0.5)]), period)
        u = np.linspace(top / 4, top, rows.shape[1])
        rows *= np.exp(shift * u)
        whole = rows[:4] + np.outer(kinks, self.ladder(u))
        in_money, in_time = np.abs(rows[4] - rows[0]), np.abs(whole[1:3] - whole[0]).max(axis=0)
        if not self.law._smooth:
            in_money += abs(kinks[0]) * self.ripple(top, tail, shift, 0.0)
        unseen = np.zeros(u.size)
        if np.any(np.less((size, terms), self._to_see_ripple(top))):
            span = 2 * math.pi / self._revival  # the density of the time of ruin is a sawtooth of this period
            unseen = 0.15 * span * q * min(1, span) * whole[3]
        return Band.from_grid(top, rows[0], np.array([in_money, in_time, unseen]), 0.0, kinks[0])

    def _time_series(self, terms: int) -> tuple[Complexes, Complexes, Complexes]:
        """The δ of the series in time, four columns of weights, and g(ρ) at each δ.

        The columns give ψ under the full taper and two shorter ones, and the density of the time of ruin.
        """
        if terms not in self._series:
            discounts = (_TIME_DAMPING + 2j * np.pi * np.arange(terms)) / (4 * self.claims)
            tapers = np.array([taper(terms, share) for share in (1.0, 0.7, 0.5)] + [taper(terms) * discounts]).T
            weights = tapers * (np.exp(discounts * self.claims) / (4 * self.claims * discounts))[:, None]
            halves = discounts, weights, self._g_at_roots(discounts)
            first, second, third = (np.concatenate([half, half[1:].conj()]) for half in halves)
            self._series[terms] = first, second, third
        return self._series[terms]

    def _g_at_roots(self, discounts: Complexes) -> Complexes:
        """Solve κ(ρ) = δ by Newton's method, or by a contraction wherever that would leave the disc that holds ρ."""
        c = 1 + self.loading
        centres = (discounts + 1) / c
        width = 2 / (abs(centres[-1]) + 1 / c)
        reach = min(34 / self.root, self.ladder.edges[-1] if self.law._table.index == math.inf else math.inf)
        reach = min(reach, *self.ladder.edges[self.ladder(self.ladder.edges) < 1e-18][:1], math.inf)
        cells = Cells(width, math.ceil(reach / width), self.ladder.breaks, self.order)
        ladder = self.ladder.within(cells.x)
        transform, slope = cells.laplace(ladder), cells.laplace(-cells.x * ladder)
        roots, g, active = centres.copy(), np.zeros_like(centres), np.arange(centres.size)
        last = np.full(centres.size, math.inf)
        for _ in range(200):
            rho = roots[active]
            g[active] = rho * transform(rho)
            miss = rho * (self.loading + g[active]) - discounts[active]
            newton = rho - miss / (self.loading + 2 * g[active] + rho**2 * slope(rho))
            safe = (newton.real > 0.9 * self.root) & (
                np.abs(newton - centres[active]) * c < 1.01 + 1e-6 * c * np.abs(rho)
            )
            roots[active] = np.where(safe, newton, rho - miss / c)
            error = np.abs(miss / rho) / (c + 1)
            going = (error > 1e-14) & ((error > 1e-9) | (error < last / 4))  # stop where rounding takes over
            active, last = active[going], error[going]
            if not active.size:
                return g
        raise ValueError("the finite-horizon solver did not converge for this law; use simulate")

    @cached_property
    def _revival(self) -> float:
        """The frequency of the ripple that claims on or near a lattice put in ψ, or 0 if there is none.

        A short series steps over such a ripple without noticing. It shows as a revival of the characteristic
        function of the total claims.
        """
        size, period, table = 2**14, 10 * math.sqrt(self.claims) + 20, self.law._table
        cells = Cells(period / size, size, self.ladder.breaks, self.order)
        sf = table.sf.within(cells.x * self.law.mean)
        frequencies = 2 * np.pi / period * np.arange(size * 3 // 8)
        spectrum = cells.fourier(sf * (cells.x * self.law.mean < table.end), size)[: frequencies.size]
        depth = -self.claims * frequencies * spectrum.imag
        revived = np.flatnonzero((depth < 8) & (np.maximum.accumulate(depth) > depth + 4))
        return float(frequencies[revived[0]]) if revived.size else 0.0

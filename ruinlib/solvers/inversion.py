r"""ψ and G for any claim law, by inverting their Laplace transforms.

Money is counted in mean claims. With :math:`\bar H` the tail of a ladder height and a star for the transform,

.. math:: \psi^*(s) = \frac{\bar H^*(s)}{\theta + s \bar H^*(s)}.

The capitals are sorted into bands, each four times as long as the last, and one Fourier series serves a band. Its
length doubles until halving it no longer changes the answer. The kinks that atoms put in ψ are a known multiple of
:math:`\bar H`, which is taken out before the inversion and put back exactly.
"""

import math
from dataclasses import dataclass

import numpy as np

from ruinlib._checks import Floats
from ruinlib.laws.base import ClaimLaw
from ruinlib.laws.piecewise import Piecewise
from ruinlib.solvers.fourier import Cells, Complexes, synthesize, taper
from ruinlib.solvers.roots import laplace_root

DAMPING = 28.0  # the next period of the series leaks exp(−28) into this one
FIRST_SIZE, LAST_SIZE = 2**10, 2**19
_TO_POWERS = np.linalg.inv(np.vander(np.linspace(-1, 1, 9), increasing=True))


@dataclass(frozen=True)
class Band:
    r"""A function on one band: :math:`e^{-\text{tilt}\, u}` times `smooth`, plus `kink` times :math:`\bar H`.

    `errors` has one row for each source of error, and one column for each panel of `smooth`.
    """

    smooth: Piecewise
    errors: Floats
    tilt: float
    kink: float

    @classmethod
    def from_grid(cls, top: float, values: Floats, errors: Floats, tilt: float, kink: float) -> "Band":
        """Interpolate values at equally spaced points, and spread each error over its neighbours."""
        panels = np.vstack([values[:-1].reshape(-1, 8).T, values[8::8]])
        middle = panels[4]
        powers = _TO_POWERS @ (panels - middle)
        powers[0] += middle
        errors = np.abs(errors[:, :-1]).reshape(len(errors), -1, 8).max(axis=2)
        for _ in range(2):
            errors[:, 1:] = np.maximum(errors[:, 1:], errors[:, :-1])
            errors[:, :-1] = np.maximum(errors[:, 1:], errors[:, :-1])
        return cls(Piecewise(np.linspace(top / 4, top, middle.size + 1), powers), errors, tilt, kink)

    def __call__(self, u: Floats, ladder: Floats) -> tuple[Floats, Floats]:
        panel, fading = np.searchsorted(self.smooth.edges[1:-1], u, side="right"), np.exp(-self.tilt * u)
        return self.smooth(u) * fading + self.kink * ladder, self.errors[:, panel] * fading


class Inversion:
    """What the ultimate and the finite-horizon solvers share: the bands, and the ladder's transform on each."""

    def __init__(self, law: ClaimLaw, loading: float) -> None:
        self.law, self.loading, self.ladder = law, loading, law._table.ladder
        self.order = 5 if law._table.sf.is_steps else 8

    def __call__(self, u: Floats) -> tuple[Floats, Floats]:
        with np.errstate(over="ignore"):
            u = np.clip(u / self.law.mean, 1e-14, 1e100)
        tops = 4.0 ** np.ceil(np.log2(u) / 2)
        values, errors, ladder = np.empty(u.size), np.empty(u.size), self.ladder(u)
        for top in np.unique(tops):
            here = tops == top
            values[here], errors[here] = self.solve(float(top), u[here], ladder[here])
        end, index = self.ladder.edges[-1], self.law._table.index
        if index < math.inf and (beyond := u > end).any():  # the table has ended, and a power tail has not
            errors[beyond] += ladder[beyond] / max(abs(self.loading), 1e-16)
            values[beyond] *= (u[beyond] / end) ** (1 - index) if self.loading > 0 else 1
        return values, errors

    def solve(self, top: float, u: Floats, ladder: Floats) -> tuple[Floats, Floats]:
        """Values and errors at capitals in the band that ends at `top`, given the ladder's tail at each."""
        raise NotImplementedError

    def ripple(self, top: float, spectrum: Complexes, shift: float, rate: float) -> Floats:
        """An estimate of structure too fine for the series to see at all, such as that of claims on a lattice.

        Two lengths of series would agree in missing it. But it shows in the ladder's tail, which is known exactly.
        """
        seen = synthesize(spectrum * taper(spectrum.size), 4 * top)
        u = np.linspace(top / 4, top, seen.size)
        with np.errstate(divide="ignore"):
            exact = np.exp(np.log(np.maximum(self.ladder(u), 0)) + rate * u)
        return np.abs(exact - seen * np.exp((shift + rate) * u)) * min(1, 2 * top / spectrum.size)


class Ultimate(Inversion):
    r"""G(u, `deficit`) over an infinite horizon, which is ψ(u) for an infinite deficit.

    With :math:`D(u) = \bar H(u) - \bar H(u + y)`, and ρ the largest root of :math:`s (\theta + s \bar H^*(s))`,

    .. math:: G^*(s, y) = \frac{s D^*(s) - \rho D^*(\rho)}{s (\theta + s \bar H^*(s))}.
    """

    def __init__(self, law: ClaimLaw, loading: float, deficit: float, tolerance: float | None = None) -> None:
        super().__init__(law, loading)
        self.deficit = deficit / law.mean
        self.tolerance = tolerance or (4e-8 if law._atomic else 2e-10)
        # Sums of atoms make a ripple that `ripple` does not cover. It is below 3e-8 if a series this long misses it.
        self.first_size = 8 * FIRST_SIZE if law._atomic and self.tolerance < 1e-6 else FIRST_SIZE
        self.relative = 1e-7 if law._smooth and loading > 0 else math.inf
        self.breaks = self.ladder.breaks
        if self.deficit < math.inf:
            self.breaks = np.union1d(self.breaks, np.maximum(self.breaks - self.deficit, 0))
        self.root, self.offset = laplace_root(law, loading), 0.0
        if self.root > 0:
            cells = Cells(1 / self.root, 40, self.breaks, 8)
            self.offset = self.root * np.sum(self._forcing(cells.x) * np.exp(-self.root * cells.x) * cells.weights)
        self.at_zero = float(self._forcing(np.zeros(1))[0] - self.offset) / (1 + loading)
        self._bands: dict[tuple[float, int], Band] = {}

    def _forcing(self, u: Floats) -> Floats:
        return self.ladder(u) - (self.ladder(u + self.deficit) if self.deficit < math.inf else 0)

    def __call__(self, u: Floats) -> tuple[Floats, Floats]:
        values, errors = np.full(u.size, self.at_zero), np.zeros(u.size)
        inside = (u > 0) & (u < math.inf)
        if inside.any():
            values[inside], errors[inside] = super().__call__(u[inside])
        if (u == math.inf).any():
            values[u == math.inf] = self._limit()
        return values, errors

    def _limit(self) -> float:
        if self.loading != 0:
            return self.offset / -self.loading if self.loading < 0 else 0.0
        second, area = self.law.moment(2) / self.law.mean**2, self.ladder.tail_integral()
        return float(area.first - area(np.array([self.deficit]))[0]) / (second / 2)

    def solve(self, top: float, u: Floats, ladder: Floats) -> tuple[Floats, Floats]:
        return self._refine(top, u, ladder, self.first_size)

    def _refine(self, top: float, u: Floats, ladder: Floats, size: int) -> tuple[Floats, Floats]:
        if (top, size) not in self._bands:
            self._bands[top, size] = self._band(top, size)
        values, errors = self._bands[top, size](u, ladder)
        errors = errors.sum(axis=0)
        if self.deficit < math.inf:
            values += self._forcing(u) / (1 + self.loading)
        rough = errors > self.tolerance
        if size < 2**13:  # small values are worth a longer series, within reason
            rough |= errors / self.relative > np.maximum(values, 1e-40)
        if rough.any() and size < LAST_SIZE:
            values[rough], errors[rough] = self._refine(top, u[rough], ladder[rough], 2 * size)
        elif self.deficit == math.inf:
            # One large ladder height gives a lower bound, which far in a heavy tail beats the rounding noise.
            least = np.maximum(ladder, 0) / (self.loading + np.maximum(ladder, 0))
            values = np.where(values < least + 2 * errors * (errors < 1e-14), least, values)
        return values, errors

    def _band(self, top: float, size: int) -> Band:
        period, q = 4 * top, 1 / (1 + self.loading)
        # With a net profit, claims beyond the band do not matter and the ladder is capped soon after it.
        cells = Cells(period / size, size * 21 // 64 if self.loading > 0 else size, self.breaks, self.order)
        ladder = np.maximum(self.ladder.within(cells.x), 0)
        small = self.loading > 0 and ladder[-1, -1] < 1e-3 * self.loading  # otherwise ψ stays above 1e-3
        rate = self._tilt(cells, ladder) if small else 0.0
        if rate * top / 4 > 750:
            return Band.from_grid(top, np.zeros(9), np.zeros((1, 9)), rate, 0.0)
        damping = DAMPING + 2 * (abs(self.root * period - DAMPING) < 0.5)  # step aside from the 0/0 at the root
        shift = damping / period - rate
        s = shift + 2j * np.pi / period * np.arange(size // 2)

        root_of_damping = np.exp(np.minimum(-shift / 2 * cells.x, 700))  # in two halves, as the whole may overflow

        def transform(values: Floats) -> Complexes:
            return cells.fourier(values * root_of_damping * root_of_damping, size, terms=10)

        tail = transform(ladder)
        forcing = tail if self.deficit == math.inf else transform(self._forcing(cells.x))
        whole = (forcing - self.offset / s if self.offset else forcing) / (self.loading + s * tail)
        spectrum = whole - q * forcing + q * self.at_zero * tail
        fine, coarse = synthesize(np.array([spectrum * taper(size // 2), spectrum * taper(size // 2, 0.5)]), period)
        undamping = np.exp(damping / period * np.linspace(top / 4, top, fine.size))
        errors = [(fine - coarse) * undamping]
        if not self.law._smooth:
            errors.append(q * q * self.ripple(top, tail, shift, rate))
        kink = q * ((self.deficit == math.inf) - self.at_zero)
        return Band.from_grid(top, fine * undamping, np.array(errors), rate, kink)

    def _tilt(self, cells: Cells, ladder: Floats) -> float:
        r"""The adjustment coefficient of the capped ladder, which exists whatever the tail.

        Inverting :math:`e^{\rho u} \psi(u)` turns an absolute accuracy into a relative one. ρ solves
        :math:`\rho \bar H^*(-\rho) = \theta`; Newton's method finds it, in logs and from above.
        """
        masses = (ladder * cells.weights).ravel()
        x, logs = cells.x.ravel()[masses > 0], np.log(masses[masses > 0] / self.loading)
        rate = min(self.loading / masses.sum(), max(float(np.min((-logs + math.log(cells.end)) / x)), 1 / cells.end))
        for _ in range(50):
            terms = np.exp(logs + rate * x)
            total = terms.sum()
            step = math.log(rate * total) / (1 + rate * (terms @ x) / total)
            rate *= math.exp(-step)
            if abs(step) * rate * cells.end < 0.02 or abs(step) < 1e-12:
                break
        return rate

r"""The surplus under Poisson arrivals, reduced to its ladder heights.

Money is counted in mean claims, time in expected claims, and a star marks a transform. With a Brownian term of
variance 2D the Laplace exponent is :math:`\kappa(s) = s (\theta + D s + s \bar H^*(s))`. For a discount δ, let ρ be
the largest root of κ(ρ) = δ. Dividing that root out leaves

.. math:: K(s) = \frac{\kappa(s) - \delta}{s - \rho} = \theta_\rho + D s + s \bar H_\rho^*(s),
    \qquad \bar H_\rho(x) = \int_x^\infty e^{-\rho (z - x)} \bar F(z) \, dz,

with :math:`\theta_\rho = \delta / \rho`, or θ if ρ = 0. So a discount or a negative loading changes nothing but the
ladder and the loading, and the new loading is never negative.
"""

import math
from functools import cached_property

import numpy as np
from scipy.linalg import solve_banded

from ruinlib._checks import Floats
from ruinlib.laws.numerics import Numerics
from ruinlib.laws.piecewise import EXACT_NODES, Piecewise, gauss_columns
from ruinlib.solvers.fourier import Cells
from ruinlib.solvers.roots import increasing_root

TILT_BELOW = 1e-3  # a ψ that stays above this has enough digits without a tilt
DECAY_LENGTHS = 40  # after which exp(−ρx) is below rounding
_TERMS_TO_A_DECAY_LENGTH = 3  # in half a panel. There, the two forms of `_particular` lose about equally few digits
_FURTHER_TERMS = 11  # beyond twice those of f, which take its Taylor series to rounding
_LOST_IN_ROUNDING = 1e-10  # a smaller share of the variance is not found by subtraction, but from the power tail
_THINNING_ERROR = 1e-9  # what `Piecewise.breaks` may pass over in a large sample


class Surplus:
    r"""K(s) in parts: the `root` ρ, the `ladder` :math:`\bar H_\rho`, the `margin` :math:`\theta_\rho`, and D."""

    def __init__(self, law: Numerics, loading: float, discount: float = 0.0, diffusion: float = 0.0) -> None:
        self.law, self.loading, self.diffusion = law, loading, diffusion
        self.root = _root(law.table.ladder, loading, discount, diffusion)
        self.margin = discount / self.root if self.root else loading
        self.ladder = self._discounted_ladder() if self.root else _closed(law.table.ladder, law.table.beyond(1))
        self.premium = 1 + loading + diffusion * self.root
        self.dip = diffusion / self.premium  # the mean depth that the Brownian term adds to each record low
        self.tilts: dict[float, float] = {}  # for each band, so that two quantities can share theirs

    def exponent(self, s: np.ndarray, tail: np.ndarray) -> np.ndarray:
        """K(s), given the transform at s of the ladder's `tail`."""
        return self.margin + s * (self.diffusion + tail)

    def tilt(self, top: float, cells: Cells, ladder: Floats, row: int) -> float:
        """The rate at which ψ falls across the band in this `row` of the `cells`, or 0 if it stays large enough."""
        if top not in self.tilts:
            x, weights, heights = cells.x[:, row], cells.weights[:, row], ladder[:, row]
            may_be_small = heights[-1, -1] < TILT_BELOW * self.margin
            self.tilts[top] = (
                self._adjustment_coefficient(x, heights * weights, cells.ends[row, 0]) if may_be_small else 0.0
            )
        return self.tilts[top]

    def _adjustment_coefficient(self, x: Floats, masses: Floats, end: float) -> float:
        """That of a ladder which is cut off at `end`, and has these `masses` at x. It exists whatever the tail.

        It solves K(−r) = 0. Newton's method finds it, in logs and from above.
        """
        diffusion = self.diffusion / self.margin
        x, logs = x[masses > 0], np.log(masses[masses > 0]) - math.log(self.margin)
        by_one_node = max(float(np.min((math.log(end) - logs) / x)), 1 / end)
        rate = min(1 / (masses.sum() / self.margin + diffusion), by_one_node)  # each is an upper bound
        for _ in range(50):
            terms = np.exp(logs + rate * x)
            total = terms.sum() + diffusion
            step = math.log(rate * total) / (1 + rate * (terms @ x) / total)
            rate *= math.exp(-step)
            drift = abs(step) * rate * end  # what this step changes in the log of the tilted ψ
            if drift < 0.02 or abs(step) < 1e-12:
                break
        return rate

    @cached_property
    def ladder_area(self) -> Piecewise:
        r""":math:`\int_x^\infty \bar H`, without a discount. It is infinite if the claims have no variance."""
        ladder, beyond = self.law.table.ladder, 0.0
        if self.law.table.index < math.inf:
            whole = self.law.moment(2) / self.law.mean / self.law.mean / 2
            if whole == math.inf:
                return Piecewise(ladder.edges[[0, -1]], np.array([[math.inf]]))
            beyond = whole - ladder.tail_integral().first
            if beyond < _LOST_IN_ROUNDING * whole:
                beyond = self.law.table.beyond(1) * ladder.edges[-1] ** 2 / max(self.law.table.index - 2, 0.1)
        return discounted_tail(ladder, 0.0, beyond)

    def _discounted_ladder(self) -> Piecewise:
        table, ladder = self.law.table, self.law.table.ladder
        beyond = table.end_mass / (self.root + (table.index - 1) / ladder.edges[-1])
        return discounted_tail(table.sf.scaled(1 / self.law.mean, 1.0), self.root, beyond, ladder.breaks)


def _root(ladder: Piecewise, loading: float, discount: float, diffusion: float) -> float:
    """The largest root of κ(ρ) = δ. Going by the ladder keeps its digits however near to 0 it is."""
    if discount == 0 and loading >= 0:
        return 0.0
    # Octaves follow exp(−ρx) for any ρ up to the largest that is possible.
    end, largest = ladder.edges[-1], (1 + discount) / (1 + loading)
    edges = np.union1d(ladder.breaks, 2.0 ** np.arange(math.floor(-math.log2(largest)), math.log2(end)))
    x, weights = gauss_columns(edges[:-1], np.diff(edges), EXACT_NODES)
    masses, last = ladder.within(x) * weights, ladder(edges[-1:])[0]

    def equation(rho: float) -> float:
        transform = np.vdot(masses, np.exp(-rho * x)) + last * math.exp(-rho * end) / rho
        return loading + rho * (diffusion + transform) - discount / rho

    return increasing_root(equation, discount / max(loading, math.sqrt(discount)) if loading > 0 else 1 + discount)


def discounted_tail(f: Piecewise, rate: float, beyond: float = 0.0, breaks: Floats | None = None) -> Piecewise:
    r""":math:`\int_x^\infty e^{-\text{rate}\, (z - x)} f(z) \, dz`, which is `beyond` at the last edge of f."""
    if rate == 0:
        return _closed(f.tail_integral(beyond), beyond)

    # On each panel the integral solves g′ = rate g − f, so it is any one solution plus a multiple of exp(rate x).
    particular, fading = _particular(f, rate), np.exp(-rate * np.diff(f.edges))
    at_right = particular.powers.sum(axis=0)
    own = at_right - particular.rises - fading * at_right
    # Each edge has what its own panel holds, and a discounted share of what the next edge has.
    recurrence = np.array([np.append(0, -fading), np.ones(f.edges.size)])
    at_edges = solve_banded((0, 1), recurrence, np.append(own, beyond))

    def integral(x: Floats) -> Floats:
        panel = f.edges[1:-1].searchsorted(x, side="right")
        return particular(x) + (at_edges[panel + 1] - at_right[panel]) * np.exp(-rate * (f.edges[panel + 1] - x))

    edges = f.edges if breaks is None else breaks
    noise = _THINNING_ERROR * at_edges[0] if edges.size < f.edges.size / 2 else 0.0
    return _closed(Piecewise.fit(integral, edges, noise), beyond)


def _particular(f: Piecewise, rate: float) -> Piecewise:
    """A solution of g′ = rate g − f on each panel, found by matching powers.

    On a panel of many decay lengths it is a polynomial, matched from the highest power down. On a short one that would
    cancel, so there it is the Taylor series that starts at 0.
    """
    terms, half_widths = len(f.powers), np.diff(f.edges) / 2
    long = rate * half_widths > terms / _TERMS_TO_A_DECAY_LENGTH
    powers = np.zeros((2 * terms + _FURTHER_TERMS, long.size))
    forcing, lengths = f.powers * half_widths, rate * half_widths
    for k in reversed(range(terms)):
        np.divide(forcing[k] + (k + 1) * powers[k + 1], lengths, out=powers[k], where=long)
    for k in range(len(powers) - 1):
        np.divide(lengths * powers[k] - (forcing[k] if k < terms else 0), k + 1, out=powers[k + 1], where=~long)
    return Piecewise(f.edges, powers)


def _closed(f: Piecewise, last: float) -> Piecewise:
    """If f should end at 0, make that exact: a tilt would bring what rounding has left there back to life."""
    if last or len(f.powers) == 2:  # the broken line of a sample ends exactly
        return f
    return Piecewise(
        np.append(f.edges, f.edges[-1] * (1 + 2**-20)), np.column_stack([f.powers, np.zeros(len(f.powers))])
    )

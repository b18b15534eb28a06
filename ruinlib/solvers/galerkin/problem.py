r"""The question that Galerkin's method is asked, and what is known of the answer before it is solved.

With the time of ruin τ and the deficit Y, the question is one of

.. math:: P(\tau < \infty,\ Y \le y), \qquad E[e^{-\delta \tau};\ \tau < \infty], \qquad P(\tau \le T).

Known in advance are the asymptote far from 0, and the kinks that the atoms of the first claim cause. Money and time
are in the user's units. `system` estimates the error. This division of the work is our own.
The book derives the method in "The integral equation of the first claim".
"""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from ruinlib._checks import Floats
from ruinlib.laws.numerics import Numerics
from ruinlib.numerics.kernel import kernel_sum
from ruinlib.solvers.galerkin.asymptote import one_large_claim
from ruinlib.solvers.galerkin.gains import Gain, InterestGain, PremiumGain
from ruinlib.solvers.galerkin.inversion import TimeWeights, one_discount, time_step, to_horizon, whole_steps
from ruinlib.solvers.galerkin.ripple import Ripple
from ruinlib.solvers.process import SurplusProcess, Trend

LEAST_ATOM = 1e-10  # the polynomials can follow the kink from an atom with a smaller probability
_THINNEST_LAYER = 1e-60  # σ² / 2c, in mean claims. No initial surplus in the solvers' range can tell a thinner one
_WIDE_LAYER = 1e3  # mean claims. A wider layer is so smooth that the mesh need not start at the size of a claim
_FEW_PHASES = 6  # of an inter-arrival time. With more, the equations of `renewal` cost less than those of `phases`


class RuinProblem:
    """Ruin of a `process` with at most this `deficit`, or discounted at a rate, or by a `horizon`: one of the three."""

    def __init__(
        self, process: SurplusProcess, deficit: float = math.inf, discount: float = 0.0, horizon: float = math.inf
    ) -> None:
        self.mean_claim = float(process.mean_claims.min())
        if process.volatility:
            least = math.sqrt(2 * _THINNEST_LAYER * self.mean_claim * process.premium_rates.max())
            process = replace(process, volatility=max(process.volatility, least))
        self.process, self.deficit, self.discount, self.horizon = process, deficit, discount, horizon
        self.timed = discount > 0 or horizon < math.inf  # whether the time of ruin matters
        self.heavy_tail = any(state.claims.mgf_end.rate == 0 for state in process.states)
        self.atoms = {state.claims: _atoms(state.claims) for state in process.states}
        self.has_atoms = any(points.size for points, _ in self.atoms.values())

        # Each phase has its claims, and how the surplus grows until a claim comes in it, if one can.
        arrivals, first = process.arrivals, process.states[0]
        self.gains: list[Gain | None]
        self.has_phases = process.needs_phases or bool(
            horizon < math.inf and arrivals and arrivals.start.size <= _FEW_PHASES
        )
        if self.has_phases:
            assert arrivals is not None
            self.start, self.after_claim, states = arrivals.start, arrivals.after_claim, arrivals.states
            self.gains = [
                InterestGain(premium_rate / rate, process.interest / rate) if rate else None
                for premium_rate, rate in zip(process.premium_rates[states], arrivals.claim_rates)
            ]
        else:
            self.start, self.after_claim, states = np.ones(1), np.ones((1, 1)), np.zeros(1, dtype=int)
            self.gains = [PremiumGain(first.waits, first.premium_rate)]
        self.claims_by_phase = [process.states[state].claims for state in states]
        self.entered = np.array([each.entered[states] for each in process.classes])  # a row for each closed class
        self.certain = np.array([each.trend.ruin_is_certain and not self.timed for each in process.classes])
        self.has_jumps = first.waits.atomic and self.has_atoms  # in the solution

    @cached_property
    def layers(self) -> Floats:
        """For each state, the width of the layer at 0 in which a Brownian term lets the solution fall from 1."""
        process = self.process
        fastest = max(1 / process.mean_waits.min(), self.discount, 1 / self.horizon, process.interest)
        by_drift, by_time = process.volatility / (2 * process.premium_rates), 1 / math.sqrt(2 * fastest)
        return process.volatility * np.minimum(by_drift, by_time)

    @cached_property
    def scale(self) -> float:
        """The amount of money from which the octaves of the mesh are counted."""
        return (
            max(self.mean_claim, float(self.layers.min()) / _WIDE_LAYER) if self.process.volatility else self.mean_claim
        )

    @cached_property
    def time_step(self) -> float:
        return time_step(self.process.states[0].waits)

    @cached_property
    def most_discounts(self) -> float:
        """The number of discounts with which the series in time is complete."""
        if self.horizon == math.inf:
            return 1
        return whole_steps(self.horizon, self.time_step) + 1 if self.time_step else math.inf

    @cached_property
    def ripple(self) -> Ripple:
        return Ripple(self.process, self.horizon, self.time_step)

    def time_weights(self, terms: int) -> TimeWeights:
        """The discounts at which to solve, if the series in time has this many `terms`."""
        if self.horizon < math.inf:
            return to_horizon(self.horizon, self.time_step, terms)
        return one_discount(self.discount)

    def asymptotes(self, u: Floats) -> Floats:
        """Ruin by one large claim, with a row for each closed class. It is 0 if the time of ruin matters."""
        rows = np.zeros((self.certain.size, u.size))
        if self.timed:
            return rows
        for row, (_, shares, _, (drift, growth)) in zip(rows, self.process.classes):
            for state, share in zip(self.process.states, shares):
                if share:  # the surplus gains 1 / share times as much between two claims of this state
                    row += one_large_claim(state.claims.table, Trend(drift / share, growth / share), self.deficit, u)
        return np.minimum(rows, 1)

    def asymptote(self, u: Floats) -> Floats:
        """Ruin by one large claim, from the start."""
        return self.entered @ self.start @ self.asymptotes(u)

    def ruin_by_an_atom(self, phase: int, u: Floats, depth: float) -> Floats:
        """The probability that the first claim is an atom, and takes the surplus more than `depth` below zero.

        The process is taken to stay in its `phase` until then, and to have no Brownian term.
        """
        gain, (points, masses) = self.gains[phase], self.atoms[self.claims_by_phase[phase]]
        assert gain is not None

        def stays_below(u: Floats, level: Floats) -> Floats:
            return gain.below(u, np.maximum(level, u)) * (level > u)

        large = points > depth
        return kernel_sum(stays_below, u, points[large] - depth, masses[large])


def _atoms(claims: Numerics) -> tuple[Floats, Floats]:
    """The positive atoms that matter, and their probabilities."""
    points, masses = claims.table.jumps
    large = (points > 0) & (masses > LEAST_ATOM)
    return points[large], masses[large]

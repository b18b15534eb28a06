r"""One description of a surplus process, which every model of one process builds and the general solvers read.

.. math:: dU(t) = (c_{J(t)} + \eta U(t)) \, dt + \sigma \, dB(t) - dS(t)

J is a Markov chain, the environment. Each of its states has a premium rate, a distribution of the claims and one of the
inter-arrival times. Most models have one state. With several, the inter-arrival times must be exponential.
Money and time are in the user's units. The long-run quantities have no error but rounding.
The book describes the process in "The integral equation of the first claim".

References
----------
.. [asmussen2010] Asmussen and Albrecher (2010), for the Markovian environment and for phase-type arrivals.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from ruinlib._checks import Floats
from ruinlib.laws.chain import Chain
from ruinlib.laws.numerics import Numerics

MOST_ARRIVAL_PHASES = 50  # the work grows as their cube, and at this number a horizon takes about a minute
_DRIFT_ROUNDING = 1e-14  # as a share of the mean claim. A smaller drift is what rounding has left of 0


class State(NamedTuple):
    """The business in one state of the environment."""

    claims: Numerics
    waits: Numerics
    premium_rate: float
    loading: float  #: It follows from the other three, but a model may know it to more digits.


class Trend(NamedTuple):
    """The mean gain from one claim to the next, which is ``drift + growth * u`` at the surplus u."""

    drift: float  #: The premium for a mean inter-arrival time, minus the mean claim.
    growth: float  #: The interest on one unit of money over a mean inter-arrival time.

    @property
    def ruin_is_certain(self) -> bool:
        return self.drift <= 0 and not self.growth


class ClosedClass(NamedTuple):
    """States that the environment never leaves, and among which it keeps moving. Usually these are all the states."""

    stationary: Floats  #: The share of the time spent in each state.
    claim_shares: Floats  #: The share of the claims that come in each state.
    entered: Floats  #: The probability that the environment ends in this class, from each state.
    trend: Trend


class MarkovArrivals(NamedTuple):
    """Claims that come at the moves of a Markov chain. Its phases are those of an inter-arrival time, or the states."""

    start: Floats  #: The probability of starting in each phase.
    generator: Floats  #: The rates of moving between phases, with or without a claim: D₀ + D₁.
    claim_rates: Floats  #: The rate of claims in each phase.
    after_claim: Floats  #: A row for each phase, with the probabilities of the phase after a claim.
    states: np.ndarray  #: The state of the environment in each phase. A claim does not change it.


@dataclass(frozen=True, eq=False)
class SurplusProcess:
    """The `states` of the environment, its `generator` and `start`, the force of `interest` and the `volatility`."""

    states: tuple[State, ...]
    generator: Floats = field(default_factory=lambda: np.zeros((1, 1)))
    start: Floats = field(default_factory=lambda: np.ones(1))
    interest: float = 0.0
    volatility: float = 0.0

    @cached_property
    def mean_waits(self) -> Floats:
        return np.array([state.waits.mean for state in self.states])

    @cached_property
    def mean_claims(self) -> Floats:
        return np.array([state.claims.mean for state in self.states])

    @cached_property
    def premium_rates(self) -> Floats:
        return np.array([state.premium_rate for state in self.states])

    @cached_property
    def classes(self) -> list[ClosedClass]:
        """The long-run behaviour, for each closed class of states."""
        return [self._long_run(*each) for each in closed_classes(self.generator)]

    def _long_run(self, stationary: Floats, entered: Floats) -> ClosedClass:
        claim_rates = stationary / self.mean_waits if len(self.states) > 1 else stationary
        shares = claim_rates / claim_rates.sum()
        loadings = np.array([state.loading for state in self.states])
        drift = float(shares @ (loadings * self.mean_claims))
        if len(self.states) > 1 and abs(drift) <= _DRIFT_ROUNDING * (shares @ self.mean_claims):
            drift = 0.0
        growth = self.interest * float(shares @ self.mean_waits) if self.interest else 0.0
        return ClosedClass(stationary, shares, entered, Trend(drift, growth))

    @property
    def ruin_is_certain(self) -> bool:
        """Whether ultimate ruin is certain from every surplus, unless no claim can ever exceed its premium."""
        return all(each.trend.ruin_is_certain for each in self.classes)

    @property
    def needs_phases(self) -> bool:
        """Whether this is more than a renewal model. An exact result then needs `arrivals`."""
        return bool(self.interest or self.volatility or len(self.states) > 1)

    @property
    def has_poisson_arrivals(self) -> bool:
        return bool(self.arrivals and self.arrivals.start.size == 1)

    @cached_property
    def arrivals(self) -> MarkovArrivals | None:
        """The arrivals as a Markov chain, or None if they are not phase-type or have too many phases."""
        if (size := len(self.states)) > 1:
            return MarkovArrivals(self.start, self.generator, 1 / self.mean_waits, np.eye(size), np.arange(size))
        phases = self.states[0].waits.phases if self.mean_waits[0] < math.inf else None
        if phases is None or (size := phases.chain.size) > MOST_ARRIVAL_PHASES:
            return None
        after_claim = np.tile(phases.start, (size, 1))
        generator = as_generator(phases.chain.moves + phases.chain.exits[:, None] * after_claim)
        return MarkovArrivals(phases.start, generator, phases.chain.exits, after_claim, np.zeros(size, dtype=int))

    def discounted_time(self, time: float, power: int = 1) -> float:
        """The integral of exp(−`power` η t) up to this `time`. The power 1 sums means, and 2 sums variances."""
        force = power * self.interest
        return -math.expm1(-force * time) / force if force else time


def as_generator(rates: Floats) -> Floats:
    """These rates of moving, with the diagonal that makes each row sum to 0."""
    moves = rates * (1 - np.eye(len(rates)))
    return moves - np.diag(moves.sum(axis=1))


def closed_classes(generator: Floats) -> list[tuple[Floats, Floats]]:
    """For each closed class, its stationary distribution, and the probability of ending in it from each state.

    `Chain` subtracts nothing, so rates of very different sizes lose no digits.
    """
    if len(generator) == 1:
        return [(np.ones(1), np.ones(1))]
    moves = generator * (1 - np.eye(len(generator)))
    labels = connected_components(moves > 0, connection="strong")[1]
    members = [labels == label for label in np.unique(labels)]
    closed = [inside for inside in members if not moves[inside][:, ~inside].any()]
    transient = ~np.any(closed, axis=0)

    def time_before_leaving(states: np.ndarray, start: Floats) -> Floats:
        if not states.any():
            return np.zeros((*start.shape[:-1], 0))
        chain = Chain(moves[states][:, states], moves[states][:, ~states].sum(axis=1))
        return np.apply_along_axis(chain.occupation, -1, start[..., states])

    found = []
    for inside in closed:
        # The time in each other state between two visits to the first, for each unit of time in the first.
        first, others = inside.argmax(), inside.copy()
        others[first] = False
        times = inside.astype(float)
        times[others] = time_before_leaving(others, moves[first])
        entered = np.ones(len(moves))
        if len(closed) > 1:
            entered = inside.astype(float)
            rates_of_entering = moves[transient][:, inside].sum(axis=1)
            entered[transient] = time_before_leaving(transient, np.eye(len(moves))[transient]) @ rates_of_entering
        found.append((times / times.sum(), entered))
    return found

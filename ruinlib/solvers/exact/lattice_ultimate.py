r"""ψ and G under renewal arrivals, when every claim and every premium is a whole multiple of one span.

The surplus is then a random walk on a lattice, and ψ and G are step functions. With the loss L of one step, which is a
claim minus the premium before it, they solve the Toeplitz system

.. math:: G(n) = \sum_{k \le n} P(L = k) \, G(n - k) + P(n < L \le n + y).

Money is counted in spans. The system ends after a finite number of points, and that is its only error apart from
rounding. It is estimated by comparing the solution with its asymptote some way before the end.
The book derives the method in "Ultimate ruin in discrete time".

References
----------
.. [feller1971] Feller (1971), for the random walk. The way in which the system is ended is our own.
"""

import math
from functools import cached_property, partial

import numpy as np
from scipy import linalg, signal

from ruinlib._checks import Floats
from ruinlib.numerics.multiples import STEP_ROUNDING, common_step
from ruinlib.solvers import Curve
from ruinlib.solvers.galerkin.asymptote import FAR_SAFETY_FACTOR, FAR_TOLERANCE, FittedAsymptote, one_large_claim
from ruinlib.solvers.process import State, SurplusProcess, Trend
from ruinlib.solvers.small_probabilities import StagedCurve

SYSTEM_SIZES = 2**9, 2**11, 2**13, 2**15  # the last takes a few seconds
MOST_SPANS_IN_A_CLAIM = 2**10  # on a finer lattice, the last system would end before ψ has become small
MOST_SPANS_IN_A_PREMIUM = 2**22
_MOST_DIRECT_PREMIUMS = 4096  # different premiums that are summed one by one, which keeps the digits of a small sum
_FFT_NOISE = 1e-13  # in G, if they are summed by the fast Fourier transform instead
_LAST_WHOLE_NUMBER = 2.0**52  # beyond it, a float cannot tell one point of the lattice from the next
_LEAST_SOLVED = 1e-200  # a smaller value may have lost terms to underflow
_LARGEST_BLOCK_ERROR = 0.01  # in log G. With a larger one, the fall is not yet geometric
_SYSTEM_ROUNDING = 1e-13  # relative, in the ratio of two values of the solution


def curve(process: SurplusProcess, deficit: float, discount: float) -> Curve | None:
    """G(u, `deficit`) or, for a positive `discount`, E exp(−δτ). None if there is no lattice to use."""
    (state,), (closed,) = process.states, process.classes
    if not (span := _common_span(state)):
        return None
    if discount:  # what comes after the end of the system then counts for nothing, as if the drift were infinite
        return _LatticeWalk(state, Trend(math.inf, 0.0), span, deficit, discount).stage(0)
    return _LatticeWalk(state, closed.trend, span, deficit)


def _common_span(state: State) -> float:
    """The largest amount of which every claim and every premium is a multiple, or 0 if there is none to use."""
    claims, waits = state.claims.table, state.waits.table
    if not (claims.sf.is_steps and waits.sf.is_steps):
        return 0.0
    amounts = np.union1d(claims.jumps[0], state.premium_rate * waits.jumps[0])
    span = common_step(amounts[amounts > 0], least=claims.mean / MOST_SPANS_IN_A_CLAIM)
    claims_fit = claims.mean <= MOST_SPANS_IN_A_CLAIM * span
    premiums_fit = state.premium_rate * waits.end < MOST_SPANS_IN_A_PREMIUM * span
    return span if claims_fit and premiums_fit else 0.0


class _LatticeWalk(StagedCurve):
    """Each stage solves a longer system than the one before."""

    def __init__(self, state: State, trend: Trend, span: float, deficit: float, discount: float = 0.0) -> None:
        self.table, self.trend, self.span = state.claims.table, trend, span
        super().__init__(deficit, atomic=True, heavy_tail=self.table.index < math.inf)
        times, probabilities = state.waits.table.jumps
        discounted = probabilities * np.exp(-discount * times)
        self.premiums = np.bincount(np.rint(times * state.premium_rate / span).astype(int), discounted)
        self.direct = np.count_nonzero(self.premiums) <= _MOST_DIRECT_PREMIUMS
        self._systems: dict[tuple[float, int], _ToeplitzSolution] = {}

    def exceeds(self, first: float, count: int) -> Floats:
        """The probabilities that the loss of one step is more than first, first + 1, ... spans."""
        levels = self.span * (first + 0.5 + np.arange(count + self.premiums.size - 1))
        tails = np.where(levels < 0, 1.0, self.table.survival(levels.clip(0)))
        if not self.direct:
            return signal.correlate(tails, self.premiums, "valid")
        return sum((self.premiums[k] * tails[k : k + count] for k in self.premiums.nonzero()[0]), np.zeros(count))

    def stage(self, number: int) -> Curve | None:
        last = len(SYSTEM_SIZES) if self.trend.drift > 0 and self.direct else 0
        return partial(self._evaluate, number) if number <= last else None

    def _evaluate(self, stage: int, u: Floats) -> tuple[Floats, Floats]:
        position = np.minimum(u / self.span, _LAST_WHOLE_NUMBER)
        points = np.floor(position + STEP_ROUNDING).astype(int)
        # The part of a span by which u exceeds its point makes every deficit smaller by as much.
        depths = np.floor(self.deficit / self.span + position - points + STEP_ROUNDING)
        values, errors = np.zeros((2, u.size))
        for depth in np.unique(depths).tolist():
            here = depths == depth
            system = self._system(depth, stage)
            values[here], errors[here] = (system.far_out if stage else system.at)(u[here], points[here])
        return values, np.where((u == math.inf) & (self.trend.drift > 0), 0, errors)

    def _system(self, depth: float, stage: int) -> "_ToeplitzSolution":
        """The shortest system that meets the absolute tolerance in stages 0 and 1, and then each longer one."""
        longer = max(stage - 1, 0)
        for size in SYSTEM_SIZES:
            if (depth, size) not in self._systems:
                self._systems[depth, size] = _ToeplitzSolution(self, depth, size)
            system = self._systems[depth, size]
            if system.truncation_error <= FAR_TOLERANCE:
                if not longer:
                    break
                longer -= 1
        return system


class _ToeplitzSolution:
    """The probability of ruin by at most `depth` spans, from each of the first `size` points of the lattice."""

    def __init__(self, walk: _LatticeWalk, depth: float, size: int) -> None:
        self.walk, self.deficit, self.size = walk, depth * walk.span, size
        losses = -np.diff(walk.exceeds(-size, 2 * size))  # the probabilities of the losses from 1 − size to size − 1
        self.period = max(int(np.gcd.reduce(np.flatnonzero(losses) + 1 - size)), 1)  # the walk moves by multiples of it
        losses[size - 1] -= 1
        tail = walk.exceeds(0, size)
        right_sides = np.column_stack([tail, tail - walk.exceeds(depth, size)])
        column_and_row = -losses[size - 1 :], -losses[size - 1 :: -1]
        ruin_before_end, severity_before_end = linalg.solve_toeplitz(column_and_row, right_sides).T

        # The other paths reach the end, where G is taken from its asymptote.
        if walk.trend.drift > 0:
            probe = 3 * size // 4
            asymptote_at_probe, self.at_end = self._asymptote(walk.span * np.array([probe, size]))
        else:  # ruin is certain, and G tends to a constant
            probe = size // 4
            asymptote_at_probe = self.at_end = severity_before_end[2 * probe] / ruin_before_end[2 * probe]
        reaches_end = 1 - ruin_before_end
        self.values = severity_before_end + self.at_end * reaches_end
        self.truncation_error = FAR_SAFETY_FACTOR * abs(self.values[probe] - asymptote_at_probe)
        noise = 0.0 if walk.direct else _FFT_NOISE
        self.errors = self.truncation_error * np.append(np.abs(reaches_end), 1) + noise

    def _asymptote(self, u: Floats) -> Floats:
        return one_large_claim(self.walk.table, self.walk.trend, self.deficit, u)

    def at(self, u: Floats, points: np.ndarray) -> tuple[Floats, Floats]:
        """Values and errors at the initial surpluses `u`, which lie at or just above these `points`."""
        values, beyond = self.values.take(points, mode="clip"), points >= self.size
        values[beyond] = self._asymptote(u[beyond]) if self.walk.trend.drift > 0 else self.at_end
        return values, self.errors.take(points, mode="clip")

    def far_out(self, u: Floats, points: np.ndarray) -> tuple[Floats, Floats]:
        """The same, but from a geometric or a power tail wherever that is more accurate."""
        values, errors = self.at(u, points)
        for tail in self._geometric_tail, self._power_tail:
            with np.errstate(all="ignore"):
                tail_values, tail_errors = tail(u, points)
            better = tail_errors < errors
            values[better], errors[better] = tail_values[better], tail_errors[better]
        return values, errors

    def _geometric_tail(self, u: Floats, points: np.ndarray) -> tuple[Floats, Floats]:
        """For a light tail, G falls by the same factor over each block of points. Two blocks check that."""
        known = min(self.size // 2, int(np.count_nonzero(self.values > _LEAST_SOLVED)))
        block = known // 4 // self.period * self.period
        if not block or self.walk.heavy_tail:
            return np.zeros(u.size), np.full(u.size, math.inf)
        blocks = np.maximum((points - known) // block + 1, 0)  # from the last known block to each point
        start = points - blocks * block
        last, middle, first = (self.values.take(start - k * block, mode="clip") for k in range(3))
        log_factor = np.log(last / middle)
        error_per_block = abs(log_factor - np.log(middle / first)) + self.errors[start] / last + _SYSTEM_ROUNDING
        log_values, log_errors = np.log(last) + blocks * log_factor, (blocks + 1) * error_per_block
        usable = (blocks > 0) & (error_per_block < _LARGEST_BLOCK_ERROR)
        errors = np.exp(log_values + log_errors) - np.exp(log_values)
        return np.exp(log_values), np.where(usable, errors, math.inf)

    def _power_tail(self, u: Floats, points: np.ndarray) -> tuple[Floats, Floats]:
        if not self.walk.heavy_tail or self._fitted.error >= 1:
            return np.zeros(u.size), np.full(u.size, math.inf)
        values = self._fitted(np.where(points < _LAST_WHOLE_NUMBER, points * self.walk.span, u))
        return values, np.where(u >= self._fitted.start, self._fitted.error * values, math.inf)

    @cached_property
    def _fitted(self) -> FittedAsymptote:
        walk = self.walk

        def solution(u: Floats) -> tuple[Floats, Floats]:
            return self.at(u, np.rint(u / walk.span).astype(int))

        points = self.size / 2.0 ** np.arange(6, 0, -1)
        return FittedAsymptote(walk.table, walk.trend, self.deficit, solution, walk.span * points)

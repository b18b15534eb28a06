"""Claims on a lattice, for which the surplus is a random walk and ψ is exact.

Two uses: the finite-horizon probability of laws that really are on a lattice, and a bracket for any law, by
enclosing it between two that are.
"""

import math
from fractions import Fraction
from functools import cache

import numpy as np
from scipy import fft
from scipy.signal import fftconvolve
from scipy.stats import poisson

from ruinlib._checks import Floats
from ruinlib.laws.numerics import Numerics
from ruinlib.solvers import Curve
from ruinlib.solvers.bands import LEAST_CAPITAL, MOST_CAPITAL

FIRST_CELLS, MOST_CELLS = 256, 2**20  # of the lattice for a bracket
PERIODS, DAMPING = 4, 28  # a transform is this many lattices long, and exp(−28) of what lies beyond wraps round
FEW_STEPS, MOST_STEPS = 256, 6000  # of capital in the two sizes of table. The second limits the premium too
FINEST, MOST_RATE = 1000, 30  # steps in a mean claim, and expected claims during one step of premium
RARE_COUNT, RARE_TOTAL, ERROR = 1e-14, 1e-15, 1e-9  # chances that are left out of each step, and what all that may cost
ROUNDING, SAME = 1e-9, 1e-13  # an amount within these shares of a step, and of itself, from the lattice is on it


def bounds(law: Numerics, loading: float, u: Floats, width: float) -> tuple[Floats, Floats]:
    r"""Bounds on ψ at capitals 0 < u < ∞, refined until they are `width` apart or the lattice is at its limit.

    The ladder's tail :math:`\bar H` is convex, so its chords lie above it and its tangents below, and ψ increases
    with :math:`\bar H`. Both replacements are exact to second order in the step.
    """
    table, lower, upper = law.table, np.zeros(u.size), np.ones(u.size)
    slack = 1e-12 * (10 + 1 / loading)  # covers rounding in the table and the transforms
    u, todo = np.clip(u / law.mean, LEAST_CAPITAL, MOST_CAPITAL), np.arange(u.size)
    while todo.size:
        top, cells = u[todo].max(), FIRST_CELLS
        here, todo = todo[u[todo] > top / 4], todo[u[todo] <= top / 4]
        while here.size:
            x = top / cells * np.arange(cells + 2)
            chords = np.maximum(table.ladder(x), 0)
            tangents = chords[1:] + x[1] * law.sf(x[1:] * law.mean) * (x[1:] < table.ladder.edges[-1])
            tangents *= x[:-1] < table.ladder.edges[-1]
            position = u[here] / top * cells
            lower[here] = _ultimate(np.minimum(tangents, chords[:-1]), loading)[np.ceil(position).astype(int)] - slack
            upper[here] = _ultimate(chords[:-1], loading)[position.astype(int)] + slack
            excess = (upper - lower)[here] / max(width, 2.5 * slack)
            here = here[(excess > 1) & (cells < MOST_CELLS)]
            cells = min(cells << max(math.ceil(math.log2(excess.max()) / 2), 1), MOST_CELLS)
    return np.maximum(lower, 0), np.minimum(upper, 1 / (1 + loading))


def _ultimate(tail: Floats, loading: float) -> Floats:
    r"""ψ at the lattice points, for ladder heights with this `tail` there and a straight tail in between.

    With cell masses p and their total m, both scaled by the chance of a further ladder height, the survival
    probabilities have the generating function :math:`(1 - m) / (1 - z e^{(1 - z) p(z)})`.
    """
    size, masses = PERIODS * (tail.size - 1), -np.diff(tail, append=0) / (loading + tail[0])
    damping = np.exp(-DAMPING / size * np.arange(tail.size))
    log_z = (-DAMPING - 2j * np.pi * np.arange(size // 2 + 1)) / size
    z, gap = np.exp(log_z), -np.expm1(log_z)
    survival = loading / (loading + tail[0]) / (gap - z * np.expm1(gap * fft.rfft(masses * damping, size)))
    return fft.irfft(1 / gap - survival, size)[: tail.size] / damping


def finite_horizon(law: Numerics, loading: float, claims: float, beyond: Curve) -> Curve | None:
    """Exact ψ(u, T) if the law is on a lattice that the premium crosses in at most `MOST_STEPS` steps, else None.

    Capitals of more than `MOST_STEPS` steps are left to the curve `beyond`.
    """
    span = law.table.sf.is_steps and common_step(law.table.sf.edges[1:], least=law.mean / FINEST)
    if not span:
        return None
    paid = law.table.sf.first  # claims of zero change nothing, and are not counted
    rate, steps = span / law.mean / (1 + loading) * paid, claims * (1 + loading) * law.mean / span  # claims per step
    if steps > MOST_STEPS or rate > MOST_RATE:
        return None
    counts, whole = np.arange(int(poisson.isf(RARE_COUNT, rate)) + 1), int(steps)

    @cache
    def walk(reach: int) -> tuple[Floats, Floats]:
        """Ruin from each whole capital below `reach`, given the claims in the first and last part-steps."""
        length = reach + whole + 2
        single, sums = -np.diff(law.sf((np.arange(length) + 0.5) * span) / paid, prepend=1), [np.eye(1, length)[0]]
        for _ in counts[1:]:
            sums.append(fftconvolve(sums[-1], single)[:length])
        totals = np.array(sums)
        step, last = poisson.pmf(counts, rate) @ totals, 1 - np.cumsum(totals, axis=1)
        step = step[: np.flatnonzero(step > RARE_TOTAL)[-1] + 1]
        previous = ruin = last
        for _ in range(whole):
            previous, ruin = ruin, _step_back(step, ruin)
        ends = previous[:, : reach + 1], ruin[:, : reach + 1]
        return last, np.array([[_step_back(total[:reach], end) for total in totals] for end in ends])

    def evaluate(u: Floats) -> tuple[Floats, Floats]:
        values, errors, near = np.zeros(u.size), np.full(u.size, ERROR), u < MOST_STEPS * span
        if not near.all():
            values[~near], errors[~near] = beyond(u[~near])
        start, part = np.divmod(u[near] / span, 1)
        last, table = walk(FEW_STEPS if start.max(initial=0) < FEW_STEPS else MOST_STEPS + 1)
        start = start.astype(int)
        first = np.minimum(1 - part, steps)
        full, rest = np.divmod(steps - first, 1)
        opening, closing = poisson.pmf(counts, rate * first[:, None]), poisson.pmf(counts, rate * rest[:, None])
        later = [a @ table[int(n == whole), :, :, k] @ b for a, n, k, b in zip(opening, full, start, closing)]
        values[near] = np.where(steps > first, later, np.sum(opening * last[:, start].T, axis=1))
        return values, errors

    return evaluate


def _step_back(masses: Floats, ruin: Floats) -> Floats:
    """Ruin from each capital one step of premium earlier, if the claims during that step have these `masses`."""
    return 1 - fftconvolve(masses[None], 1 - ruin[:, 1:], axes=1)[:, : ruin.shape[1] - 1]


def common_step(values: Floats, least: float) -> float:
    """The largest step of which the increasing, positive `values` are all multiples, or 0 if it is under `least`."""
    parts, most = 1, int(values[0] / least) + 1  # into which the step divides the first value
    while parts <= most:
        counts = values / (values[0] / parts)
        if not (off := counts[~np.isclose(counts, np.round(counts), rtol=SAME, atol=ROUNDING)]).size:
            return float(values[0] / parts)
        parts *= max(Fraction(off[0]).limit_denominator(most // parts).denominator, 2)
    return 0.0

"""ψ and G when claims and premiums are whole multiples of one span, so that the surplus walks on a lattice.

They are then step functions, and the equations of `first_claim` are a Toeplitz system with one row for each step.
"""

import math
from functools import cache

import numpy as np
from scipy import linalg, signal

from ruinlib._checks import Floats
from ruinlib.laws.table import Table
from ruinlib.solvers import Curve
from ruinlib.solvers.first_claim import FAR_MARGIN, FAR_TOLERANCE, Waiting, one_large_claim
from ruinlib.solvers.lattice import ROUNDING, common_step

SIZES = 2**9, 2**11, 2**13, 2**15  # of the system. The last takes a few seconds
FINEST = 2**10  # spans in a mean claim. On a finer lattice the last size would end before ruin has died out
LONGEST = 2**22  # spans in the premium for one wait


def common_span(claims: Table, climb: Waiting) -> float:
    """The largest amount of which every claim and every premium is a multiple, or 0 if there is none to use."""
    if not (claims.sf.is_steps and climb.table.sf.is_steps):
        return 0.0
    amounts = np.union1d(claims.jumps[0], climb.premium_rate * climb.table.jumps[0])
    span = common_step(amounts[amounts > 0], least=claims.mean / FINEST)
    return span if claims.mean <= FINEST * span and climb.premium_rate * climb.table.end < LONGEST * span else 0.0


def curve(claims: Table, climb: Waiting, span: float, deficit: float) -> Curve:
    """G(u, `deficit`) on the lattice of this `span`."""
    premiums, chances = climb.table.jumps
    gains = np.bincount(np.rint(premiums * climb.premium_rate / span).astype(int), chances)

    def exceeds(first: float, count: int) -> Floats:
        """The chances that a claim exceeds the premium before it by more than first, first + 1, ... spans."""
        levels = span * (first + 0.5 + np.arange(count + gains.size - 1))
        return signal.correlate(np.where(levels < 0, 1.0, claims.survival(levels.clip(0))), gains, "valid")

    @cache
    def solve(depth: float) -> tuple[Floats, float, Floats]:
        """The chance of ruin by at most `depth` spans from each point and from far away, and the errors."""
        for size in SIZES:
            losses = -np.diff(exceeds(-size, 2 * size))
            losses[size - 1] -= 1
            tail = exceeds(0, size)
            forcing = np.column_stack([tail, tail - exceeds(depth, size)])
            ruin, wanted = linalg.solve_toeplitz((-losses[size - 1 :], -losses[size - 1 :: -1]), forcing).T
            if climb.drift > 0:
                probe = 3 * size // 4
                there, end = one_large_claim(claims, climb, depth * span, span * np.array([probe, size]))
            else:  # G levels off, at the share of all ruin that is wanted
                probe = size // 4
                there = end = wanted[2 * probe] / ruin[2 * probe]
            values = wanted + end * (1 - ruin)
            if (mismatch := FAR_MARGIN * abs(values[probe] - there)) <= FAR_TOLERANCE:
                break
        return values, end, mismatch * np.append(np.abs(1 - ruin), 1)

    def evaluate(u: Floats) -> tuple[Floats, Floats]:
        place = np.minimum(u / span, 2.0**52)
        point = np.floor(place + ROUNDING).astype(int)
        depths = np.floor(deficit / span + place - point + ROUNDING)  # the part of a span left over softens the deficit
        values, errors = np.zeros((2, u.size))
        for depth in np.unique(depths):
            known, end, error = solve(float(depth))
            near, far = (depths == depth) & (point < known.size), (depths == depth) & (point >= known.size)
            values[near], errors[near | far] = known[point[near]], error[np.minimum(point[near | far], known.size)]
            values[far] = one_large_claim(claims, climb, depth * span, u[far]) if climb.drift > 0 else end
        return values, np.where((u == math.inf) & (climb.drift > 0), 0, errors)

    return evaluate

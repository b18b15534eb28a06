r"""The general solver: ψ, G, the discounted probability of ruin and ψ by a horizon, for any `SurplusProcess`.

Let Z be the surplus just before the first claim, if the initial surplus is u. Let h(z) be the probability of ruin with
a deficit of at most y, if a claim is about to be paid from the surplus z. Then

.. math:: G(u) = E h(Z), \qquad h(z) = E[G(z - X);\ X \le z] + P(z < X \le z + y).

`renewal` has these equations for any inter-arrival times, and `phases` has their differential form for Markov
arrivals. `system` solves them on one mesh, and `refinement` improves the mesh. Money is in the user's unit. If small
values of ψ or G are asked for, `tail` then builds meshes on which the error is small relative to them.

The book derives the method in "The integral equation of the first claim".

References
----------
.. [asmussen2010] Asmussen and Albrecher (2010), for the equations. The numerical method is our own.
"""

import math

import numpy as np

from ruinlib._checks import Floats
from ruinlib.solvers import Curve, non_increasing
from ruinlib.solvers.galerkin.problem import RuinProblem
from ruinlib.solvers.galerkin.refinement import MOST_MESH_PANELS, solve_adaptively
from ruinlib.solvers.galerkin.system import MeshSolution
from ruinlib.solvers.galerkin.tail import ROUGHLY_RIGHT, TailSurvey
from ruinlib.solvers.small_probabilities import (
    ABSOLUTE_ACCURACY,
    LEAST_PROBABILITY_SOUGHT,
    TINY_ACCURACY,
    TINY_PROBABILITY,
    StagedCurve,
)

STAGE_DEPTHS = (
    TINY_PROBABILITY,
    1e-40,
    LEAST_PROBABILITY_SOUGHT,
)  # the least value with a relative accuracy, in each later stage
LARGEST_NOISE = 1e-9  # giving a smaller value as 0 uses only a hundredth of the best absolute accuracy
MOST_TAIL_ROUNDS = 8  # in each of those stages
MOST_FAILED_ROUNDS = 2  # that bring no gain. Then rounding is the limit, and more panels make it worse
MOST_TAIL_WORK = 2 * MOST_MESH_PANELS**2  # pairs of panels, in all of them together


def curve(problem: RuinProblem, accuracy: float) -> Curve:
    """The answer to the `problem`, to this absolute `accuracy` if the limit on work allows."""
    solution = solve_adaptively(problem, accuracy)
    if not (problem.timed or problem.process.volatility or len(problem.start) > 1):
        return FirstClaimEquation(solution)

    def with_absolute_accuracy(u: Floats) -> tuple[Floats, Floats]:
        values, errors = solution(u)
        no_correct_digit = values < np.minimum(errors, LARGEST_NOISE)
        values = np.where(no_correct_digit, 0.0, values)
        return non_increasing(values, u) if problem.deficit == math.inf else values, errors

    return with_absolute_accuracy


class FirstClaimEquation(StagedCurve):
    """G(u, y) with a relative accuracy where it is small. It starts from a `first` solution with an absolute one."""

    def __init__(self, first: MeshSolution) -> None:
        self.problem, self._first = first.problem, first
        super().__init__(self.problem.deficit, self.problem.process.states[0].claims.atomic, self.problem.heavy_tail)
        self._surveys: list[TailSurvey] = []  # one for each later stage
        self._can_go_on = not self.problem.certain.any() and first.errors.max() <= ABSOLUTE_ACCURACY
        self._tail_work = 0
        self._narrow = False  # whether panels of the usual width have failed

    def stage(self, number: int) -> Curve | None:
        if number == 0:
            return self._first
        if len(self._surveys) < number <= len(STAGE_DEPTHS) and self._can_go_on:
            self._add_stage(STAGE_DEPTHS[number - 1])
        return self._surveys[number - 1].curve if number <= len(self._surveys) else None

    def _add_stage(self, least_value: float) -> None:
        """Solve with a relative accuracy down to `least_value`, or as far as the limit on work allows."""
        survey = self._surveys[-1] if self._surveys else TailSurvey(self._first)
        tolerance = float(self.tolerance_at(np.array(least_value)))
        best, failures = survey, 0
        for _ in range(MOST_TAIL_ROUNDS):
            if survey.reaches(least_value, tolerance) or failures == MOST_FAILED_ROUNDS:
                break
            edges = survey.better_edges(least_value, min(tolerance, TINY_ACCURACY), MOST_MESH_PANELS, self._narrow)
            self._tail_work += edges.size**2
            if np.array_equal(edges, survey.solution.edges) or self._tail_work > MOST_TAIL_WORK:
                break
            survey = TailSurvey(MeshSolution(self.problem, edges))
            if survey.reaches(least_value, tolerance) or survey.improves_on(best, tolerance):
                best = survey
            else:
                failures += 1
            if least_value < TINY_PROBABILITY and not self.problem.heavy_tail:
                self._narrow |= not survey.reaches(least_value, ROUGHLY_RIGHT)
        self._surveys.append(best)
        self._can_go_on = best.reaches(least_value, ROUGHLY_RIGHT)

r"""Making the mesh finer and longer, and the series in time longer, until the estimated error is small enough.

The aim is, on every panel,

.. math:: \text{error of the polynomials} \le 0.5 \, \text{accuracy}, \qquad
          \text{error of the series in time} \le 0.4 \, \text{accuracy}.

The work is limited, so that a hard case ends with a warning rather than not at all. It is counted in a way that does
not depend on the machine: the unit is the cost of one pair of panels in the matrices, which is about 50 microseconds.
The book derives the method in "The integral equation of the first claim".

References
----------
The method is our own.
"""

import numpy as np

from ruinlib._checks import Floats
from ruinlib.solvers.galerkin.asymptote import FAR_TOLERANCE
from ruinlib.solvers.galerkin.edges import first_edges, refined_edges
from ruinlib.solvers.galerkin.inversion import FIRST_TIME_TERMS
from ruinlib.solvers.galerkin.problem import RuinProblem
from ruinlib.solvers.galerkin.system import MeshSolution

BEST_ACCURACY = 1e-7
MESH_SHARE, TIME_SHARE = 0.5, 0.4  # of an accuracy, for the error of the polynomials and that of the series in time
LAST_OCTAVE = 200  # the mesh ends at no more than 2^200 mean claims
LAST_OCTAVE_IF_CERTAIN = 32  # without a positive drift, rounding dominates further out
MOST_MESH_PANELS = 240  # one round of this size takes about three seconds and 400 MB
MOST_TIME_TERMS = 4096
MOST_WORK = 5 * MOST_MESH_PANELS**2  # in all rounds together, and twice as much for a horizon
SPARE_WORK = MOST_WORK // 8  # that is spent on coming closer than the accuracy that a model promises
_LEAST_ROUNDS = 6  # times the work of the first round is always allowed, however many phases there are


def solve_adaptively(problem: RuinProblem, accuracy: float) -> MeshSolution:
    """The solution that meets the absolute `accuracy`, or the best that the limit on work allows."""
    solution = MeshSolution(problem, first_edges(problem))
    first_round = _work(problem, solution.edges.size, FIRST_TIME_TERMS)
    most_work = max(MOST_WORK * (2 if problem.horizon < np.inf else 1), _LEAST_ROUNDS * first_round)
    solution = _improved(solution, accuracy, most_work - first_round)
    if accuracy > BEST_ACCURACY and not problem.has_atoms:  # the kinks may be slight enough
        solution = _improved(solution, BEST_ACCURACY, SPARE_WORK)
    return solution


def _improved(solution: MeshSolution, accuracy: float, work_left: float) -> MeshSolution:
    problem = solution.problem
    while True:
        # Neither helps while the other causes a much larger error.
        in_time, terms = solution.time_error.max(), solution.time_terms
        if in_time > max(TIME_SHARE * accuracy, solution.polynomial_error.max() / 8) and terms < MOST_TIME_TERMS:
            terms *= 2 if _work(problem, solution.edges.size, 2 * terms) <= work_left else 1
        most_panels = max(
            (panels for panels in range(MOST_MESH_PANELS + 1) if _work(problem, panels + 1, terms) <= work_left),
            default=0,
        )
        edges = _improved_edges(solution, max(MESH_SHARE * accuracy, in_time / 8), most_panels)
        if (edges.size, terms) == (solution.edges.size, solution.time_terms):
            return solution
        work_left -= _work(problem, edges.size, terms)
        solution = MeshSolution(problem, edges, terms)


def _work(problem: RuinProblem, edges: int, time_terms: int) -> float:
    """The cost of one round. The coefficients are empirical."""
    phases = len(problem.start)
    matrices = (len(problem.atoms) + 1) / 2 * edges**2
    if problem.has_phases:
        each_discount = (0.003 * phases**2 + 0.001 * phases**3) * edges**2 + (0.3 * phases + 0.01 * phases**3) * edges
    else:
        each_discount = 40 + (0.4 + 0.005 * edges) * edges**2 if problem.horizon < np.inf else 0.0
    return matrices + min(time_terms, problem.most_discounts) * each_discount


def _improved_edges(solution: MeshSolution, tolerance: float, most_panels: int) -> Floats:
    """A finer and longer mesh, or the same one if that would not reduce the error."""
    problem, edges, truncation_error = solution.problem, solution.edges, solution.truncation_error

    # Cutting panels helps only where the polynomials cause more error than the other two sources.
    if np.any(solution.polynomial_error > tolerance + truncation_error + solution.rounding_error.max()):
        caused = solution.error_caused * (solution.error_caused > truncation_error)
        if problem.horizon < np.inf:  # kinks move through every panel, and a few cuts at a time would take many rounds
            caused = np.maximum(caused, solution.polynomial_error * (solution.polynomial_error > tolerance))
        edges = refined_edges(edges, caused, tolerance, most_panels)

    long_enough = truncation_error.max() <= FAR_TOLERANCE + solution.polynomial_error[-2:].max()
    last_octave = LAST_OCTAVE_IF_CERTAIN if problem.certain.all() else LAST_OCTAVE
    if not long_enough and edges[-1] < problem.scale * 2.0**last_octave:
        octaves = min(4 + solution.edges.size // 4, most_panels + 1 - edges.size)  # a quarter more, at least four
        edges = np.append(edges, edges[-1] * 2.0 ** np.arange(1, octaves + 1))
    return edges

r"""What the two linear systems share: that of `phases`, for Markov arrivals, and that of `renewal`, for any others.

Both pay a claim in the same way. Just before a claim X, at the surplus z, the solution g gives

.. math:: h(z) = g(z) + \bigl(E g(z - X) - g(z)\bigr) + P(z < X \le z + y).

An array of series has the axes phase, panel and term at its end. For `renewal` there is a single phase. Each system is
solved with all the terms of the series and with two fewer, and `system` estimates the error from that. Money is in the
user's unit. The use of Galerkin's method is our own.
The book derives the method in "The integral equation of the first claim".
"""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from ruinlib._checks import Floats
from ruinlib.laws.table import SurvivalTable, steps
from ruinlib.numerics import mesh
from ruinlib.numerics.fourier import Complexes
from ruinlib.numerics.mesh import PANEL_TERMS
from ruinlib.solvers.galerkin.problem import RuinProblem

FEWER_TERMS = PANEL_TERMS - 2
SERIES_LENGTHS = PANEL_TERMS, FEWER_TERMS


class Equations(ABC):
    """The equations of a `problem` on the mesh with these `edges`. A path stops when it passes the end."""

    def __init__(self, problem: RuinProblem, edges: Floats) -> None:
        self.problem, self.edges = problem, edges
        distinct = set(problem.claims_by_phase)
        falls = {claims: mesh.fall(claims.table, edges) for claims in distinct}
        tails = {claims: self.tails(claims.table) for claims in distinct}
        self.falls = [falls[claims] for claims in problem.claims_by_phase]  # the matrices of E g(u − X) − g(u)
        tail, deeper_tail = np.stack([tails[claims] for claims in problem.claims_by_phase], axis=1)
        self.ruinous_claims = np.array([tail, tail - deeper_tail])  # P(X > z), and P(z < X ≤ z + deficit)

    @cached_property
    def rises(self) -> dict[int, Floats]:
        """The matrix of E h(Z) − h(u), for each phase in which a claim can come. Z is the surplus just before it."""
        return {phase: gain.matrix(self.edges) for phase, gain in enumerate(self.problem.gains) if gain}

    @cached_property
    def atom_tails(self) -> list[Floats]:
        """For each phase, the part of the `tails` of its claims that comes from their atoms."""
        tails = {claims: np.zeros(self.ruinous_claims[:, 0].shape) for claims in self.problem.atoms}
        for claims, (points, masses) in self.problem.atoms.items():
            if points.size:
                tails[claims] = masses.sum() * self.tails(steps(points, masses))
        return [tails[claims] for claims in self.problem.claims_by_phase]

    def tails(self, table: SurvivalTable) -> Floats:
        """The series of P(X > z) and of P(X > z + deficit)."""
        starts, widths = self.edges[:-1], np.diff(self.edges)
        return np.array([mesh.project(table, starts + y, widths) for y in (0, self.problem.deficit)])

    @abstractmethod
    def discounted(self, discounts: Complexes) -> Complexes:
        """E exp(−δτ), for each of the `SERIES_LENGTHS` and each δ.

        For a horizon, the ruin that is known to come by then may be moved to time 0, which does not change ψ there.
        """

    @abstractmethod
    def ultimate(self) -> Floats:
        """For each of the `SERIES_LENGTHS`: ψ, G, and for each closed class the probability to pass the end in it."""

    @abstractmethod
    def effect_of_premium(self, solution: Floats) -> Floats:
        """The change in an ultimate `solution` that is 0 at the end, for a unit relative change in the premium."""


def padded(series: np.ndarray) -> np.ndarray:
    """The series, with zeros for the terms that it lacks."""
    return np.pad(series, [(0, 0)] * (series.ndim - 1) + [(0, PANEL_TERMS - series.shape[-1])])

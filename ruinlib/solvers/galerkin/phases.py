r"""The linear system for arrivals that follow a Markov chain, solved one panel at a time.

In each phase the process is Markov, so :math:`g = E[e^{-\delta \tau};\ \text{deficit} \le y]` solves

.. math:: \delta g = (c + \eta u) g' + \tfrac{\sigma^2}{2} g'' + Q g
          + D (E g(u - X) - g(u)) + D 1 \, P(u < X \le u + y),

where g has a component for each phase, Q is the generator of the phases, and D holds the rates of its moves that bring
a claim. With a Brownian term, g(0) = 1. The surplus rises only continuously, so a panel depends on those above it only
through the value of g at its right edge. Going up, each panel is therefore solved in terms of that value. Going down,
the values are put in. The work grows as the square of the number of panels, and many δ are solved at once.

Money and time are in the user's units. `system` estimates the error.
The book derives the method in "The integral equation of the first claim".

References
----------
.. [asmussen2010] Asmussen and Albrecher (2010), for the equation. The elimination is our own.
"""

import numpy as np
from scipy.linalg import qr

from ruinlib._checks import Floats
from ruinlib.numerics import derivatives
from ruinlib.numerics.fourier import Complexes
from ruinlib.numerics.mesh import AT_LEFT, PANEL_TERMS
from ruinlib.solvers.galerkin.equations import SERIES_LENGTHS, Equations, padded
from ruinlib.solvers.galerkin.problem import RuinProblem

_NUMBERS_IN_A_BATCH = 2**21  # 32 MB


class PhaseEquations(Equations):
    """The equations of a `problem` whose process has Markov arrivals."""

    def __init__(self, problem: RuinProblem, edges: Floats) -> None:
        super().__init__(problem, edges)
        process, arrivals = problem.process, problem.process.arrivals
        assert arrivals is not None
        self.claim_moves = arrivals.claim_rates[:, None] * arrivals.after_claim  # D
        self.after_a_claim = np.flatnonzero(self.claim_moves.any(axis=0))

        # The derivatives, with a first axis for the phase.
        flows = [derivatives.flow(state.premium_rate + process.interest * edges, edges) for state in process.states]
        self.flows = derivatives.Derivative(*(np.array(part)[arrivals.states] for part in zip(*flows)))
        self.motion = self.flows
        if process.volatility:
            parts = zip(self.flows, derivatives.second_derivative(edges))
            self.motion = derivatives.Derivative(
                *(first + process.volatility**2 / 2 * second for first, second in parts)
            )

        # On a wide panel, or if the phases change fast, Q is far larger than the other terms. They would be lost in
        # rounding, except in a basis whose first vectors Q takes exactly to 0.
        entered = problem.entered
        others = np.sort(qr(entered, pivoting=True)[2][len(entered) :])
        self.basis = np.column_stack([entered.T, np.eye(arrivals.start.size)[:, others]])
        self.generator_on_basis = np.column_stack([0 * entered.T, arrivals.generator[:, others]])

        # For each panel, the lowest one on which a claim from it can end.
        largest_claim = max(state.claims.table.support[1] for state in process.states)
        self.lowest = (edges.searchsorted(edges[:-1] - largest_claim) - 1).clip(0)

        by_a_claim = arrivals.claim_rates[:, None, None] * self.ruinous_claims
        self.forcings = by_a_claim + self.motion.from_boundary

    def discounted(self, discounts: Complexes) -> Complexes:
        phases, panels = self.forcings.shape[1:3]
        numbers = phases * PANEL_TERMS * ((phases + 1) * panels + phases * PANEL_TERMS)
        batches = np.array_split(discounts, min(1 + discounts.size * numbers // _NUMBERS_IN_A_BATCH, discounts.size))
        by_length = [
            np.concatenate([self._solve(batch, self.forcings[:1], terms)[:, 0] for batch in batches])
            for terms in SERIES_LENGTHS
        ]
        return np.array(by_length)

    def ultimate(self) -> Floats:
        return np.array([self._solve(np.zeros(1), self.forcings, terms, at_end=True)[0] for terms in SERIES_LENGTHS])

    def effect_of_premium(self, solution: Floats) -> Floats:
        at_next_edge = np.pad(solution[:, 1:] @ AT_LEFT, ((0, 0), (0, 1)))
        gains = np.einsum("mpij,mpj->mpi", self.flows.own, solution) + self.flows.from_next * at_next_edge[:, :, None]
        return self._solve(np.zeros(1), gains[None], PANEL_TERMS)[0, 0]

    def _solve(self, discounts: Complexes, forcings: Floats, terms: int, at_end: bool = False) -> Complexes:
        """The solution for each discount and forcing, with the axes δ, forcing, phase, panel and term.

        If `at_end` is true, solutions follow that have no forcing, and at the end the value `entered` of each class.
        """
        solved = self._go_up(discounts, forcings[..., :terms], terms)
        count, phases = forcings.shape[:2]
        ends = self.problem.entered if at_end else np.zeros((0, phases))

        # A row for each solution: how much it has of each forcing, and its values at the right edge of the panel.
        known = np.zeros((discounts.size, count + len(ends), count + phases), dtype=solved[0].dtype)
        known[:, :count, :count], known[:, count:, count:] = np.eye(count), ends
        series = []
        for panel in reversed(solved):
            series.append(np.einsum("dsc,dmic->dsmi", known, panel))
            known[:, :, count:] = series[-1] @ AT_LEFT[:terms]
        return padded(np.stack(series[::-1], axis=3))

    def _go_up(self, discounts: Complexes, forcings: Floats, terms: int) -> list[Complexes]:
        """For each panel, the series in terms of the forcings and of the values at its right edge.

        The axes are δ, the phase, the term, and a column for each forcing and then for each phase at the right edge.
        """
        count, phases, panels = forcings.shape[:3]
        batch, columns, size = discounts.size, count + phases, phases * terms
        falls = [fall.reshape(panels, PANEL_TERMS, panels, PANEL_TERMS)[:, :terms, :, :terms] for fall in self.falls]
        own, from_next, from_previous, _ = self.motion
        same_phase, same_term = np.eye(phases), np.eye(terms)
        without_motion = np.kron(discounts[:, None, None] * self.basis - self.generator_on_basis, same_term)

        # The panels so far, in terms of the forcings and of the values at the left edge of the present one.
        below = np.zeros((phases, batch, columns, panels * terms), dtype=discounts.dtype)
        solved: list[Complexes] = []
        for panel, lowest in enumerate(self.lowest):
            reached = slice(lowest * terms, panel * terms)

            # What the lower panels give, through a claim or the second derivative.
            after_claim = np.zeros((phases, batch * columns, terms), dtype=discounts.dtype)
            for phase in self.after_a_claim:
                kernel = falls[phase][panel, :, lowest:panel].reshape(terms, -1)
                after_claim[phase] = below[phase].reshape(batch * columns, -1)[:, reached] @ kernel.T
            given: np.ndarray = np.tensordot(self.claim_moves, after_claim, axes=1).reshape(
                phases, batch, columns, terms
            )
            if panel and self.problem.process.volatility:
                given += solved[-1].transpose(1, 0, 3, 2) @ from_previous[0, panel, :terms, :terms].T
            given = given.transpose(1, 0, 3, 2).reshape(batch, size, columns)

            # The equations of this panel. The values at its left edge are sums of its own unknowns.
            own_claims = np.array([fall[panel, :, panel] for fall in falls])
            within = np.einsum("mn,nij,nk->mikj", self.claim_moves, own_claims, self.basis)
            within += np.einsum("mij,mk->mikj", own[:, panel, :terms, :terms], self.basis)
            through_edge = (given[:, :, count:] @ self.basis)[..., None] * AT_LEFT[:terms]
            matrix = without_motion - within.reshape(size, size) - through_edge.reshape(batch, size, size)
            given[:, :, :count] += forcings[:, :, panel].reshape(count, size).T
            given[:, :, count:] = (from_next[:, panel, :terms, None] * same_phase[:, None]).reshape(size, phases)
            in_basis = np.linalg.solve(matrix, given).reshape(batch, phases, terms * columns)
            series = (self.basis @ in_basis).reshape(batch, phases, terms, columns)
            solved.append(series)

            # Write the lower panels in terms of the new right edge.
            substitution = np.zeros((batch, columns, columns), dtype=discounts.dtype)
            substitution[:, :count, :count] = np.eye(count)
            substitution[:, :, count:] = (AT_LEFT[:terms] @ series).transpose(0, 2, 1)
            for phase in self.after_a_claim:
                below[phase, :, :, reached] = substitution @ below[phase, :, :, reached]
            below[..., panel * terms : (panel + 1) * terms] = series.transpose(1, 0, 3, 2)
        return solved

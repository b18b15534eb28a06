r"""The solution on one given mesh, and the estimate of its error.

`phases` or `renewal` gives the probability of ruin before the surplus passes the end of the mesh. For an infinite
horizon, ruin after that is taken from `one_large_claim`:

.. math:: G(u) = G_{\text{before the end}}(u) + P(\text{the end is passed}) \, G(\text{end}).

If the time of ruin matters, the mesh is so long that the second term is negligible. `inversion` then gives the weights.
The kinks that the atoms of the first claim cause are known exactly, so they are taken out of the polynomials.

Money is in the user's unit. The error of the polynomials is estimated by solving again with two terms fewer, that of
ending the mesh by comparing with the asymptote, and that of rounding by perturbing the premium. For a horizon,
`inversion` and `ripple` estimate the error of the series in time.
The book derives the method in "The integral equation of the first claim".

References
----------
The use of Galerkin's method for these equations, and its error estimate, are our own.
"""

import math
from typing import NamedTuple

import numpy as np

from ruinlib._checks import Floats
from ruinlib.numerics import mesh
from ruinlib.numerics.mesh import AT_LEFT, PANEL_TERMS
from ruinlib.solvers.galerkin.asymptote import FAR_SAFETY_FACTOR
from ruinlib.solvers.galerkin.equations import FEWER_TERMS, SERIES_LENGTHS, Equations, padded
from ruinlib.solvers.galerkin.inversion import FIRST_TIME_TERMS, HORIZON_DAMPING
from ruinlib.solvers.galerkin.moving_kinks import MovingKinks
from ruinlib.solvers.galerkin.phases import PhaseEquations
from ruinlib.solvers.galerkin.problem import RuinProblem
from ruinlib.solvers.galerkin.renewal import RenewalEquations

MATRIX_ROUNDING = 2e-13  # rounding in the matrices acts like a relative change of about this size in the premium
CANCELLATION_ERROR = 1e-14  # as a share of h. G = h + B h cancels where the premium makes ruin far less likely
POLE_SAFETY_FACTOR = 10  # at 0 a density may have a pole, and then the terms fall too slowly to show the whole error
MOVING_KINK_SAFETY_FACTOR = 3  # a kink that moves through the mesh is rounded off by both series in a similar way
PROBE = 1 / 8  # of the length of the mesh. There the solution is compared with its asymptote
LEVEL_PROBE = 1 / 4  # of the length of the mesh. If ruin is certain, the limit of G is read there


class LegendreSolution(NamedTuple):
    """The solution with one length of series."""

    smooth: Floats  #: The series of G from the start, minus the kinks that the atoms of the first claim put in it.
    before_claim: dict[
        int, Floats
    ]  #: For each phase with claims, the series of h minus the jumps that cause those kinks.
    jump_sizes: Floats  #: For each phase, the jump of h at an atom, as a share of the atom's probability.


class MeshSolution:
    """The solution on the panels between these `edges`, as a `Curve`. Each array of errors has one for each panel."""

    def __init__(self, problem: RuinProblem, edges: Floats, time_terms: int = FIRST_TIME_TERMS) -> None:
        self.problem, self.edges, self.time_terms = problem, edges, time_terms
        equations = (PhaseEquations if problem.has_phases else RenewalEquations)(problem, edges)
        self.at_end = np.zeros(problem.certain.size)  # for each closed class
        self.truncation_error, self.rounding_error, self.time_error, self.unseen_error = np.zeros((4, edges.size - 1))

        # Where the moving kinks are taken out, so is the part of the fixed kinks that comes with them.
        kinks_move = problem.has_phases and problem.horizon < math.inf
        self.moving = {phase: MovingKinks(problem, phase) for phase in self._phases_with_kinks() if kinks_move}
        self.moving_series = np.zeros((len(SERIES_LENGTHS), edges.size - 1, PANEL_TERMS))

        solutions, survival_from_zero = self._timed(equations) if problem.timed else self._ultimate(equations)
        self.series, shorter = self._without_kinks(equations, solutions, survival_from_zero)
        self.polynomial_error, self.error_caused = self._polynomial_errors(equations, shorter)
        self.errors = self.polynomial_error + self.truncation_error + self.rounding_error + self.time_error

    def __call__(self, u: Floats) -> tuple[Floats, Floats]:
        problem, inside = self.problem, u < self.edges[-1]
        far = np.where(problem.certain[:, None], self.at_end[:, None], problem.asymptotes(u[~inside]))
        values, errors = np.zeros((2, u.size))
        values[~inside] = problem.entered @ problem.start @ far
        errors[(u < math.inf) | problem.certain.any()] = self.errors[-1]
        values[inside] = self._on_mesh(u[inside])
        errors[inside] = self.errors[np.searchsorted(self.edges[1:-1], u[inside], side="right")]
        if problem.process.volatility:  # ruin comes at once, with no deficit
            values[u == 0], errors[u == 0] = 1, 0
        return values, errors

    def _on_mesh(self, u: Floats) -> Floats:
        """The smooth part, with the kinks put back."""
        problem, values = self.problem, mesh.function(self.series.smooth, self.edges)(u)
        for phase in self._phases_with_kinks():
            ruin, too_deep = (problem.ruin_by_an_atom(phase, u, depth) for depth in (0, problem.deficit))
            values += problem.start[phase] * (self.series.jump_sizes[phase] * ruin - too_deep)
            if phase in self.moving:
                values += problem.start[phase] * (self.moving[phase].exact(u) - ruin)
        return values

    def _phases_with_kinks(self) -> list[int]:
        """The phases at the start in which a claim can come. A Brownian term rounds off every kink."""
        problem = self.problem
        if problem.process.volatility or not problem.has_atoms:
            return []
        return [phase for phase, gain in enumerate(problem.gains) if gain and problem.start[phase]]

    def _at(self, share: float, series: np.ndarray) -> np.ndarray:
        """The values of some `series` at this `share` of the length of the mesh."""
        u = share * self.edges[-1]
        panel = self.edges.searchsorted(u, side="right") - 1
        left, right = self.edges[panel : panel + 2]
        return series[..., panel, :] @ mesh.basis(np.array([(u - left) / (right - left)]))[0]

    def _from_start(self, series: Floats) -> Floats:
        """The average of some `series` over the first phase."""
        return np.tensordot(series, self.problem.start, axes=(-3, 0))

    def _ultimate(self, equations: Equations) -> tuple[Floats, Floats]:
        """G, and 1 − G(0), for each length of series and each phase."""
        problem = self.problem
        solutions: list[Floats] = []
        at_probe, asymptote_at_end = problem.asymptotes(self.edges[-1] * np.array([PROBE, 1])).T
        for ruin_before_end, severity_before_end, *reaches_end in equations.ultimate()[::-1]:  # the full series last
            self.at_end = asymptote_at_end.copy()
            for each in np.flatnonzero(problem.certain):  # G tends to a constant
                inside = problem.entered[each] == problem.entered[each].max()
                severity, ruin = self._at(LEVEL_PROBE, np.array([severity_before_end, ruin_before_end])) @ inside
                self.at_end[each] = at_probe[each] = severity / ruin
            solution = severity_before_end + np.tensordot(self.at_end, reaches_end, axes=1)
            solutions.insert(0, solution)

        # Ending the mesh causes an error only on the paths that reach its end before ruin.
        mismatch = np.abs(self._at(PROBE, solution) - at_probe @ problem.entered).max()
        self.truncation_error = FAR_SAFETY_FACTOR * mismatch * _bounds(self._from_start(np.sum(reaches_end, axis=0)))
        falling_to_zero = solution.copy()
        falling_to_zero[:, :, 0] -= (self.at_end @ problem.entered)[:, None]
        self.rounding_error = MATRIX_ROUNDING * _bounds(self._from_start(equations.effect_of_premium(falling_to_zero)))
        return np.array(solutions), 1 - self._at(0, np.array(solutions))

    def _timed(self, equations: Equations) -> tuple[Floats, Floats]:
        """The solution, and what takes the place of 1 − G(0), for each length of series and each phase."""
        problem, rule = self.problem, self.problem.time_weights(self.time_terms)
        transforms = equations.discounted(rule.discounts)
        solutions = np.tensordot(rule.weights, transforms, axes=(0, 1)).real
        self.truncation_error += FAR_SAFETY_FACTOR * np.abs(self._at(PROBE, solutions[0])).max()

        if problem.horizon < math.inf:
            from_start = self._from_start(transforms[0])
            for phase, kinks in self.moving.items():
                first = problem.start[phase] * kinks.transforms(
                    equations.atom_tails[phase][0], self.edges, rule.discounts
                )
                self.moving_series += np.tensordot(rule.weights, first, axes=(0, 1)).real
                from_start -= first[0]
            densities = _bounds(np.tensordot(rule.density, from_start, axes=1).real)
            by_mesh, by_series = problem.ripple.unseen(self.edges, rule.highest_seen)
            self.unseen_error = by_mesh * densities
            self.time_error = rule.errors(from_start) + by_series * densities
            self.rounding_error += math.exp(-HORIZON_DAMPING)

        # The kinks of the first claim come from its most likely time, if that is an atom, and otherwise from time 0.
        times, masses = problem.process.states[0].waits.table.jumps
        delays = np.exp(-rule.discounts * (times[masses.argmax()] if times.size else 0.0))
        return solutions, np.tensordot(rule.weights * delays, 1 - self._at(0, transforms), axes=(0, 1)).real

    def _without_kinks(self, equations: Equations, solutions: Floats, survival: Floats) -> list[LegendreSolution]:
        """Take out the jumps of h at the atoms, which are the `survival` from 0, and the kinks of G that they cause."""
        problem = self.problem
        results = []
        for terms, solution, from_zero, moving in zip(SERIES_LENGTHS, solutions, survival, self.moving_series):
            smooth, before_claim, jump_sizes = self._from_start(solution) - moving, {}, problem.after_claim @ from_zero
            for phase, rises in equations.rises.items():
                after = np.tensordot(problem.after_claim[phase], solution, axes=1)
                by_fall = (equations.falls[phase] @ after.ravel()).reshape(after.shape)
                h = after + by_fall + equations.ruinous_claims[1, phase]
                if terms == PANEL_TERMS:
                    self.rounding_error += CANCELLATION_ERROR * abs(problem.start[phase]) * _bounds(h)
                tail, deeper_tail = equations.atom_tails[phase]
                jumps = padded((jump_sizes[phase] * tail - deeper_tail)[:, :terms])
                before_claim[phase] = h - jumps
                if phase in self._phases_with_kinks() and (gain := problem.gains[phase]):
                    fixed = jumps - tail if phase in self.moving else jumps
                    smooth -= problem.start[phase] * padded(gain.average(fixed[:, :terms], self.edges, rises))
            results.append(LegendreSolution(smooth, before_claim, jump_sizes))
        return results

    def _polynomial_errors(self, equations: Equations, shorter: LegendreSolution) -> tuple[Floats, Floats]:
        """The error on each panel, and the error that each panel causes, on itself or on others."""
        smooth, before_claim = self.series.smooth, self.series.before_claim
        errors = _bounds(smooth - shorter.smooth)
        local = _bounds(smooth[:, FEWER_TERMS:])
        local[0] *= POLE_SAFETY_FACTOR
        if self.problem.has_jumps:
            # A missed jump also spoils the panels that look smooth. That error falls with G, but more slowly.
            heights = np.abs(smooth[:, 0] + before_claim[0][:, 0])
            relative_heights = heights / (heights.max() or 1)
            errors = np.maximum(errors, errors.max() * np.sqrt(relative_heights))
        else:
            # G is continuous, so a step between two panels is an error on both.
            gaps = np.abs(smooth[:-1].sum(axis=1) - smooth[1:] @ AT_LEFT)
            local = np.maximum(local, np.maximum(np.append(gaps, 0), np.append(0, gaps)))
        if self.problem.process.volatility:  # and so is a step from the value 1 at 0
            local[0] = max(local[0], abs(smooth[0] @ AT_LEFT - 1))
        local += self.unseen_error
        if self.problem.horizon < math.inf and self.problem.has_atoms:
            errors *= MOVING_KINK_SAFETY_FACTOR

        # The last terms of h on a panel reach G on other panels, through G = E h(Z).
        caused = local
        for phase, rises in equations.rises.items():
            last_terms = rises.reshape(-1, len(smooth), PANEL_TERMS)[:, :, FEWER_TERMS:].copy()
            for term in range(FEWER_TERMS, PANEL_TERMS):  # B leaves out the identity
                last_terms[term::PANEL_TERMS, :, term - FEWER_TERMS] += np.eye(len(smooth))
            effects = np.abs(last_terms).max(axis=0) * np.abs(before_claim[phase][:, FEWER_TERMS:])
            caused = np.maximum(caused, effects.sum(axis=1))
        return np.maximum(errors, local), caused


def _bounds(series: Floats) -> Floats:
    """For each panel, a bound on the absolute value of its series."""
    return np.abs(series).sum(axis=-1)

r"""The kinks of ψ(u, T) that an atom of the first claim causes, for Markov arrivals.

A first claim of size x causes ruin if it comes before the time t(u, x) at which the surplus reaches x. Let claims come
at the rate λ in the first phase, and let that phase end at the rate ν. Then ruin by such a claim has the probability

.. math:: K(u, T) = \sum_x P(X = x) \, \frac{\lambda}{\nu} \left(1 - e^{-\nu \min(T,\ t(u, x))}\right).

Its kinks at t(u, x) = T move through the mesh as T grows, and are the largest error if few claims are expected. So the
numerical K is subtracted from the solution, and the exact K is added. Money and time are in the user's units.
The book derives the method in "Laplace inversion in time".

References
----------
The method is our own.
"""

import numpy as np

from ruinlib._checks import Floats
from ruinlib.numerics.fourier import Complexes
from ruinlib.numerics.kernel import kernel_sum
from ruinlib.solvers.galerkin.equations import SERIES_LENGTHS, padded
from ruinlib.solvers.galerkin.gains import InterestGain
from ruinlib.solvers.galerkin.problem import RuinProblem


class MovingKinks:
    """K for a `problem` that starts in this `phase`. Inside, time is counted in units of 1 / λ."""

    def __init__(self, problem: RuinProblem, phase: int) -> None:
        arrivals, gain = problem.process.arrivals, problem.gains[phase]
        assert arrivals is not None and isinstance(gain, InterestGain)
        self.gain, self.rate = gain, arrivals.claim_rates[phase]
        self.points, self.masses = problem.atoms[problem.claims_by_phase[phase]]
        self.horizon = problem.horizon * self.rate
        self.ending = arrivals.after_claim[phase, phase] - arrivals.generator[phase, phase] / self.rate  # ν

    def transforms(self, atom_tail: Floats, edges: Floats, discounts: Complexes) -> Complexes:
        """The numerical transform of K, for each length of series and each discount."""
        rates = discounts / self.rate + self.ending - 1
        by_length = (self.gain.discounted_averages(atom_tail[:, :terms], edges, rates) for terms in SERIES_LENGTHS)
        return np.array([padded(each) for each in by_length])

    def exact(self, u: Floats) -> Floats:
        def by_one_atom(u: Floats, x: Floats) -> Floats:
            time = np.minimum(self.gain.time_needed(u, np.maximum(x, u)), self.horizon)
            return -np.expm1(-self.ending * time) / self.ending

        return kernel_sum(by_one_atom, u, self.points, self.masses)

"""The generalized Lindley law."""

import numpy as np

from ruinlib._checks import Floats, above
from ruinlib.laws.base import ClaimLaw
from ruinlib.laws.phase_type import MatrixLaw


class GeneralizedLindley(MatrixLaw):
    r"""A mixture of an exponential and an Erlang(2) law with one `scale` :math:`b`.

    .. math:: f(x) = \frac{1 + \gamma x}{b (1 + \gamma b)} e^{-x/b}

    :math:`\gamma = 0` is the exponential law and :math:`\gamma = 1` is Lindley's. `gamma` has the unit 1/money.

    Examples
    --------
    >>> GeneralizedLindley(scale=1, gamma=1).mean
    1.5
    """

    def __init__(self, scale: float, gamma: float) -> None:
        self.scale, self.gamma = above("scale", scale), above("gamma", gamma, or_equal=True)
        odds, rate = self.gamma * self.scale, 1 / self.scale
        self._represent(np.array([odds, 1]) / (1 + odds), np.array([[0, rate], [0, 0]]), np.array([0, rate]))

    def _sample(self, size: int | tuple[int, ...], rng: np.random.Generator) -> Floats:
        second = rng.standard_exponential(size) * (rng.random(size) < self._start[0])
        return self.scale * (rng.standard_exponential(size) + second)

    def _scaled(self, share: float) -> ClaimLaw:
        return GeneralizedLindley(share * self.scale, self.gamma / share)

"""What every claim law offers."""

import math
from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logsumexp

from ruinlib._checks import Floats, Immutable, Seed, Values, count, reals, require, unwrap
from ruinlib.laws.table import Table


class ClaimLaw(Immutable, ABC):
    """A law on :math:`[0, \\infty)`. ``model.claims`` is always one of these, whatever was passed in.

    A subclass supplies a `Table` and a sampler. The rest has a numerical default, which a closed form overrides.
    """

    mean: float  #: The mean, :math:`\mu`.

    @property
    @abstractmethod
    def _table(self) -> Table: ...

    @abstractmethod
    def _sample(self, size: int | tuple[int, ...], rng: np.random.Generator) -> Floats: ...

    def sample(self, size: int | tuple[int, ...], rng: Seed = None) -> Floats:
        """Draw independent claims. `rng` is a seed or a `numpy.random.Generator`."""
        shape = tuple(count("size", n, 0) for n in (size if isinstance(size, tuple) else [size]))
        return self._sample(shape, np.random.default_rng(rng))

    def sf(self, x: ArrayLike) -> Values:
        r"""The survival function :math:`\bar F(x) = P(X > x)`."""
        x = reals("x", x)
        inside = (x >= 0) & (x < math.inf)
        result = np.array(x < 0, dtype=float)
        result[inside] = self._sf(x[inside]).clip(0, 1)
        return unwrap(result)

    def cdf(self, x: ArrayLike) -> Values:
        r"""The distribution function :math:`F(x) = P(X \le x)`."""
        return 1 - self.sf(x)

    def stop_loss(self, x: ArrayLike) -> Values:
        r"""The stop-loss transform :math:`E(X - x)^+`."""
        x = reals("x", x)
        if math.isinf(self.mean):
            return unwrap(np.full(x.shape, math.inf))
        table = self._table
        fading = (np.maximum(x, table.end) / table.end) ** (1 - table.index)
        return unwrap(np.maximum(table.stop_loss(x), 0) * fading + np.maximum(-x, 0))

    def moment(self, order: int) -> float:
        """The raw moment :math:`E X^k`, which may be infinite."""
        return self._moment(count("order", order)) if order != 0 else 1.0

    def finite_moments(self, order: int) -> tuple[float, ...]:
        """The first `order` raw moments. Raises `ValueError` if one of them is infinite."""
        moments = tuple(self.moment(k) for k in range(1, count("order", order) + 1))
        if math.inf in moments:
            raise ValueError(
                f"this needs {order} finite moments, but moment {moments.index(math.inf) + 1} of {self!r} is "
                "infinite; use ruin_probability, which needs only the mean"
            )
        return moments

    def mgf(self, r: ArrayLike) -> Values:
        """The moment generating function :math:`M(r) = E e^{rX}`, infinite where the expectation diverges."""
        r = reals("r", r)
        require("r", r, np.isfinite(r), "finite")
        logs = np.reshape([self._log_mgf(float(value)) for value in r.flat], r.shape)
        self._check_reach(float(r[np.isfinite(logs)].max(initial=0)))
        with np.errstate(over="ignore"):
            return unwrap(np.exp(logs))

    def laplace(self, s: ArrayLike) -> Values:
        """The Laplace transform :math:`E e^{-sX}`, for real s."""
        return self.mgf(-reals("s", s))

    # What follows is for the solvers.

    @property
    def _smooth(self) -> bool:
        """Whether the law has a density on the whole half-line, and so neither atoms nor an end to put a kink in ψ."""
        return False

    @property
    def _atomic(self) -> bool:
        return self._table.sf.is_steps

    @property
    def _mgf_end(self) -> tuple[float, bool]:
        """Where the mgf stops being finite, and whether it is still finite there. Heavy tails give ``(0, True)``."""
        return math.inf, False

    def _check_reach(self, r: float) -> None:
        """Raise if :math:`E e^{rX}` leans on a part of the tail that cannot be evaluated."""

    def _far_rule(self) -> tuple[Floats, Floats] | None:
        """Points and log masses beyond the table, for a light tail that :math:`e^{rx}` can bring back to life."""
        return None

    def _log_rule(self, quantiles: int = 0) -> tuple[Floats, Floats]:
        x, masses = self._table.rule(quantiles)
        if (far := self._far_rule()) is not None:
            x, masses = x[:-1], masses[:-1]
        x, logs = x[masses > 0], np.log(masses[masses > 0])
        return (x, logs) if far is None else (np.append(x, far[0]), np.append(logs, far[1]))

    @cached_property
    def _rule(self) -> tuple[Floats, Floats]:
        return self._log_rule()

    def _sf(self, x: Floats) -> Floats:
        return np.where(x < self._table.end, self._table.sf(x), 0.0)

    def _moment(self, order: int) -> float:
        x, logs = self._rule
        with np.errstate(divide="ignore", over="ignore"):
            beyond = np.log(self._table.beyond(order)) + order * math.log(self._table.end)
            return float(np.exp(np.logaddexp(logsumexp(logs + order * np.log(x)), beyond)))

    def _diverges(self, r: float) -> bool:
        end, closed = self._mgf_end if r > 0 else (math.inf, False)
        return r > end or (r == end and not closed)

    def _log_mgf(self, r: float) -> float:
        if self._diverges(r):
            return math.inf
        x, logs = self._rule
        result = float(logsumexp(logs + r * x))
        if abs(result) > 0.5:
            return result
        near = r * x < 1  # M − 1 keeps the digits that M itself would lose
        gain = np.exp(logs[near]) @ np.expm1(r * x[near]) - np.exp(logs[~near] + r * x[~near]) @ np.expm1(-r * x[~near])
        return math.log1p(gain)

    def _loading_for(self, r: float) -> float:
        r"""The loading whose adjustment coefficient is r > 0: :math:`E[e^{rX} - 1 - rX] / (r \mu)`."""
        if self._diverges(r):
            return math.inf
        x, logs = self._rule
        z, masses = r * x, np.exp(logs)
        series = np.polyval([1 / math.factorial(k) for k in range(10, 1, -1)], np.minimum(z, 0.1)) * z * z
        with np.errstate(over="ignore"):
            terms = np.where(z < 0.1, masses * series, np.exp(logs + z) - masses * (1 + z))
            return float(terms.sum() / (r * self.mean))

    def _mgf_slope(self, r: float) -> float:
        x, logs = self._rule
        return float(np.exp(logs + r * x) @ x)

    def _scaled(self, share: float) -> "ClaimLaw | None":
        """The law of `share` times a claim, if it stays in the family."""
        return None

    def _as_phase_type(self) -> "ClaimLaw | None":
        """The same law as a `MatrixLaw`, if it is known to be one."""
        return None

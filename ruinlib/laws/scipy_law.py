"""Any non-negative `scipy.stats` distribution as a claim law."""

import math
import pickle
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import gammaincc

from ruinlib._checks import Floats
from ruinlib.laws.base import ClaimLaw
from ruinlib.laws.distribution import Distribution
from ruinlib.laws.exponential import Exponential
from ruinlib.laws.phase_type import PhaseType
from ruinlib.laws.piecewise import gauss
from ruinlib.laws.table import NEGLIGIBLE, Table, steps, tabulate

_TAIL_PROBABILITIES = np.array([0.9999, 0.9, 0.5, 0.1, 1e-2, 1e-4])
_FAR = 1e12  # how many decay lengths of an exponential tail the mgf is followed for


def as_law(law: Any, name: str) -> ClaimLaw:
    """Return the argument called `name` as a `ClaimLaw`."""
    if isinstance(law, ClaimLaw):
        return law
    distribution = Distribution(law, name)
    if distribution.support[0] < 0:
        raise ValueError(f"{name} must be non-negative, but {distribution} starts at {distribution.support[0]:g}")
    return ScipyLaw(distribution)


class ScipyLaw(ClaimLaw):
    """A SciPy distribution, tabulated once.

    The mean and the moments come from the table. SciPy integrates some of them to only eight digits, and
    returns finite values for others that do not exist.
    """

    def __init__(self, distribution: Distribution) -> None:
        self.distribution = distribution
        self.mean = self._table.mean

    def __repr__(self) -> str:
        return repr(self.distribution)

    @cached_property
    def _table(self) -> Table:
        dist = self.distribution
        if dist.discrete:
            return self._table_of_atoms()
        quantiles = dist.isf(_TAIL_PROBABILITIES)
        known = np.isfinite(quantiles)
        scale = np.max(((quantiles - dist.support[0]) * _TAIL_PROBABILITIES)[known], initial=0)  # at most the mean
        if quantiles[-2] <= 1e-20 * quantiles[-1]:
            scale = max(scale, 1e-8 * float(dist.isf(np.array(1e-8))))  # nearly all of the mass is next to nothing
        if not scale > 0:
            raise ValueError(f"the quantiles of {self} cannot be computed; check its parameters")
        return tabulate(dist.log_density, dist.sf, dist.support, quantiles[known], float(scale))

    def _table_of_atoms(self) -> Table:
        values, masses, index = np.empty(0), np.empty(0), math.inf
        for batch, logs in self.distribution.atoms():
            keep = logs > NEGLIGIBLE
            values, masses = np.append(values, batch[keep]), np.append(masses, np.exp(logs[keep]))
            if not keep[-1] and masses.sum() > 1 - 1e-9:
                break
        else:
            if self.distribution.support[1] == math.inf and keep[-1]:  # a power tail carries on
                before, at = self.distribution.log_density(np.floor(values[-1] / 16) * np.array([1.0, 16.0]))
                index = max(float(before - at) / math.log(16) - 1, 1e-9)
                masses[-1] += math.exp(at) * values[-1] / index
        if abs(masses.sum() - 1) > 1e-7 or not values.any():
            raise ValueError(
                f"the masses of {self} must sum to 1 within 1e-7, and not all lie at zero; "
                f"they sum to {masses.sum():.9g}"
            )
        return steps(values, masses, index)

    def _sf(self, x: Floats) -> Floats:
        return super()._sf(x) if self._atomic else self.distribution.sf(x)

    @cached_property
    def _portable(self) -> bool:
        try:
            return bool(pickle.dumps(self.distribution))
        except (pickle.PicklingError, AttributeError, TypeError):
            return False

    def __getstate__(self) -> dict[str, Any]:
        """Send a worker process only the table of a distribution that cannot be pickled; it samples from that."""
        return self.__dict__ if self._portable else {**self.__dict__, "distribution": None}

    def _sample(self, size: int | tuple[int, ...], rng: np.random.Generator) -> Floats:
        if self._portable:
            return self.distribution.sample(size, rng)
        return self._table.sf.invert(1 - rng.random(size))

    def _as_phase_type(self) -> ClaimLaw | None:
        """Recognise the exponential and Erlang laws by their tails, under whatever name SciPy has them."""
        if not self._smooth or self._table.end > 1000 * self.mean:
            return None
        shape = 1 / (2 * self._table.ladder.tail_integral().first - 1)
        phases, mean, x = round(shape), self.mean, np.array([0.3, 0.7, 1, 1.5, 3, 6])
        if not 1 <= phases <= 50 or not np.allclose(self._sf(x * mean), gammaincc(phases, x * phases), 1e-12, 0):
            return None
        if phases == 1:
            return Exponential(mean)
        return PhaseType(np.eye(phases)[0], (np.eye(phases, k=1) - np.eye(phases)) * (phases / mean))

    @property
    def _smooth(self) -> bool:
        return not self.distribution.discrete and self.distribution.support == (0, math.inf)

    @cached_property
    def _mgf_end(self) -> tuple[float, bool]:
        r"""Read the tail off the log density, as far out as it can be evaluated.

        If :math:`-\log f(x) = a + b \log x + \gamma x^\kappa`, second differences at geometrically spaced points
        remove a and b. The tail is heavy if κ < 1, and the mgf ends at γ if κ = 1.
        """
        dist, table = self.distribution, self._table
        low, high = dist.support
        if high < math.inf:
            return math.inf, False
        probes = 2.0 ** np.arange(3, 51) if dist.discrete else (table.end - low) * 2.0 ** np.arange(200)
        depths = -dist.log_density(low + probes)
        usable = np.isfinite(depths) & ((depths < 650) | (depths > 800))  # between lie the subnormal numbers
        if dist.discrete and not usable.any():
            return math.inf, False
        far = probes[usable][-1] if usable.any() else table.end - low
        bulk = max(float(table.sf.invert(np.array([0.01]))[0]) - low, far / 64)
        ratio = 2.0 if dist.discrete else (far / bulk) ** (1 / 6)
        x = far / ratio ** np.arange(3.0, -1, -1)
        depth = -dist.log_density(low + x)
        inner, outer = np.diff(depth, 2)
        if not (inner > 0 and outer > 1e-3 * abs(depth[-1]) * (ratio - 1) ** 2):
            return 0.0, True
        power, slack = math.log(outer / inner) / math.log(ratio), 1e-6 if depth[-1] > 1e18 else 1e-3
        if abs(power - 1) > slack:
            return (math.inf, False) if power > 1 else (0.0, True)
        rate = float(outer / (x[1] * (ratio - 1) ** 2))
        x = np.round(np.array([1e6, 1e8]) / rate) if dist.discrete else np.array([1e6, 1e8]) / rate
        near, further = dist.log_density(low + x) + rate * x + np.log(x)
        return rate, not (math.isfinite(further) and further > near - 1e-3)

    @cached_property
    def _far(self) -> tuple[Floats, Floats] | None:
        dist, end, rate = self.distribution, self._table.end, self._mgf_end[0]
        if dist.support[1] < math.inf or not 0 < rate < math.inf:
            return None
        if dist.discrete:
            x, logs = (np.concatenate(parts) for parts in zip(*dist.atoms()))
        else:
            x, weights = (part.ravel() for part in gauss(np.geomspace(end, end + _FAR / rate, 200), 16))
            logs = dist.log_density(x) + np.log(weights)
        keep = (x >= end) & np.isfinite(logs)
        return x[keep], logs[keep]

    def _far_rule(self) -> tuple[Floats, Floats] | None:
        return self._far

    def _check_reach(self, r: float) -> None:
        if r <= 0 or self.distribution.support[1] < math.inf:
            return
        x, logs = self._rule
        followed = math.isfinite(self._mgf_end[0]) and r * x[-1] > 1e-3 * _FAR
        if self._mgf_end[0] > 0 and not followed and (logs + r * x)[-16:].max() > -28:
            raise ValueError(
                f"the mgf of {self} at {r:.6g} depends on claims beyond {x[-1]:.3g}, where its density cannot be "
                "evaluated; ruin_probability does not need it"
            )

r"""The likelihood of a SciPy family for truncated and censored claims, and the search for its maximum.

.. math:: \ell = \sum_{\text{seen}} \log f(x_i) + \sum_{\text{censored}} \log \overline F(m_i)
          - \sum_i \log \overline F(d_i)

The search moves a *point*: the log of each positive shape, the asinh of each signed one, and last the log of the scale
in median claims. So it takes the same path in any unit of money.
"""

import itertools
import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize

from ruinlib._checks import Floats
from ruinlib.laws.truncated import log_tail

SHAPE_REACH = math.log(1e8)  # by then a family has become its limiting distribution, and further out SciPy loses digits
SCALE_REACH = math.log(1e100)  # a truncated lognormal nears its Pareto limit only at such scales
LEAST_SHAPE = {"genpareto": -1.0}  # below it the density has a pole at the end, and the likelihood no upper bound
TRIAL_SHAPES = (0.5, 1.5, 4.0, 1e6)  # the last is for a shape that is the end of the support
FLAT = 1e-5  # a change in the log-likelihood that counts as none
MOST_CLIMBS = 8  # restarts of a search that is still improving
_CUTS = 300  # between the groups of `condensed`, of each of three kinds: from the bottom, from the top, and by size
_FIRST_SIMPLEX = 0.3  # the length of its sides
_POINT_TOLERANCE = 1e-7  # in each coordinate
_EVALUATIONS = 300  # of the likelihood in one search, for each free coordinate
_SMALL_STEP = 1e-6  # in a coordinate, to see whether the likelihood ends right beside a point
_FIRST_PROFILE_STEP = 0.1  # from the peak towards the end of an interval. Later steps double

Held = Mapping[int, float]  # coordinates of a point that the search may not move


class Weighted(NamedTuple):
    values: Floats
    counts: np.ndarray


def condensed(sample: Weighted) -> Weighted:
    """At most about 1,800 values over which a smooth function has the same sum as over a sorted sample, to 1e-8 of it.

    Each group of neighbours becomes its two-point Gauss rule, which keeps its count and three moments. The groups are
    narrow in log x, and shrink to single claims at both ends, where the support may end.
    """
    values, counts = sample
    if values.size <= 6 * _CUTS:  # no more than the two points of each group
        return sample
    ranks = np.geomspace(1, values.size - 1, _CUTS).astype(int)
    by_size = np.searchsorted(values, np.geomspace(values[1], values[-2], _CUTS))
    starts = np.unique(np.concatenate([[0], ranks, values.size - ranks, by_size]))

    # The count, the mean and two central moments of each group.
    total = np.add.reduceat(counts, starts)
    mean = np.add.reduceat(counts * values, starts) / total
    deviations = values - mean.repeat(np.diff(starts, append=values.size))
    second = np.add.reduceat(counts * deviations**2, starts) / total
    third = np.add.reduceat(counts * deviations**3, starts) / total

    # The two points that have the same moments lie at mean + shift ± half_gap.
    shift = third / np.maximum(2 * second, 1e-300)
    half_gap = np.sqrt(second + shift**2)
    upper_share = (1 - shift / np.maximum(half_gap, 1e-300)) / 2
    nodes = np.append(mean + shift - half_gap, mean + shift + half_gap).clip(values[0], values[-1])
    return Weighted(nodes, np.append(total * (1 - upper_share), total * upper_share))


class Likelihood:
    """Of claims that were `seen` in full or `censored` at a limit, each given that it reached one of `thresholds`."""

    def __init__(self, family: Any, seen: Floats, censored: Floats, thresholds: Floats) -> None:
        self.family, self.unit = family, float(np.median(seen))
        self.names = [*(family.shapes or "").replace(",", " ").split(), "scale"]
        parts = seen, censored, thresholds[thresholds > 0]
        self.whole = [Weighted(*np.unique(part / self.unit, return_counts=True)) for part in parts]
        self.brief = [condensed(part) for part in self.whole]

        # SciPy gives a support of NaN to shapes that the family does not allow.
        trials = itertools.product(TRIAL_SHAPES, repeat=family.numargs)
        valid = np.array([shapes for shapes in trials if not np.isnan(family.support(*shapes)[0])])
        if not len(valid) or family.support(*valid[0])[0] < 0:
            raise ValueError(f"family must give positive claims and have free shapes, but {family.name} does not")

        # A shape is signed if it stays valid when it is made negative. The scale never is.
        one_negated = valid[0] * (1 - 2 * np.eye(family.numargs))
        self.signed = np.array([*(not np.isnan(family.support(*shapes)[0]) for shapes in one_negated), False])

        self.high = np.append(np.full(family.numargs, SHAPE_REACH), SCALE_REACH)
        self.low = -self.high
        if family.name in LEAST_SHAPE:
            self.low[0] = math.asinh(LEAST_SHAPE[family.name])

        everything = np.append(seen, censored)
        scales = [everything.min() / 2, self.unit / 10, self.unit, 10 * self.unit, 2 * everything.max()]
        self.trials = np.array([self.point([*shapes, scale]) for shapes in valid for scale in scales])

    def point(self, parameters: Sequence[float]) -> Floats:
        """The coordinates of the search for these shapes and this scale."""
        values = np.append(parameters[:-1], parameters[-1] / self.unit)
        with np.errstate(all="ignore"):
            return np.where(self.signed, np.arcsinh(values), np.log(values))

    def parameters(self, point: Floats, unit: float | None = None) -> dict[str, float]:
        """The inverse of `point`. A `unit` of 1 leaves the scale in median claims."""
        values = np.where(self.signed, np.sinh(point), np.exp(point))
        values[-1] *= unit or self.unit
        return dict(zip(self.names, values.tolist()))

    def height(self, point: Floats, data: Sequence[Weighted] | None = None) -> float:
        """The log-likelihood in median claims, of the condensed data by default. It is −∞ where it fails."""
        seen, censored, thresholds = data or self.brief
        parameters = self.parameters(point, unit=1.0)
        with np.errstate(all="ignore"):
            total = seen.counts @ self.family.logpdf(seen.values, **parameters)
            for sign, (values, counts) in (1, censored), (-1, thresholds):
                if values.size:
                    total += sign * counts @ log_tail(self.family, parameters, values)
        return float(total) if np.isfinite(total) else -math.inf

    def exact(self, point: Floats) -> float:
        """The log-likelihood of every claim, in the user's unit."""
        return self.height(point, self.whole) - float(self.whole[0].counts.sum()) * math.log(self.unit)

    def _climb(self, start: Floats, free: list[int]) -> Floats:
        """Nelder and Mead's search, which needs no slopes and so can follow the edge of a family's support."""

        def placed(coordinates: Floats) -> Floats:
            point = start.copy()
            point[free] = coordinates
            return point

        if not free or self.height(start) == -math.inf:
            return start
        inward = np.diag(np.where(start[free] > 0, -_FIRST_SIMPLEX, _FIRST_SIMPLEX))
        options = {"initial_simplex": start[free] + np.vstack([np.zeros(len(free)), inward])}
        options |= {"xatol": _POINT_TOLERANCE, "fatol": FLAT / 100, "maxfev": _EVALUATIONS * len(free)}
        bounds = list(zip(self.low[free], self.high[free]))
        search = partial(minimize, method="Nelder-Mead", bounds=bounds, options=options)
        return placed(search(lambda coordinates: -self.height(placed(coordinates)), start[free]).x)

    def best(self, held: Held, near: Floats | None = None) -> Floats:
        """The highest point with these coordinates `held`, from the best trial points and one that may be `near`."""
        free = [i for i in range(len(self.names)) if i not in held]
        starts = self.trials.copy() if near is None else np.vstack([near, self.trials])
        starts[:, list(held)] = list(held.values())
        ranked = sorted(starts[-len(self.trials) :], key=self.height, reverse=True)
        chosen = ranked[:3] if near is None else [starts[0], ranked[0]]
        point = max((self._climb(start, free) for start in chosen), key=self.height)
        for _ in range(MOST_CLIMBS if len(free) > 1 else 0):  # a simplex may collapse before it reaches the maximum
            before, point = self.height(point), self._climb(point, free)
            if not self.height(point) > before + FLAT:
                break
        return point

    def peak(self) -> tuple[Floats, list[str]]:
        """The highest point, and the parameters in which it is not a true maximum, but a boundary or a flat ridge."""
        point = self.best({})
        if self.height(point) == -math.inf:
            raise ValueError(
                f"found no {self.family.name} distribution with loc = 0 that fits the amounts; try another family"
            )
        # A local search may stop on a long ridge. So take a long step along each coordinate, and refit the others
        # there.
        sides = list(itertools.product(range(point.size), (-1, 1)))
        for _ in range(MOST_CLIMBS):
            top = self.height(point)
            length = np.maximum(np.abs(point) / 10, 1)  # far out, a peak is broad
            goals = {way: np.clip(point + way * length, self.low, self.high) for way in (-1, 1)}
            strides = [self.best({i: goals[way][i]}, point) for i, way in sides]
            highest = max(strides, key=self.height)
            if self.height(highest) < top + FLAT:
                break
            point = self.best({}, highest)

        small_steps = _SMALL_STEP * np.eye(point.size)
        stuck = set()
        for (i, way), stride in zip(sides, strides):
            level = self.height(stride) > top - FLAT
            if level or self.height(point + way * small_steps[i]) == -math.inf:
                stuck.add(i)
        return point, [self.names[i] for i in sorted(stuck)]

    def end(self, peak: Floats, held: Held, i: int, way: int, drop: float) -> float:
        """How far coordinate `i` can go one `way` before the profile has fallen by `drop`. It may be infinite."""
        floor = self.height(peak) - drop
        limit = (self.high if way > 0 else self.low)[i]
        point = inside = peak  # the latest point of the profile, and the furthest that is inside the interval

        def room(coordinate: float) -> float:
            """Positive inside the interval. The square roots make it nearly linear, which helps to find its root."""
            nonlocal point
            point = self.best({**held, i: coordinate}, inside)
            fallen = np.clip(floor + drop - self.height(point), 0, 100 * drop)
            return math.sqrt(drop) - math.sqrt(fallen)

        step = _FIRST_PROFILE_STEP
        while True:
            trial = np.clip(inside[i] + way * step, self.low[i], self.high[i])
            if not room(trial) > 0:
                break
            levelled_off = step > SHAPE_REACH / 2 and abs(self.height(point) - self.height(inside)) < FLAT
            if trial == limit or levelled_off:
                is_least_shape = self.signed[i] and abs(limit) < SHAPE_REACH
                return limit if is_least_shape else way * math.inf
            inside, step = point, 2 * step
        root = brentq(room, inside[i], trial, xtol=_POINT_TOLERANCE)

        # If another parameter is at the end of its search range, that is the reason why the profile fell.
        pressed = (np.abs(point) > self.high - 1e-3) & (np.arange(point.size) != i)
        relaxed = point - 0.1 * np.sign(point) * pressed
        return way * math.inf if self.height(relaxed) < self.height(point) - 1e3 * FLAT else root

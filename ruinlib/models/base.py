"""The methods that every model has."""

from __future__ import annotations

import math
import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ruinlib._checks import (
    Floats,
    Immutable,
    Seed,
    Values,
    above,
    broadcast,
    count,
    groups,
    reals,
    require,
    unwrap,
    warn,
)
from ruinlib.models.accuracy import judge, judge_counts, judge_scores
from ruinlib.models.other_questions import OtherQuestions
from ruinlib.models.timing import Timing
from ruinlib.numerics.roots import increasing_root
from ruinlib.solvers import Curve
from ruinlib.solvers.simulation import strata
from ruinlib.solvers.simulation.batches import Estimator, Rng, Workers
from ruinlib.solvers.small_probabilities import reporting

MOST_PATHS, MOST_CORNERS = 10**6, 10**8  # that `sample_paths` keeps. A claim makes two corners, of 16 bytes each
LEAST_CONFIDENCE_LEVEL = 0.95  # that is in common use for capital. Nobody wants so high a ruin probability
_ENOUGH_TO_JUDGE = 100  # paths, from which the length of the other paths can be estimated
_JUMP, _PAST_A_JUMP = 1e-4, 1 + 2e-9  # a change in ψ, and a factor on u, larger than the error of the root search
_CAPITAL_TOLERANCE = 1e-12  # relative, in that search
_LEAST_PROBABILITY = 1e-320  # replaces 0 in that search, which has no logarithm
_UNCERTAIN = 0.01  # the capital is uncertain if the error in ψ exceeds this share of the target minus the limit of ψ


@dataclass(frozen=True)
class Simulation:
    """The result of `Model.simulate`."""

    estimate: Values  #: The estimated probability of ruin.
    standard_error: Values  #: Its standard error.
    paths: int  #: The number of paths used for each estimate.


@dataclass(frozen=True, eq=False)
class SurplusPath:
    """One sample path of the surplus. Each claim gives two points at the same time: before and after the claim."""

    times: Floats  #: From 0 to the horizon, or to the time of ruin.
    surplus: Floats  #: The surplus at each of those times.

    @property
    def ruined(self) -> bool:
        """Whether the path ends in ruin."""
        return bool(self.surplus[-1] < 0)


class Engine(NamedTuple):
    """The five methods that make a model, as other models and the library see them. `Model` describes each."""

    curve: Callable[[float, float], Curve]
    accuracy: Callable[[float], float]
    unit: Callable[[], float]
    estimator: Callable[[Floats, float, Rng], Estimator]
    path: Callable[[float, float, Rng], SurplusPath]


class Model(Timing, OtherQuestions, Immutable, ABC):
    """The base class of every model of a surplus process.

    Arguments broadcast as in NumPy, and scalar arguments give a float. A result has the accuracy stated in
    :doc:`Accuracy and limits <limits>`, or an `AccuracyWarning` gives the accuracy that was reached.
    """

    def ruin_probability(self, u: ArrayLike, horizon: ArrayLike = math.inf) -> Values:
        """The probability ψ(u, T) that the surplus falls below zero by the time T.

        Parameters
        ----------
        u : array_like
            The initial surplus. A negative value means immediate ruin.
        horizon : array_like, optional
            The time horizon T ≥ 0. By default it is infinite, which gives the probability of ultimate ruin ψ(u).

        Returns
        -------
        float or ndarray
            The ruin probability.

        Raises
        ------
        ValueError
            If `horizon` is negative, or if the model has no exact method for it. Then use `simulate`.

        See Also
        --------
        capital : The initial surplus that gives a chosen ruin probability.
        simulate : A Monte Carlo estimate of the same probability.

        References
        ----------
        Asmussen and Albrecher (2010), *Ruin Probabilities*.

        Examples
        --------
        >>> model = rl.CramerLundberg(rl.Exponential(1), loading=0.25)
        >>> model.ruin_probability(5, horizon=[1, 10, math.inf]).round(6)
        array([0.012931, 0.143795, 0.294304])
        """
        if isinstance(horizon, float) and horizon > 0:  # the usual call needs no sorting
            u = reals("u", u)
            if u.size and u.min() >= 0:
                return unwrap(self._checked(self._curve(horizon), u.ravel(), horizon).reshape(u.shape))
        u, horizon = broadcast(u=u, horizon=horizon)
        result = np.array(u < 0, dtype=float)
        for time, here in _horizons(horizon, u >= 0):
            result[here] = self._checked(self._curve(time), u[here], time)
        return unwrap(result)

    def severity(self, u: ArrayLike, y: ArrayLike) -> Values:
        """The severity of ruin G(u, y): the probability that ruin occurs, with a deficit of at most y.

        Parameters
        ----------
        u : array_like
            The initial surplus.
        y : array_like
            The upper bound on the deficit at ruin. An infinite value gives ψ(u).

        Returns
        -------
        float or ndarray
            The probability G(u, y), for an infinite horizon. Divide it by ψ(u) for the distribution given ruin.

        Raises
        ------
        ValueError
            If the model has no exact method.

        See Also
        --------
        ruin_probability : The probability of ruin with any deficit.

        References
        ----------
        Gerber, Goovaerts and Kaas (1987), *On the probability and severity of ruin*, ASTIN Bulletin.

        Examples
        --------
        >>> rl.CramerLundberg(rl.Exponential(1), loading=0.25).severity(5, [1, math.inf]).round(6)
        array([0.186035, 0.294304])
        """
        u, y = broadcast(u=u, y=y)
        result = np.array((u < 0) & (-u <= y), dtype=float)
        here = (u >= 0) & (y >= 0)
        result[here] = self._severity(u[here], y[here])
        return unwrap(result)

    def capital(self, probability: ArrayLike, horizon: ArrayLike = math.inf) -> Values:
        """The smallest initial surplus u ≥ 0 for which the ruin probability is at most `probability`.

        Parameters
        ----------
        probability : array_like
            The target ruin probability, above 0 and at most 1. For a confidence level of 99.5%, give 0.005.
        horizon : array_like, optional
            The time horizon. By default it is infinite. It is in years only if the model's intensity is the number of
            claims a year, so give that intensity: its default is 1.

        Returns
        -------
        float or ndarray
            The capital. It is 0 if ψ(0) already meets the target.

        Raises
        ------
        ValueError
            If no capital is enough, as when ultimate ruin is certain, or if the model has no exact method for the
            horizon.

        Warns
        -----
        UserWarning
            If the capital is 0 because the target is 0.95 or more, which is probably a confidence level.

        See Also
        --------
        ruin_probability : The function that this method inverts.
        ruinlib.bootstrap : A confidence interval for the capital, from observed claims.

        Examples
        --------
        >>> rl.CramerLundberg(rl.Exponential(1), loading=0.25).capital(0.005, horizon=[1, math.inf]).round(3)
        array([ 6.27 , 25.376])
        """
        probability, horizon = broadcast(probability=probability, horizon=horizon)
        require("probability", probability, (probability > 0) & (probability <= 1), "above 0 and at most 1")
        result = np.zeros(probability.shape)
        for time, here in _horizons(horizon, probability < 1):
            curve = self._curve(time)
            result[here] = [least_capital(curve, p, self._guess(p, time)) for p in probability[here].tolist()]
        _warn_of_a_confidence_level(probability, result)
        return unwrap(result)

    def simulate(
        self, u: ArrayLike, horizon: ArrayLike = math.inf, paths: int = 100_000, rng: Seed = None, workers: Workers = 1
    ) -> Simulation:
        """Estimate the ruin probability ψ(u, T) by Monte Carlo simulation, without bias and in bounded memory.

        For a finite horizon, the method simulates paths of the surplus. For an infinite horizon, it uses importance
        sampling or conditional Monte Carlo, which also estimate very small probabilities. A run of more than a second
        shows its progress on the standard error stream, unless the environment has ``RUINLIB_PROGRESS=0``.

        Parameters
        ----------
        u : array_like
            The initial surplus.
        horizon : array_like, optional
            The time horizon. By default it is infinite.
        paths : int, optional
            The number of paths for each estimate, at least 2.
        rng : int or numpy.random.Generator, optional
            A seed or a generator. The same seed gives the same result, for any value of `workers`.
        workers : int or callable, optional
            The number of processes, −1 for one on each core, or a map-like callable such as ``Pool().map``.

        Returns
        -------
        Simulation
            The estimate and its standard error.

        Raises
        ------
        ValueError
            If the run would need more steps than :doc:`Accuracy and limits <limits>` allows.

        Warns
        -----
        AccuracyWarning
            If too few paths contribute to an estimate, so that its standard error is unreliable.

        See Also
        --------
        ruin_probability : The same probability, computed without random numbers.
        sample_paths : The paths themselves.

        References
        ----------
        Siegmund (1976), *Importance sampling in the Monte Carlo study of sequential tests*, The Annals of Statistics.

        Asmussen and Kroese (2006), *Improved algorithms for rare event simulation with heavy tails*, Advances in
        Applied Probability.

        Examples
        --------
        >>> model = rl.CramerLundberg(rl.Exponential(1), loading=0.25)
        >>> run = model.simulate(5, horizon=10, paths=20_000, rng=1)
        >>> run.paths, round(run.standard_error, 3)
        (20000, 0.002)
        >>> abs(run.estimate - model.ruin_probability(5, horizon=10)) < 4 * run.standard_error
        True
        """
        u, horizon = broadcast(u=u, horizon=horizon)
        paths, generator = count("paths", paths, 2), np.random.default_rng(rng)
        if not callable(workers):
            workers = (os.cpu_count() or 1) if workers == -1 else count("workers", workers)
        estimate, error = np.array(u < 0, dtype=float), np.zeros(u.shape)
        safe = (u == math.inf) & (horizon < math.inf)
        for time, here in _horizons(horizon, (u >= 0) & ~safe):
            estimate[here], error[here] = self._simulate(u[here], time, paths, generator, workers)
        return Simulation(unwrap(estimate), unwrap(error), paths)

    def sample_paths(self, u: float, horizon: float, paths: int = 1, rng: Seed = None) -> list[SurplusPath]:
        """Draw sample paths of the surplus. Each ends at ruin or at the horizon.

        Parameters
        ----------
        u : float
            The initial surplus, at least 0.
        horizon : float
            The time horizon, positive and finite.
        paths : int, optional
            The number of paths.
        rng : int or numpy.random.Generator, optional
            A seed or a generator. The same seed gives the same result.

        Returns
        -------
        list of SurplusPath
            The paths.

        Raises
        ------
        ValueError
            If there would be more paths or claims than :doc:`Accuracy and limits <limits>` allows.

        See Also
        --------
        simulate : An estimate of the ruin probability, without storing the paths.
        ruinlib.plots.surplus_paths : A plot of sample paths.

        Examples
        --------
        A claim of 3 occurs at the end of each year, and the premium is only 2:

        >>> model = rl.SparreAndersen(rl.Empirical([3]), waits=rl.Empirical([1]), premium_rate=2)
        >>> (path,) = model.sample_paths(1.5, horizon=10)
        >>> path.times, path.surplus, path.ruined
        (array([0., 1., 1., 2., 2.]), array([ 1.5,  3.5,  0.5,  2.5, -0.5]), True)
        """
        u, horizon, generator = above("u", u, or_equal=True), above("horizon", horizon), np.random.default_rng(rng)
        if (paths := count("paths", paths)) > MOST_PATHS:
            raise ValueError(f"paths is {paths:,}, and the limit is {MOST_PATHS:,}; simulate does not keep its paths")
        drawn, corners = [], 0
        for done in range(1, paths + 1):
            drawn.append(self._path(u, horizon, generator))
            corners += drawn[-1].times.size
            foreseen = corners * paths / done if done >= _ENOUGH_TO_JUDGE else corners
            if foreseen > MOST_CORNERS:
                raise ValueError(
                    f"these paths would hold more than {MOST_CORNERS // 2:,} claims, the limit; lower paths or horizon"
                )
        return drawn

    def __getstate__(self) -> dict[str, Any]:
        """Leave the cached solutions out of a pickle or a copy. Some hold local functions, which do not pickle."""
        kind = type(self)
        return {
            name: value
            for name, value in vars(self).items()
            if not isinstance(getattr(kind, name, None), cached_property)
        }

    @property
    def engine(self) -> Engine:
        """The methods that a model built on this one may call.

        :meta private:
        """
        return Engine(self._curve, self._accuracy, self._unit, self._estimator, self._path)

    # A subclass must provide these five methods.

    @abstractmethod
    def _curve(self, horizon: float, deficit: float = math.inf) -> Curve:
        """ψ(·, horizon) or G(·, deficit) on [0, ∞]. At most one of the two arguments is finite."""

    @abstractmethod
    def _accuracy(self, horizon: float) -> float:
        """The absolute accuracy that the model documents."""

    @abstractmethod
    def _unit(self) -> float:
        """An amount of money of the order of a claim."""

    @abstractmethod
    def _estimator(self, u: Floats, horizon: float, rng: Rng) -> Estimator:
        """The estimator of the ruin probability for each initial surplus.

        `rng` is only for drawing a parameter of the model. If it is used, `simulate` asks for many estimators, and
        takes the standard error from the differences between them.
        """

    @abstractmethod
    def _path(self, u: float, horizon: float, rng: Rng) -> SurplusPath:
        """One path of the surplus, until ruin or the horizon."""

    def _simulate(self, u: Floats, horizon: float, paths: int, rng: Rng, workers: Workers) -> tuple[Floats, Floats]:
        estimates, errors, independent = strata.estimate(partial(self._estimator, u, horizon), paths, rng, workers)
        if horizon < math.inf:
            judge_counts(estimates, paths)
            return estimates, errors
        judge_scores(estimates, errors, independent)
        # A probability that is known to be 0, or to underflow, takes no steps. Any other 0 means that ruin was missed.
        zero = (estimates == 0) & (u < math.inf)
        if zero.any() and self._estimator(u[zero], horizon, np.random.default_rng(0)).steps > 0:
            judge_counts(estimates[zero], paths)
        return estimates, errors

    def _guess(self, target: float, horizon: float) -> float:
        """Where the search for a capital starts."""
        return self._unit()

    def _checked(self, curve: Curve, u: Floats, horizon: float) -> Floats:
        values, errors = reporting(curve)(u)
        judge(errors, u, self._accuracy(horizon))
        return values.clip(0, 1)

    def _severity(self, u: Floats, y: Floats) -> Floats:
        result = np.empty(u.size)
        for deficit, here in groups(y, np.full(y.size, True)):
            result[here] = self._checked(self._curve(math.inf, deficit), u[here], math.inf)
        return result


def least_capital(curve: Curve, target: float, guess: float) -> float:
    """The smallest initial surplus at which the `curve` is at most `target`. The search starts from `guess`."""

    @cache
    def at(u: float) -> tuple[float, float]:
        value, error = curve(np.array([u]))
        return float(value[0]), float(error[0])

    def log_shortfall(u: float) -> float:
        """Negative while ψ is above the target. ψ falls about exponentially, so its logarithm is nearly straight."""
        return math.log(target / max(at(u)[0], _LEAST_PROBABILITY))

    if at(0.0)[0] <= target:
        return 0.0
    floor = at(math.inf)[0]
    if floor >= target:
        raise ValueError(
            f"no capital is enough: the ruin probability never falls below a floor of {floor:.6g}, the probability "
            f"that the premium does not cover the expected claims; ask for a probability above this floor, "
            "increase the premium, or give a horizon"
        )
    root = increasing_root(log_shortfall, guess, _CAPITAL_TOLERANCE)
    if root == math.inf:
        raise ValueError(f"the capital for a probability of {target:g} is too large to compute")

    if not math.isclose(at(root)[0], target, rel_tol=_JUMP):
        # ψ jumps past the target, and the search may have ended on either side of the jump. That is usually at a
        # round amount, so try the rounded root first.
        rounded = float(f"{root:.7e}")
        root = rounded if at(rounded)[0] <= target else root * _PAST_A_JUMP
    error = at(root)[1]
    if not error <= _UNCERTAIN * (target - floor):
        warn(f"the capital is uncertain: the ruin probability there is known only to about {error:.0e}")
    return root


def _warn_of_a_confidence_level(targets: Floats, capitals: Floats) -> None:
    """Warn if every target is like a confidence level, and none of them needs any capital."""
    like_levels = (targets >= LEAST_CONFIDENCE_LEVEL) & (targets < 1)
    if targets.size and like_levels.all() and not capitals.any():
        level = float(targets.flat[0])
        warn(
            f"a ruin probability of {level:.10g} needs no capital; "
            f"if you meant a confidence level, give probability={1 - level:.6g}",
            UserWarning,
        )


def _horizons(horizon: Floats, wanted: Any) -> Iterator[tuple[float, Any]]:
    require("horizon", horizon, horizon >= 0, "non-negative")
    return groups(horizon, wanted & (horizon > 0))

"""Fits of a SciPy family to truncated and censored claims, and of a generalized Pareto distribution to the tail."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from ruinlib._checks import (
    Floats,
    Immutable,
    ReadOnlyDict,
    between_0_and_1,
    non_negative,
    real,
    reals,
    require,
    require_same_labels,
    warn,
)
from ruinlib._checks import above as checked_bound  # `above` is an argument of `fit_tail`
from ruinlib.inference.likelihood import Held, Likelihood
from ruinlib.inference.rounding import rounding_of, snapped
from ruinlib.laws.base import ClaimLaw
from ruinlib.laws.retained import retained
from ruinlib.laws.scipy_law import as_law
from ruinlib.laws.spliced import Spliced
from ruinlib.laws.truncated import Truncated

MakeLaw = Callable[[dict[str, float]], ClaimLaw]


class Fit(Immutable):
    """The result of `fit_claims` or `fit_tail`.

    Examples
    --------
    >>> fit = rl.fit_claims([1, 2, 3, 6], stats.expon)
    >>> round(fit.parameters["scale"], 4), round(fit.log_likelihood, 4), round(fit.aic, 4), fit.boundary
    (3.0, -8.3944, 18.7889, ())
    >>> round(fit.law.mean, 4), round(fit.capped(5).mean, 4)
    (3.0, 2.4334)
    >>> np.round(fit.interval("scale"), 2)
    array([1.29, 9.66])
    """

    parameters: dict[str, float]  #: The shape and scale parameters, with SciPy's names. It is read-only.
    log_likelihood: float  #: Compare it only between fits to the same claims, thresholds and limits.
    aic: float  #: Akaike's information criterion, 2 × (number of free parameters − log-likelihood).
    boundary: tuple[str, ...]  #: The parameters that reached a boundary, as named in an `AccuracyWarning`.

    def __init__(
        self, likelihood: Likelihood, make_law: MakeLaw, point: Floats, held: Held, boundary: Sequence[str]
    ) -> None:
        self._likelihood, self._make_law, self._point, self._held = likelihood, make_law, point, held
        self.parameters = ReadOnlyDict(likelihood.parameters(point))
        self.boundary = tuple(boundary)
        self.log_likelihood = likelihood.exact(point)
        self.aic = 2 * (point.size - len(held)) - 2 * self.log_likelihood

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value:.6g}" for name, value in self.parameters.items())
        return f"<fit of {self._likelihood.family.name}({values}), log-likelihood {self.log_likelihood:.3f}>"

    @cached_property
    def law(self) -> ClaimLaw:
        """The fitted distribution of a claim, given that it reaches the lowest threshold, and before any limit.

        If its mean is infinite, use `capped`.
        """
        return self._make_law(self._likelihood.parameters(self._point))

    def capped(self, maximum: float) -> ClaimLaw:
        """The fitted distribution with a maximum possible loss.

        Parameters
        ----------
        maximum : float
            The largest possible claim. A larger claim is replaced by this amount.

        Returns
        -------
        ClaimLaw
            The distribution of min(X, `maximum`), where X has the distribution `law`.

        Raises
        ------
        ValueError
            If `maximum` is not positive.
        """
        maximum = real("maximum", maximum)
        if maximum <= 0:
            raise ValueError(f"maximum must be positive, not {maximum:g}")
        return retained(self.law, share=1.0, retention=maximum)

    def interval(self, name: str, confidence: float = 0.95) -> tuple[float, float]:
        """The profile likelihood confidence interval for one parameter.

        It contains the values that a likelihood-ratio test does not reject, with the other parameters fitted again at
        each value.

        Parameters
        ----------
        name : str
            The name of the parameter, as in `parameters`.
        confidence : float, optional
            The confidence level.

        Returns
        -------
        low, high : float
            The ends of the interval. If the claims do not determine an end, it is the end of the parameter's range,
            such as 0 or infinity.

        Raises
        ------
        ValueError
            If `name` is not a fitted parameter, or if `confidence` is not between 0 and 1.

        See Also
        --------
        given : The fit at one end of the interval.
        """
        confidence = between_0_and_1("confidence", confidence)
        i = self._position(name)
        drop = stats.chi2.ppf(confidence, 1) / 2  # by which the log-likelihood may fall below its maximum
        ends = np.array([self._point, self._point])
        ends[:, i] = [self._likelihood.end(self._point, self._held, i, way, drop) for way in (-1, 1)]
        return self._likelihood.parameters(ends[0])[name], self._likelihood.parameters(ends[1])[name]

    def given(self, **parameters: float) -> Fit:
        """The maximum likelihood fit with some parameters fixed.

        Use it at both ends of an `interval`, to see how the uncertainty in a parameter affects the capital.

        Parameters
        ----------
        **parameters : float
            The values to fix, by name.

        Returns
        -------
        Fit
            The fit of the remaining parameters.

        Raises
        ------
        ValueError
            If a name is not a fitted parameter, or if no distribution with these values can produce the amounts.
        """
        positions = [self._position(name) for name in parameters]
        wanted = self.parameters | {name: real(name, value) for name, value in parameters.items()}
        start = self._likelihood.point(list(wanted.values()))
        held = {**self._held, **{i: start[i] for i in positions}}
        possible = np.isfinite(start).all() and (start >= self._likelihood.low - 1e-9).all()
        point = self._likelihood.best(held, self._point) if possible else None
        if point is None or self._likelihood.height(point) == -math.inf:
            raise ValueError(
                f"found no {self._likelihood.family.name} distribution with {parameters} that fits the amounts"
            )
        return Fit(self._likelihood, self._make_law, point, held, ())

    def _position(self, name: str) -> int:
        free = [each for i, each in enumerate(self._likelihood.names) if i not in self._held]
        if name not in free:
            raise ValueError(f"name must be one of the fitted parameters {free}, not {name!r}")
        return self._likelihood.names.index(name)


def fit_claims(amounts: ArrayLike, family: Any, threshold: ArrayLike = 0.0, limit: ArrayLike = math.inf) -> Fit:
    """Fit a SciPy family to truncated and censored claims, by maximum likelihood.

    The location is fixed at ``loc = 0``. No starting point is needed.

    Parameters
    ----------
    amounts : array_like
        The ground-up claims: add any deductible that was subtracted.
    family : scipy.stats.rv_continuous
        A family of positive distributions, without its parameters, such as ``stats.lognorm``.
    threshold : float or array_like, optional
        The point of left truncation, for all claims or for each claim. A claim below its threshold is left out. The
        other claims are conditioned on reaching their thresholds.
    limit : float or array_like, optional
        The point of right censoring, for all claims or for each claim. For a claim at or above its limit, the fit uses
        only the fact that it reached the limit.

    Returns
    -------
    Fit
        The parameters and the fitted distribution.

    Raises
    ------
    ValueError
        If `family` is not a continuous family, if a limit is not above its threshold, if there are too few different
        amounts, or if pandas Series have different indexes.

    Warns
    -----
    AccuracyWarning
        If the likelihood is highest at a boundary, as when a truncated Lomax distribution tends to a Pareto
        distribution. The result is then the best distribution found, but the parameters that the warning names are not
        estimates.

    See Also
    --------
    fit_tail : A fit of the tail only.
    ruinlib.plots.qq : A plot to check a fit.

    Notes
    -----
    An amount that differs from its threshold or its limit only by rounding, as 0.7 + 0.1 differs from 0.8, counts as
    equal to it.

    References
    ----------
    Klugman, Panjer and Willmot (2012), *Loss Models: From Data to Decisions*.

    Examples
    --------
    >>> claims = stats.lognorm(1.5, scale=1000).rvs(5000, random_state=1)
    >>> fit = rl.fit_claims(claims, stats.lognorm, threshold=500, limit=20_000)
    >>> round(fit.parameters["s"], 2), np.round(fit.interval("s"), 2)
    (1.51, array([1.43, 1.61]))
    """
    if not isinstance(family, stats.rv_continuous):
        raise ValueError(
            f"family must be a continuous family of scipy.stats without its parameters, such as stats.lognorm, "
            f"not {family!r:.60}"
        )
    if family.name == "erlang":
        raise ValueError("family must have free shapes, but the shape of erlang is an integer; use stats.gamma")
    amounts, thresholds, limits = _checked_claims(amounts, threshold, limit)
    kept = amounts >= thresholds
    censored = amounts >= limits
    require("amounts", amounts, ~kept | (amounts > 0), "positive (leave out the zeros, or set a threshold)")
    _require_enough(amounts[~censored & (amounts > thresholds)], family, "above the threshold and below the limit")
    likelihood = Likelihood(family, amounts[kept & ~censored], limits[censored], thresholds[kept])
    return _fit(likelihood, partial(_truncated, family, float(thresholds.min())))


def fit_tail(amounts: ArrayLike, above: float, limit: ArrayLike = math.inf) -> Fit:
    r"""Fit a generalized Pareto distribution to the large claims, and keep the empirical distribution for the rest.

    .. math:: P(X > \text{above} + y) = p \, (1 + c y / \text{scale})^{-1/c}

    Here p is the share of the claims that exceed `above`, and 1/c is the tail index. The mean is infinite if c ≥ 1. The
    search stops at c = −1, because below that value the likelihood has no maximum.

    Parameters
    ----------
    amounts : array_like
        The claims.
    above : float
        The threshold above which the tail is fitted.
    limit : float or array_like, optional
        The point of right censoring, such as a policy limit, for all claims or for each claim. For a claim at or above
        its limit, the fit uses only the fact that it reached the limit.

    Returns
    -------
    Fit
        The parameters ``c`` and ``scale``, and the spliced distribution of a claim before any limit. The
        log-likelihood is that of the excesses.

    Raises
    ------
    ValueError
        If an amount is negative, if a limit is not positive, if fewer than three different amounts are above `above`
        and below their limits, or if pandas Series have different indexes.

    Warns
    -----
    AccuracyWarning
        If the likelihood is highest at a boundary.

    See Also
    --------
    fit_claims : A fit of the whole distribution.
    ruinlib.plots.mean_excess : A plot that helps to choose the threshold.

    Notes
    -----
    If some claims are censored at or below `above`, then p and the distribution below `above` are the Kaplan–Meier
    estimates. These assume, as the fit of the tail does, that the size of a claim is independent of its limit.

    An amount that differs from `above` or from its limit only by rounding counts as equal to it.

    References
    ----------
    Pickands (1975), *Statistical inference using extreme order statistics*, Annals of Statistics.

    McNeil (1997), *Estimating the tails of loss severity distributions using extreme value theory*, ASTIN Bulletin.

    Examples
    --------
    The capital at each end of the shape's interval, if no claim can cost more than 500:

    >>> fit = rl.fit_tail(stats.lomax(2).rvs(2000, random_state=1), above=2)
    >>> laws = [fit.given(c=c).capped(500) for c in fit.interval("c")]
    >>> [round(rl.CramerLundberg(law, loading=0.2).capital(0.005)) for law in laws]
    [66, 492]
    """
    values = non_negative("amounts", amounts)
    level = checked_bound("above", above, or_equal=True)
    limits = _each("limit", limit, values)
    require_same_labels(amounts=amounts, limit=limit)
    require("limit", limits, limits > 0, "positive")
    limits = snapped(limits, level, rounding_of(limit, above))
    values = snapped(values, level, rounding_of(amounts, above))
    values = snapped(values, limits, rounding_of(amounts, limit))
    censored = values >= limits
    values = np.minimum(values, limits)

    in_tail = values > level
    seen = values[in_tail & ~censored] - level
    _require_enough(seen, stats.genpareto, f"above {level:g}" + " and below the limit" * bool(censored.any()))
    likelihood = Likelihood(stats.genpareto, seen, values[in_tail & censored] - level, np.empty(0))
    weights = None
    if (censored & ~in_tail).any():
        values, weights = _kaplan_meier(values, censored & ~in_tail)
    return _fit(likelihood, partial(_spliced, values, weights, level))


def _kaplan_meier(amounts: Floats, censored: np.ndarray) -> tuple[Floats, Floats]:
    """The amounts that are not `censored`, and their weights. The largest amount must be one of them.

    Each censored claim passes its weight on, in equal parts, to the claims above it.
    """
    order = np.lexsort((censored, amounts))  # a censored claim is larger than a known claim of the same amount
    amounts, censored = amounts[order], censored[order]
    claims_above = np.arange(amounts.size)[::-1]
    weights = np.cumprod(1 + censored / np.maximum(claims_above, 1))
    return amounts[~censored], weights[~censored]


def _checked_claims(amounts: ArrayLike, threshold: ArrayLike, limit: ArrayLike) -> tuple[Floats, Floats, Floats]:
    """The amount, threshold and limit of each claim. Those that differ only by rounding are made equal."""
    values = non_negative("amounts", amounts)
    thresholds = _each("threshold", threshold, values)
    limits = _each("limit", limit, values)
    require_same_labels(amounts=amounts, threshold=threshold, limit=limit)
    require("threshold", thresholds, np.isfinite(thresholds) & (thresholds >= 0), "finite and non-negative")
    require("limit", limits, limits > thresholds, "above the threshold")
    values = snapped(values, thresholds, rounding_of(amounts, threshold))
    values = snapped(values, limits, rounding_of(amounts, threshold, limit))
    return values, thresholds, limits


def _each(name: str, values: ArrayLike, amounts: Floats) -> Floats:
    array = reals(name, values)
    if array.shape not in ((), amounts.shape):
        raise ValueError(f"{name} must be one number or one for each of {amounts.size} claims, not {array.shape}")
    return np.broadcast_to(array, amounts.shape)


def _require_enough(amounts: Floats, family: Any, where: str) -> None:
    if (found := np.unique(amounts).size) < (least := family.numargs + 2):
        raise ValueError(f"amounts must contain at least {least} different values {where}, but there are {found}")


def _fit(likelihood: Likelihood, make_law: MakeLaw) -> Fit:
    point, boundary = likelihood.peak()
    fit = Fit(likelihood, make_law, point, {}, boundary)
    if boundary:
        stops = " and ".join(f"{name} = {fit.parameters[name]:.3g}" for name in boundary)
        warn(
            f"the {likelihood.family.name} fit ran to a boundary, and stopped at {stops}: the likelihood has no "
            "smooth maximum there, so the result is a limiting case of the family, and intervals are only approximate"
        )
    return fit


def _truncated(family: Any, threshold: float, parameters: dict[str, float]) -> ClaimLaw:
    if threshold <= family.support(**parameters)[0]:
        return as_law(family(**parameters), "the fitted distribution")
    return Truncated(family, parameters, threshold)


def _spliced(amounts: Floats, weights: Floats | None, above: float, parameters: dict[str, float]) -> ClaimLaw:
    return Spliced(amounts, as_law(stats.genpareto(loc=above, **parameters), "the fitted tail"), weights)

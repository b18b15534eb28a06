"""Maximum likelihood for mixtures of exponential laws."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize
from scipy.special import log_softmax, logsumexp

from ruinlib._checks import Floats, count, vector
from ruinlib.laws.exponential import ExponentialMixture

GROUPS = 2000  # of neighbours, on which the search runs. Only its last step sees every claim
LOG_WEIGHT_REACH = 40  # a component with a weight of exp(−40) is lost in rounding
SPLIT = 0.7  # in the log of a rate, so that the halves of a split component start at about half and twice its rate


@dataclass(frozen=True)
class MixtureFit:
    """The result of `fit_exponential_mixture`.

    Examples
    --------
    >>> fit = fit_exponential_mixture([1, 2, 3, 6], components=1)
    >>> round(fit.law.mean, 4), round(fit.log_likelihood, 4), round(fit.aic, 4)
    (3.0, -8.3944, 18.7889)
    """

    law: ExponentialMixture  #: The fitted law, with its rates in increasing order.
    log_likelihood: float  #: Its log-likelihood.
    aic: float  #: Akaike's criterion, counting 2k − 1 parameters. Lower is better.


def fit_exponential_mixture(sample: ArrayLike, components: int = 2) -> MixtureFit:
    """Fit a mixture of exponential laws by maximum likelihood.

    No starting point is needed. Components are added one at a time, each tried at several places, and the best
    result is kept. If the data do not support them all, some rates repeat and the likelihood is that of a smaller
    mixture.

    Parameters
    ----------
    sample : array_like
        Positive amounts, at least 2k − 1 of them. For claims reported above a threshold, pass the excesses.
        Leave out any zeros: a component that shrinks onto them makes the likelihood as large as one likes.
    components : int
        The number k of components.

    Examples
    --------
    >>> claims = ExponentialMixture([0.2, 0.8], [0.1, 1]).sample(20_000, rng=1)
    >>> fit_exponential_mixture(claims, 2).law.rates.round(1)
    array([0.1, 1. ])
    """
    components = count("components", components)
    if (zeros := np.flatnonzero(vector("sample", sample) == 0)).size:
        raise ValueError(
            f"sample must be positive, but sample[{zeros[0]}] is 0, and with a zero a mixture's likelihood has no "
            "maximum; fit sample[sample > 0], and count only those claims in the intensity. If the zeros are claims "
            "exactly at a threshold, keep the intensity, or use fit_claims with that threshold"
        )
    values = vector("sample", sample, max(2, 2 * components - 1), positive=True)
    mean = values.mean()
    x = np.sort(values) / mean
    places = np.log(x / x[0]) / max(math.log(x[-1] / x[0]), 1e-9)
    _, starts = np.unique(np.floor(places * (GROUPS - 1)), return_index=True)
    sizes = np.diff(starts, append=x.size)
    grouped = np.add.reduceat(x, starts) / sizes, sizes / x.size

    best = np.zeros((2, 1))  # log weights and log rates
    for _ in range(1, components):
        best = min((_climb(start, *grouped) for start in _starts(best, *grouped)), key=lambda p: _loss(p, *grouped)[0])
    everything = x, np.full(x.size, 1 / x.size)
    best = _climb(best, *everything)
    log_likelihood = -x.size * (_loss(best, *everything)[0] + math.log(mean))
    weights, rates = np.exp(best[:, np.argsort(best[1])])
    law = ExponentialMixture(weights, rates / mean)
    return MixtureFit(law, log_likelihood, 2 * (2 * components - 1) - 2 * log_likelihood)


def _log_terms(parameters: Floats, x: Floats) -> Floats:
    log_weights, log_rates = parameters.reshape(2, -1)
    return (log_softmax(log_weights) + log_rates)[:, None] - np.exp(log_rates)[:, None] * x


def _loss(parameters: Floats, x: Floats, shares: Floats) -> tuple[float, Floats]:
    """Minus the mean log-likelihood, and its gradient."""
    terms, (log_weights, log_rates) = _log_terms(parameters, x), parameters.reshape(2, -1)
    peak = terms.max(axis=0)
    posterior = np.exp(terms - peak)
    density = posterior.sum(axis=0)
    mass, amount = posterior @ (shares / density), posterior @ (shares * x / density)
    gradient = np.append(np.exp(log_softmax(log_weights)) - mass, np.exp(log_rates) * amount - mass)
    return -float((peak + np.log(density)) @ shares), gradient


def _climb(start: Floats, x: Floats, shares: Floats) -> Floats:
    k = start.shape[1]
    within_data = -math.log(x[-1]) - 1, -math.log(x[0]) + 1
    bounds = [(-LOG_WEIGHT_REACH, LOG_WEIGHT_REACH)] * k + [within_data] * k
    options = {"ftol": 1e-15, "gtol": 1e-10, "maxiter": 1000, "maxcor": 30}
    found = minimize(_loss, start.ravel(), (x, shares), "L-BFGS-B", jac=True, bounds=bounds, options=options)
    log_weights, log_rates = found.x.reshape(2, k)
    return np.array([log_softmax(log_weights), log_rates])


def _starts(fitted: Floats, x: Floats, shares: Floats) -> list[Floats]:
    """Mixtures with one component more: each old one split in two, and a new one wherever it would help most."""
    starts = []
    for i, gap in [(0, 0.0), *((i, SPLIT) for i in range(fitted.shape[1]))]:
        start = np.column_stack([fitted, fitted[:, i]])
        start[:, [i, -1]] += [[-math.log(2)] * 2, [-gap, gap]]
        starts.append(start)
    log_rates = np.linspace(-math.log(x[-1]), -math.log(x[0]), 100)
    log_ratios = log_rates[:, None] - np.exp(log_rates)[:, None] * x - logsumexp(_log_terms(fitted, x), axis=0)
    gain = np.pad(logsumexp(log_ratios, b=shares, axis=1), 1, constant_values=-np.inf)
    for i in np.flatnonzero((gain[1:-1] > gain[:-2]) & (gain[1:-1] >= gain[2:])).tolist():
        log_weights = -np.geomspace(1, 16, 12)
        fits = np.logaddexp(0, log_weights[:, None] + log_ratios[i]) @ shares - np.logaddexp(0, log_weights)
        starts.append(np.column_stack([fitted, [log_weights[fits.argmax()], log_rates[i]]]))
    return starts

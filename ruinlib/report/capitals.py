"""The recommended capital, and the capital under each other standard and assumption."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from ruinlib.laws.base import ClaimLaw
from ruinlib.laws.counts import MOST_AGGREGATE_CLAIMS
from ruinlib.laws.empirical import Empirical
from ruinlib.models.classical import CramerLundberg
from ruinlib.report.counts import Counts
from ruinlib.report.insurer import Insurer
from ruinlib.report.options import Options
from ruinlib.report.sizes import Sizes
from ruinlib.report.wording import money, percent, rounded, ruin, share
from ruinlib.solvers.laplace.horizon import MOST_HORIZON_CLAIMS

HEAVIEST_WITH_PREMIUM = 0.98  # nearer to a shape of 1, the mean is too large to set a premium
AT_RISK = "One-year value at risk minus the premium"  # the name of that standard

Cause = Literal["shape", "intensity", "variation", "trend", "distribution", "loading"]
ESTIMATES = "shape", "intensity", "variation"  # the causes that have a 95% interval, and so make up the range


class Scenario(NamedTuple):
    """The capital with one assumption changed. Both numbers are infinite if the mean claim is."""

    cause: Cause
    assumption: str
    mean_claim: float
    capital: float


class Tails(NamedTuple):
    """The insurer at the fitted shape, and at each end of its interval."""

    fitted: Insurer
    lightest: Insurer
    heaviest: Insurer


@dataclass(frozen=True, eq=False)
class Capitals:
    """Each result is calculated when it is first used."""

    sizes: Sizes
    counts: Counts
    options: Options

    # The assumptions.

    @cached_property
    def horizon(self) -> float:
        """The horizon that was asked for, or infinity if the capital cannot be calculated for it."""
        return self.options.horizon if self.solvable(self.options.horizon) else math.inf

    @property
    def poisson_horizon(self) -> float:
        """The horizon for Poisson counts. With too many claims it is infinite, which gives an upper bound."""
        return self.horizon if self.basis.solves(self.horizon) else math.inf

    def solvable(self, horizon: float) -> bool:
        if not self.counts.intensity:
            return False
        if self.counts.variation and horizon <= 1:
            return self.counts.intensity <= MOST_AGGREGATE_CLAIMS
        return self.counts.intensity * horizon <= MOST_HORIZON_CLAIMS

    @property
    def mean_too_large(self) -> bool:
        """Whether no premium can be set without a maximum possible loss."""
        return self.sizes.shapes[2] > HEAVIEST_WITH_PREMIUM and self.sizes.highest_limit == math.inf

    @property
    def trial(self) -> bool:
        """Whether the `maximum` is our own, for an illustration."""
        return self.mean_too_large and not self.options.maximum_loss

    @property
    def maximum(self) -> float:
        return self.options.maximum_loss or (rounded(2 * self.sizes.amounts.max()) if self.trial else math.inf)

    # The insurers.

    def _priced(self, claims: ClaimLaw, loading: float | None = None, intensity: float | None = None) -> Insurer:
        """An insurer whose premium is based on its claims. Ultimate ruin does not depend on an unknown intensity."""
        loading = self.options.loading if loading is None else loading
        model = CramerLundberg(claims, loading, intensity=intensity or self.counts.intensity or 1.0)
        return Insurer(model, self.counts.variation, self.options.target, self.horizon)

    def _mispriced(self, insurer: Insurer, claims: ClaimLaw, intensity: float | None = None) -> Insurer:
        """The same `insurer`, if its claims differ from those that its premium assumed."""
        if not self.options.hold_premium:
            return self._priced(claims, intensity=intensity)
        intensity = intensity or insurer.model.intensity
        model = CramerLundberg(claims, premium_rate=insurer.model.premium_rate, intensity=intensity)
        return replace(insurer, model=model)

    def _tails_up_to(self, maximum: float) -> Tails:
        fits = self.sizes.tail, self.sizes.lightest, self.sizes.heaviest
        if maximum >= self.sizes.highest_limit or not any(fit.law.sf(maximum) for fit in fits):
            maximum = math.inf  # no claim exceeds this maximum
        if maximum not in self._tails:
            central, lightest, heaviest = (self.sizes.paid(fit, maximum) for fit in fits)
            fitted = self._priced(central)
            self._tails[maximum] = Tails(fitted, self._mispriced(fitted, lightest), self._mispriced(fitted, heaviest))
        return self._tails[maximum]

    @cached_property
    def _tails(self) -> dict[float, Tails]:
        return {}

    @cached_property
    def tails(self) -> Tails:
        return self._tails_up_to(self.maximum)

    @cached_property
    def empirical(self) -> Insurer:
        return self._priced(Empirical(np.minimum(self.sizes.amounts, self.maximum)))

    @cached_property
    def basis(self) -> Insurer:
        """The insurer with the fitted tail or with the empirical distribution, whichever needs more capital."""
        return max(self.tails.fitted, self.empirical, key=lambda insurer: insurer.capital)

    @cached_property
    def poisson(self) -> Insurer:
        """The `basis` with Poisson counts."""
        return replace(self.basis, variation=0.0) if self.counts.variation else self.basis

    # The tables.

    @cached_property
    def standards(self) -> dict[str, list[float]]:
        """The capital by each standard, for each of the `tails`."""
        rows = {}
        if self.counts.intensity and self.counts.intensity <= MOST_AGGREGATE_CLAIMS:
            rows[AT_RISK] = [insurer.value_at_risk for insurer in self.tails]
        horizons = {self.horizon, math.inf} | ({1} if self.solvable(1) else set())
        for horizon in sorted(horizons):
            rows[ruin(horizon).capitalize()] = [insurer.capital_within(horizon) for insurer in self.tails]
        return rows

    @cached_property
    def by_maximum(self) -> dict[float, dict[float, list[float]]]:
        """For each maximum loss and horizon, the capitals of the three tails. Empty where no premium can be set."""
        largest = self.sizes.amounts.max()
        maxima = {self.options.maximum_loss or rounded(2 * largest), rounded(10 * largest), math.inf}
        rows: dict[float, dict[float, list[float]]] = {maximum: {} for maximum in sorted(maxima)}
        for maximum, row in rows.items():
            if maximum < math.inf or not self.mean_too_large:
                for horizon in sorted({self.horizon, math.inf}):
                    row[horizon] = [insurer.capital_within(horizon) for insurer in self._tails_up_to(maximum)]
        return rows

    @cached_property
    def scenarios(self) -> list[Scenario]:
        shapes = ["The fitted tail", "The shape at the light end of its interval", "The shape at the heavy end"]
        half_loading = self.options.loading / 2
        changed: dict[Cause, dict[str, Insurer | None]] = {
            "shape": dict(zip(shapes, self.tails)),
            "intensity": self._other_intensities(),
            "variation": self._other_variations(),
            "trend": self._on_trend(),
            "distribution": self._other_distributions(),
            "loading": {
                f"Half the loading, {percent(half_loading)}": self._priced(self.basis.claims, half_loading),
                "No loading: the premium equals the expected claims": self._priced(self.basis.claims, 0.0),
            },
        }
        return [
            Scenario(cause, assumption, insurer.claims.mean, insurer.capital)
            if insurer
            else Scenario(cause, assumption, math.inf, math.inf)
            for cause, insurers in changed.items()
            for assumption, insurer in insurers.items()
        ]

    def under(self, *causes: str) -> list[float]:
        """The capitals in the `scenarios` that have one of these causes."""
        return [scenario.capital for scenario in self.scenarios if scenario.cause in causes]

    def _other_intensities(self) -> dict[str, Insurer | None]:
        if not self.counts.interval:
            return {}
        low, high = self.counts.interval
        ends = {f"{money(low)} claims a year, the low end of the 95% interval": low}
        if self._can_have(high):
            ends[f"{money(high)} claims a year, the high end"] = high
        return {name: self._mispriced(self.basis, self.basis.claims, intensity) for name, intensity in ends.items()}

    def _can_have(self, intensity: float) -> bool:
        """Whether the capital for the `horizon` can also be calculated with this intensity."""
        other = replace(self, counts=replace(self.counts, intensity=intensity))
        return self.horizon == math.inf or other.solvable(self.horizon)

    def _other_variations(self) -> dict[str, Insurer | None]:
        dispersion = self.counts.dispersion
        if self.options.variation is not None or not dispersion or not self.counts.estimable:
            return {}
        low, high = dispersion.interval
        ends = {
            f"A variation of {share(low)} in the intensity, the low end of the 95% interval": low,
            f"A variation of {share(high)}, the high end": high,
        }
        return {name: replace(self.basis, variation=end) for name, end in ends.items() if end != self.counts.variation}

    def _on_trend(self) -> dict[str, Insurer | None]:
        expected = self.counts.dispersion and self.counts.dispersion.next_on_trend
        if not expected or self.options.claims_per_year or not self._can_have(expected):
            return {}
        name = f"{money(expected)} claims a year, as the trend gives, with a premium to match"
        return {name: self._priced(self.basis.claims, intensity=expected)}

    def _other_distributions(self) -> dict[str, Insurer | None]:
        fits = {f"The tail fitted above {money(level)}": fit for level, fit in self.sizes.other_tails.items()}
        fits[f"The {self.sizes.best_family} distribution for all the claims"] = self.sizes.whole
        insurers: dict[str, Insurer | None] = {"The empirical distribution, with no fitted tail": self.empirical}
        for name, fit in fits.items():
            claims = self.sizes.paid(fit, self.maximum)
            insurers[name] = self._mispriced(self.basis, claims) if claims.mean < math.inf else None
        return insurers

"""The result of the analysis, and the function that runs its steps."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from ruinlib.reading import Claims, read_claims
from ruinlib.report.capitals import ESTIMATES, Capitals
from ruinlib.report.counts import Counts, count
from ruinlib.report.options import Options
from ruinlib.report.reinsurance import Treaty, try_treaties
from ruinlib.report.selection import Selection, select
from ruinlib.report.sizes import FEWEST_IN_TAIL, Sizes, fit_sizes
from ruinlib.report.typed import respelled
from ruinlib.report.wording import money, span


@dataclass(frozen=True, eq=False, repr=False)
class Report:
    """The result of `analyse`."""

    name: str  #: The name of the file.
    options: Options  #: The settings.
    selection: Selection
    counts: Counts
    sizes: Sizes
    capitals: Capitals
    treaties: list[Treaty]
    reader_warnings: list[str]
    solver_warnings: list[str]
    simulated: bool = False  # whether the claims only stand in for real ones

    def __repr__(self) -> str:
        status = "" if self.recommended else ", not recommended"
        return f"<report on {self.name}: capital {money(self.capital)}, range {span(self.range)}{status}>"

    @property
    def capital(self) -> float:
        """The capital, before reinsurance. It is only an illustration unless `recommended` is true."""
        return self.capitals.basis.capital

    @property
    def range(self) -> tuple[float, float]:
        """The least and the greatest capital, as one estimate at a time varies within its 95% interval."""
        capitals = [self.capital, *self.capitals.under(*ESTIMATES)]
        return min(capitals), max(capitals)

    @property
    def poisson_capital(self) -> float:
        """The capital if the number of claims is Poisson."""
        return self.capitals.poisson.capital

    @property
    def recommended(self) -> bool:
        """Whether the file and the options are enough to recommend the capital."""
        return self.obstacle is None

    @property
    def obstacle(self) -> Literal["simulated", "no maximum", "few claims"] | None:
        """Why the capital is not recommended."""
        if self.simulated:
            return "simulated"
        if self.capitals.trial:
            return "no maximum"
        return "few claims" if self.sizes.in_tail < FEWEST_IN_TAIL else None

    @property
    def depends_on_premium(self) -> bool:
        """Whether the expected profit is so large beside the capital that an error in it is the main risk."""
        return bool(self.counts.intensity) and self.capitals.basis.profit > 2 * self.capital


def analyse(
    path: str | os.PathLike[str], options: Options | None = None, on_step: Callable[[str], object] | None = None
) -> Report:
    r"""Read a file of claims, fit its tail and its yearly counts, and calculate the capital under each assumption.

    Parameters
    ----------
    path : path-like
        A file that `ruinlib.read_claims` can read.
    options : Options, optional
        The settings.
    on_step : callable, optional
        Is called with the name of each step as it starts, to show progress.

    Returns
    -------
    Report
        The results. Warnings are not issued: they are kept in it, for the report's cautions.

    Raises
    ------
    ValueError
        If the file cannot be read, or if the options do not suit its claims.

    See Also
    --------
    ruinlib.read_claims : The reader that it uses.
    ruinlib.fit_tail : The fit that it uses.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from ruinlib.report import Options, analyse
    >>> amounts = stats.expon(scale=100).ppf(np.arange(0.5, 200) / 200)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "claims.csv")
    ...     np.savetxt(path, amounts, "%.2f", header="Loss", comments="")
    ...     report = analyse(path, Options(maximum_loss=1000))
    >>> report.name, report.options.target, report.recommended
    ('claims.csv', 0.005, True)
    >>> round(report.capital, -2), report.capital == report.poisson_capital, report.range[0] < report.capital
    (3000.0, True, True)
    """
    if not isinstance(options, Options | None):
        raise ValueError(f"options must be an Options, such as Options(loading=0.1), not {options!r:.60}")
    options, name = options or Options(), Path(path).name
    on_step = on_step or (lambda step: None)
    on_step("reading the claims")
    with recorded_warnings() as reader_warnings:
        claims = _read(path, options)
    # The reader warns that stray dates stretch the period. Here they do not, and a caution of our own says so.
    reader_warnings = [
        respelled(each, name, options.spell) for each in reader_warnings if "far from the other dates" not in each
    ]

    with recorded_warnings() as solver_warnings:
        on_step("fitting the tail")
        selection = select(claims, options)
        counts = count(selection, options)
        sizes = fit_sizes(selection, options)
        capitals = Capitals(sizes, counts, options)
        # These results are kept once they are calculated. That must happen here, where their warnings are recorded.
        on_step("calculating the capital")
        _ = capitals.standards, capitals.poisson.capital
        on_step("varying the assumptions")
        _ = capitals.by_maximum, capitals.scenarios
        on_step("comparing reinsurance treaties")
        treaties = try_treaties(capitals)
    return Report(name, options, selection, counts, sizes, capitals, treaties, reader_warnings, solver_warnings)


@contextmanager
def recorded_warnings() -> Iterator[list[str]]:
    """Collect the different warnings about data and results. The list is filled when the block ends."""
    messages: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        warnings.filterwarnings("ignore", ".* fit ran to a boundary")  # `Fit.boundary` reports these
        yield messages
    about_results = [each for each in caught if issubclass(each.category, UserWarning | RuntimeWarning)]
    messages += dict.fromkeys(str(each.message) for each in about_results)


def _read(path: str | os.PathLike[str], options: Options) -> Claims:
    try:
        return read_claims(path, **options.read_options)
    except ValueError as error:
        raise ValueError(respelled(str(error), Path(path).name, options.spell)) from None

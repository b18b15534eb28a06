"""The four figures of the report. They need matplotlib."""

import math
import warnings

import matplotlib.figure
import numpy as np
from matplotlib import font_manager
from matplotlib.axis import Axis
from matplotlib.ticker import MaxNLocator, NullFormatter

from ruinlib import plots
from ruinlib._checks import AccuracyWarning
from ruinlib.report.output.blocks import Block, Figure, Paragraph
from ruinlib.report.result import Report
from ruinlib.report.selection import in_years
from ruinlib.report.wording import money, rounded, ruin, sentences

# With few claims ψ has sharp kinks, which the solver takes seconds to resolve and a picture does not need.
MOST_CLAIMS_SIMULATED = 10  # expected within the horizon
PATHS = 100_000


def by_date(report: Report) -> list[Block]:
    selection, period = report.selection, report.selection.period
    dates, shown = selection.claims.dates, selection.positive

    def draw(figure: matplotlib.figure.Figure) -> None:
        ax = figure.subplots()
        when = np.arange(1.0, shown.size + 1)
        if period and dates is not None:
            when = period.year + 0.5 if selection.claims.period == "year" else in_years(dates)
            ax.set_xlim(period.calendar[0], period.calendar[-1] + 1)
        size = np.clip(150 / math.sqrt(selection.amounts.size), 1.5, 7)
        ax.plot(when[shown], selection.indexed[shown], ".", ls="none", ms=size, alpha=0.6)
        if selection.threshold:
            if period and selection.yearly_thresholds.size > 1:
                edges = [*period.calendar, period.calendar[-1] + 1]
                ax.stairs(
                    selection.yearly_thresholds, edges, baseline=None, color="C1", lw=1.5, zorder=3, label="threshold"
                )
            else:
                ax.axhline(selection.threshold, color="C1", lw=1.5, label="threshold")
            figure.legend(loc="outside upper right")
        ax.xaxis.set_major_locator(MaxNLocator(7, integer=True))
        ax.ticklabel_format(axis="x", style="plain", useOffset=False)
        ax.set(xlabel="Year" if period else "Position in the file", ylabel=_in_unit("Claim size", report), yscale="log")

    caption = (
        "The claims after any indexing, on a logarithmic scale: by date, or in the order of the file if it has no "
        "dates. A sharp lower edge indicates a threshold, and a trend may indicate inflation."
    )
    alt = (
        "A scatter plot with one point for each claim, its amount on a logarithmic scale against its date or its "
        "position in the file, and a line at any threshold."
    )
    return [Figure(draw, caption, alt)]


def tail(report: Report) -> list[Block]:
    sizes, amounts = report.sizes, report.sizes.amounts

    def draw(figure: matplotlib.figure.Figure) -> None:
        left, right = figure.subplots(1, 2)
        fits = {"fitted tail": sizes.tail, sizes.best_family: sizes.whole}
        laws = {name: fit.law if sizes.limits is None else sizes.paid(fit, math.inf) for name, fit in fits.items()}
        plots.log_log_tail(amounts, laws, ax=left)
        left.set_xlim(max(amounts.min(), np.median(amounts) / 10) / 1.1, 1.1 * amounts.max())
        left.xaxis.set_minor_formatter(NullFormatter())
        if amounts.max() < 10 * amounts.min():  # the range may contain no power of ten
            _in_full(left.xaxis)
            left.set_xticks([rounded(amounts.min(), 3), rounded(amounts.max(), 3)])
        plots.mean_excess(amounts, ax=right)
        right.axvline(sizes.above, color="black", ls="-", lw=0.8)
        _in_full(right.xaxis, ticks=3)
        _in_full(right.yaxis)

    caption = sentences(
        "Left: the proportion of the claims that are at least each amount, with the fitted tail and the best of the "
        "three distributions. A good fit follows the points up to the largest claims. Right: the mean excess of the "
        "claims over a threshold. It should be roughly linear to the right of the vertical line, where the fitted "
        "tail starts.",
        report.selection.censored.any() and "Claims at a limit make it lower.",
    )
    alt = (
        "Two panels. The left has the empirical survival function on logarithmic axes, with two fitted curves. The "
        "right has the mean excess against the threshold, with a vertical line where the fitted tail starts."
    )
    return [Figure(draw, caption, alt)]


def ruin_curves(report: Report) -> list[Block]:
    capitals, target = report.capitals, report.options.target
    insurers = dict(zip(["fitted shape", "lightest", "heaviest", "empirical"], [*capitals.tails, capitals.empirical]))
    horizon = capitals.poisson_horizon
    simulated = capitals.basis.model.intensity * horizon <= MOST_CLAIMS_SIMULATED

    def draw(figure: matplotlib.figure.Figure) -> None:
        ax = figure.subplots()
        reach = max(insurer.capital for insurer in insurers.values() if insurer.capital < math.inf)
        reach = min(reach, 5 * report.capital) or report.selection.largest
        grid = np.linspace(0, 1.2 * reach, 41)
        with warnings.catch_warnings(action="ignore", category=AccuracyWarning):  # a picture needs only two digits
            for label, insurer in insurers.items():
                if simulated:
                    psi = insurer.model.simulate(grid, horizon, PATHS, rng=1).estimate
                else:
                    psi = insurer.model.ruin_probability(grid, horizon)
                ax.plot(grid, np.maximum(psi, target / 1000), label=label)
        ax.axhline(target, color="black", ls="-", lw=0.8)
        if report.counts.variation:
            ax.plot(report.capital, target, "s", ls="none", color="black", label="with counts that vary")
        ax.set(yscale="log", ylim=(target / 10, 1.2))
        ax.set(xlabel=_in_unit("Initial surplus", report), ylabel=f"Probability of {ruin(horizon)}")
        ax.legend(title="Poisson counts:" if report.counts.variation else None, title_fontsize="small")
        _in_full(ax.xaxis, ticks=6)

    caption = sentences(
        "The ruin probability against the initial surplus, for the fitted shape, the two ends of its interval, and the "
        "empirical distribution of the claims. For each curve, the capital is the initial surplus at which it crosses "
        "the horizontal line, which is the target.",
        report.counts.variation
        and f"The curves assume Poisson counts. The square is the capital against {ruin(capitals.horizon)} with counts "
        "that vary.",
    )
    alt = (
        "Four falling curves of the ruin probability on a logarithmic scale against the initial surplus, and a "
        "horizontal line at the target."
    )
    note = f"These curves are drawn from {PATHS:,} simulated paths. The capitals in the tables are not simulated."
    return [Figure(draw, caption, alt), *[Paragraph(note)] * simulated]


def reinsurance(report: Report) -> list[Block]:
    gross, yearly = report.capitals.basis, bool(report.counts.intensity)
    scale = 1 if yearly else 100 / gross.profit

    def draw(figure: matplotlib.figure.Figure) -> None:
        ax = figure.subplots()
        for label, limited, marker in ("limited layer", True, "o"), ("unlimited cover", False, "^"):
            if tried := [treaty for treaty in report.treaties if (treaty.limit < math.inf) == limited]:
                profits = [scale * treaty.profit for treaty in tried]
                ax.plot([treaty.capital for treaty in tried], profits, marker=marker, ms=5, label=label)
        ax.plot(gross.capital, scale * gross.profit, "s", ls="none", color="black", label="no reinsurance")
        if yearly:
            ax.set(xlim=ax.get_xlim(), ylim=ax.get_ylim())
            ends = np.array(ax.get_xlim())
            equal = gross.profit + report.options.cost_of_capital * (ends - gross.capital)
            ax.plot(ends, equal, ":", color="black", lw=1.2, label="equal to no reinsurance")
        ax.set_xlabel(_in_unit(f"Capital against {ruin(gross.horizon)}", report))
        ax.set_ylabel("Expected profit a year" if yearly else "Expected profit kept (%)")
        _in_full(ax.xaxis)
        _in_full(ax.yaxis)
        ax.legend()

    caption = sentences(
        "Expected profit against the capital needed, with one point for each retention tried. Treaties that leave no "
        "profit are left out.",
        yearly
        and "The dotted line shows where the profit after the cost of capital is the same as without reinsurance. A "
        "treaty above that line is better than no reinsurance.",
    )
    alt = (
        "Expected profit against capital. One curve is for limited layers and one for unlimited cover, and a square "
        "marks the portfolio without reinsurance."
    )
    return [Figure(draw, caption, alt)]


def _in_unit(label: str, report: Report) -> str:
    """An axis label with the unit of money, if it is short and the font has its letters. Captions name it too."""
    unit = report.options.unit
    font = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
    if not unit or len(unit) > 30 or "\\" in unit or not set(map(ord, unit)) <= font.get_charmap().keys():
        return label
    return f"{label} ({unit})".replace("$", r"\$")  # a dollar sign must not start a formula


def _in_full(axis: Axis, ticks: int = 5) -> None:
    """Write amounts out in full, where matplotlib would put a power of ten in a corner."""
    axis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 2.5, 5, 10]))
    axis.set_major_formatter(lambda amount, _: money(amount, 6))

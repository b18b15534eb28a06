"""Pictures of ruin and of claims, which need matplotlib.

Each function draws on `ax`, or on a new figure, and returns the axes.
A label is shown as it is written, with any dollar signs or leading underscore. A formula in ``$...$`` is typeset.
"""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any
from weakref import WeakSet

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincinv

from ruinlib._checks import Floats, Seed, non_negative, vector
from ruinlib.approximations import Approximation
from ruinlib.laws.base import ClaimLaw
from ruinlib.laws.scipy_law import as_law
from ruinlib.models.base import Model
from ruinlib.models.classical import CramerLundberg
from ruinlib.tables import FORMULA

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D

__all__ = ["approximation_error", "hill", "log_log_tail", "mean_excess", "qq", "ruin_curves", "style", "surplus_paths"]

COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#777777"]  # Okabe and Ito
_PATTERNS = (6, 1.5, 1, 1.5, 1, 1.5), (8, 2), (2, 1), (1, 3)  # lengths of ink and gap, for want of more named dashes
DASHES: list[str | tuple[float, tuple[float, ...]]] = ["-", "--", "-.", ":", *((0, lengths) for lengths in _PATTERNS)]
MOST_POINTS = 1500  # of a sample are drawn: all of the largest claims, and enough of the rest
FEWEST_LARGER = 3  # claims, for an average over them to be worth drawing
_LABELLED: "WeakSet[Line2D]" = WeakSet()  # the curves that belong in a legend, whatever their labels start with


def style() -> None:
    """Give matplotlib the book's look: colour-blind-safe lines that also differ in their dashes.

    Examples
    --------
    Call it once, before plotting. Inside ``rc_context`` it lasts only for that block:

    >>> import matplotlib
    >>> with matplotlib.rc_context():
    ...     style()
    ...     sorted(matplotlib.rcParams["axes.prop_cycle"].keys)
    ['color', 'linestyle']
    """
    import matplotlib.pyplot as plt
    from cycler import cycler

    plt.rcParams["axes.prop_cycle"] = cycler(color=COLOURS, linestyle=DASHES)
    plt.rc("figure", figsize=(7, 3.7), dpi=130, facecolor="white")
    plt.rc("figure.constrained_layout", use=True)
    plt.rc("axes", grid=True, axisbelow=True, titlesize="medium")
    plt.rc("axes.spines", top=False, right=False)
    plt.rc("grid", color="0.92")
    plt.rc("legend", frameon=False, fontsize="small", handlelength=2.8)
    plt.rc("lines", linewidth=1.8)


def _axes(ax: "Axes | None") -> "Axes":
    import matplotlib.pyplot as plt

    return plt.subplots()[1] if ax is None else ax


def _text(label: object) -> str:
    """Escape each dollar sign that is not part of a formula which matplotlib can typeset."""
    from matplotlib.mathtext import MathTextParser

    def escape(piece: re.Match[str]) -> str:
        try:
            MathTextParser("path").parse(piece[0])
        except ValueError:
            return re.sub(r"(?<!\\)\$", r"\\$", piece[0])
        return piece[0]

    return re.sub(rf"{FORMULA.pattern}|(?<!\\)\$", escape, str(label), flags=re.VERBOSE)


def _curves(ax: "Axes", x: Floats, subjects: Any, curve: Callable[[Any], Floats]) -> None:
    """Draw the `curve` of one subject, or of each in a mapping from labels to subjects, and then with a legend."""
    for label, subject in subjects.items() if isinstance(subjects, Mapping) else [(None, subjects)]:
        (line,) = ax.plot(x, curve(subject))
        if label is not None:
            line.set_label(_text(label))
            _LABELLED.add(line)
    if isinstance(subjects, Mapping):
        _legend(ax)


def _legend(ax: "Axes", place: Any = None) -> None:
    """List all that is labelled on the axes. Left to itself, matplotlib hides a label such as "_net"."""
    usual = ax.get_legend_handles_labels()[0]
    curves = [line for line in ax.lines if line in usual or line in _LABELLED]
    handles = curves + [handle for handle in usual if handle not in curves]
    for text, handle in zip(ax.legend(handles, [""] * len(handles), loc=place).get_texts(), handles):
        text.set_text(handle.get_label())


def ruin_curves(
    models: Model | Mapping[str, Model],
    u: ArrayLike,
    horizon: float = math.inf,
    *,
    log: bool = False,
    ax: "Axes | None" = None,
) -> "Axes":
    """Plot ψ against the capitals `u`, for one model or a mapping from labels to models, on a `log` scale or not.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from ruinlib import CramerLundberg, Exponential
    >>> models = {f"loading {loading}": CramerLundberg(Exponential(1), loading) for loading in (0.25, 1)}
    >>> ax = ruin_curves(models, u=[0, 5, 10], log=True, ax=Figure().subplots())
    >>> ax.lines[0].get_label(), ax.lines[0].get_ydata().round(4)
    ('loading 0.25', array([0.8   , 0.2943, 0.1083]))
    """
    u, ax = vector("u", u), _axes(ax)
    _curves(ax, u, models, lambda model: model.ruin_probability(u, horizon))
    ylabel = "Ruin probability" + (f" by time {horizon:g}" if horizon < math.inf else "")
    ax.set(xlabel="Capital $u$", ylabel=ylabel, yscale="log" if log else "linear")
    return ax


def surplus_paths(
    model: Model, u: float, horizon: float, paths: int = 10, *, rng: Seed = None, ax: "Axes | None" = None
) -> "Axes":
    """Plot sample paths of the surplus. A ruined path is drawn bolder, and ends in a cross.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from ruinlib import CramerLundberg, Exponential
    >>> model = CramerLundberg(Exponential(1), loading=0.25)
    >>> surplus_paths(model, u=5, horizon=20, rng=1, ax=Figure().subplots()).get_ylabel()
    'Surplus $U(t)$'
    """
    ax, labels = _axes(ax), {False: "survives", True: "ruined"}
    for path in model.sample_paths(u, horizon, paths, rng):
        colour, width = (COLOURS[1], 1.4) if path.ruined else (COLOURS[0], 0.7)
        marker, label = "X" * path.ruined, labels.pop(path.ruined, None)
        ax.plot(path.times, path.surplus, "-", color=colour, lw=width, marker=marker, markevery=[-1], label=label)
    ax.axhline(0, color="black", lw=0.8)
    ax.set(xlabel="Time $t$", ylabel="Surplus $U(t)$")
    _legend(ax, "upper left")
    return ax


def approximation_error(
    model: CramerLundberg,
    u: ArrayLike,
    approximations: Mapping[str, Approximation] | Iterable[Approximation],
    *,
    ax: "Axes | None" = None,
) -> "Axes":
    """Plot the error of each approximation, in per cent of the exact ψ. A mapping supplies the labels.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from scipy import stats
    >>> from ruinlib import CramerLundberg, approximations
    >>> model = CramerLundberg(stats.gamma(2), loading=0.1)
    >>> ax = approximation_error(model, [10, 50], [approximations.renyi], ax=Figure().subplots())
    >>> ax.lines[0].get_ydata().round(2)
    array([-0.46,  2.14])
    """
    u, ax = vector("u", u), _axes(ax)
    exact = model.ruin_probability(u)
    exact = np.where(exact > 0, exact, np.nan)
    named = approximations if isinstance(approximations, Mapping) else {f.__name__: f for f in approximations}
    _curves(ax, u, named, lambda approximation: 100 * (approximation(model, u) / exact - 1))
    ax.axhline(0, color="black", lw=0.8)
    ax.set(xlabel="Capital $u$", ylabel="Relative error (%)")
    return ax


def _descending(amounts: ArrayLike) -> tuple[Floats, np.ndarray]:
    """The claims from the largest down, and the positions of those to draw."""
    values = np.sort(non_negative("amounts", amounts))[::-1]
    if (size := np.count_nonzero(values)) <= FEWEST_LARGER or values[0] == values[size - 1]:
        raise ValueError(f"amounts must hold more than {FEWEST_LARGER} positive values, not all equal")
    ranks = np.geomspace(1, size, MOST_POINTS).round().astype(int) if size > MOST_POINTS else np.arange(1, size + 1)
    return values, np.unique(ranks) - 1


def _with_laws(ax: "Axes", x: Floats, y: Floats, laws: Any, curve: Callable[[ClaimLaw], Floats]) -> "Axes":
    """Draw the sample's points, and a `curve` over the same x for no law, one law, or a mapping from labels to laws."""
    ax.plot(x, y, ".", color=COLOURS[-1], ms=4, linestyle="none", label="claims")
    ax.set_ylim(ax.get_ylim())  # a law that fits badly must not squash the claims
    if laws is not None:
        _curves(ax, x, laws, lambda law: curve(as_law(law, "laws")))
    return ax


def mean_excess(amounts: ArrayLike, laws: Any = None, *, ax: "Axes | None" = None) -> "Axes":
    """Plot the mean amount by which the larger claims exceed each level, with one law or a mapping of labels to laws.

    It is level for an exponential tail, and a rising straight line for a generalized Pareto tail with 0 < c < 1.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> mean_excess([1, 2, 4, 8, 12], ax=Figure().subplots()).lines[0].get_xydata().tolist()
    [[1.0, 5.5], [2.0, 6.0]]
    """
    (values, shown), ax = _descending(amounts), _axes(ax)
    levels = np.unique(values[shown])
    larger = np.searchsorted(-values, -levels)
    levels, larger = levels[larger >= FEWEST_LARGER], larger[larger >= FEWEST_LARGER]
    ax.set(xlabel="Level", ylabel="Mean excess")

    def curve(law: ClaimLaw) -> Floats:
        return law.stop_loss(levels) / np.where((tail := law.sf(levels)) > 0, tail, np.nan)

    return _with_laws(ax, levels, np.cumsum(values)[larger - 1] / larger - levels, laws, curve)


def log_log_tail(amounts: ArrayLike, laws: Any = None, *, ax: "Axes | None" = None) -> "Axes":
    """Plot the share of the claims that reach each amount, with `laws` as in `mean_excess`.

    Both axes are logarithmic, so a Pareto tail is a straight line whose slope is minus its index.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> log_log_tail([1, 2, 2, 8], ax=Figure().subplots()).lines[0].get_ydata().tolist()
    [1.0, 0.75, 0.25]
    """
    (values, shown), ax = _descending(amounts), _axes(ax)
    levels = np.unique(values[shown])
    shares = np.searchsorted(-values, -levels, side="right") / values.size
    ax.set(xlabel="Amount", ylabel="Share of claims at least as large", xscale="log")
    ax.set_yscale("log", nonpositive="mask")  # a law that has ended is not drawn
    return _with_laws(ax, levels, shares, laws, lambda law: law.sf(np.nextafter(levels, 0)))


def hill(amounts: ArrayLike, *, ax: "Axes | None" = None) -> "Axes":
    r"""Plot Hill's estimate of the tail index from the k largest claims, with its 95% interval for a Pareto tail.

    .. math:: \hat\alpha_k = k \Big/ \sum_{i=1}^k \log \frac{x_{(i)}}{x_{(k+1)}}, \qquad x_{(1)} \ge x_{(2)} \ge \dots

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> hill(np.exp([0, 1, 2, 3]), ax=Figure().subplots()).lines[0].get_xydata().round(6).tolist()
    [[3.0, 0.5]]
    """
    (values, shown), ax = _descending(amounts), _axes(ax)
    k, logs = shown[(shown >= FEWEST_LARGER) & (values[shown] < values[0])], np.log(values[values > 0] / values[0])
    index = k / (np.cumsum(logs)[k - 1] - k * logs[k])
    ax.plot(k, index, "-", color=COLOURS[0], lw=1.2)
    low, high = (index * gammaincinv(k, p) / k for p in (0.025, 0.975))
    ax.fill_between(k, low, high, color=COLOURS[0], alpha=0.2, lw=0)
    top = 2 * np.median(index[:50])  # the first few estimates may be wild, and must not squash the rest
    ax.set(xlabel="Number of largest claims $k$", ylabel="Tail index", xscale="log", ylim=(0, top))
    return ax


def qq(amounts: ArrayLike, law: Any, *, log: bool = False, ax: "Axes | None" = None) -> "Axes":
    """Plot the i-th smallest of n claims against the law's quantile at (i − ½)/n, on `log` axes or not.

    Points above the diagonal are claims larger than the law expects. Pass only claims that the law is meant to
    describe: none below its threshold, and for censored claims a law capped at their limit.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from scipy import stats
    >>> qq([1, 2, 4, 9], stats.uniform(0, 8), ax=Figure().subplots()).lines[0].get_xdata().round(6).tolist()
    [7.0, 5.0, 3.0, 1.0]
    """
    (values, shown), law, ax = _descending(amounts), as_law(law, "law"), _axes(ax)
    expected = law.ppf(1 - (shown + 0.5) / values.size)
    ax.plot(expected, values[shown], ".", color=COLOURS[0], ms=4, linestyle="none")
    ax.plot(expected[[0, -1]], expected[[0, -1]], "-", color="black", lw=0.8)
    scale = "log" if log else "linear"
    ax.set(xlabel="Quantile of the law", ylabel="Claim", xscale=scale, yscale=scale)
    return ax

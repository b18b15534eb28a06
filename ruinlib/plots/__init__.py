"""Plots of ruin probabilities, sample paths and claim sizes. They need matplotlib.

Each function draws on `ax`, or on a new figure, and returns the axes. In a script, call ``matplotlib.pyplot.show()``
to see the figure. A label is shown as it is written, with any dollar signs or leading underscore. A formula in
``$...$`` is typeset.
"""

from ruinlib.plots.appearance import COLOURS as COLOURS
from ruinlib.plots.appearance import DASHES as DASHES
from ruinlib.plots.appearance import style
from ruinlib.plots.claims import MOST_POINTS as MOST_POINTS
from ruinlib.plots.claims import hill, log_log_tail, mean_excess, qq
from ruinlib.plots.ruin import approximation_error, ruin_curves, surplus_paths

__all__ = ["approximation_error", "hill", "log_log_tail", "mean_excess", "qq", "ruin_curves", "style", "surplus_paths"]

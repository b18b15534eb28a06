"""Plain numerical routes, apart from the library's solvers, against which the papers' formulas are checked."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any

from scipy.integrate import quad


def integral(f: Callable[[float], Any], *points: float) -> float:
    """The integral of `f` through the given points, or from 0 to infinity."""
    return sum(quad(f, a, b, epsabs=1e-12, epsrel=1e-11, limit=200)[0] for a, b in pairwise(points or (0, 1, math.inf)))


def derivative(f: Callable[[float], Any], x: float, step: float = 1e-3) -> float:
    """The derivative by a central difference of fourth order."""
    return (8 * (f(x + step) - f(x - step)) - f(x + 2 * step) + f(x - 2 * step)) / (12 * step)

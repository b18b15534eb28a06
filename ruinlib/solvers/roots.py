"""The roots of Lundberg's equation on either side of zero."""

import math
from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq

from ruinlib._checks import Floats
from ruinlib.laws.base import ClaimLaw


def increasing_root(f: Callable[[float], float], start: float, rtol: float = 1e-15) -> float:
    """Where on (0, ∞) `f` turns from negative to positive. It may be infinite from some point on."""
    low = high = start
    while (top := f(high)) < 0:
        low, high = high, 2 * high
        if high == math.inf:
            return high
    while low == high or f(low) >= 0:
        if low < 1e-300 * start or low == 0:
            return 0.0
        low /= 2
        if (value := f(low)) >= 0:
            high, top = low, value
    while top == math.inf:
        middle = (low + high) / 2
        if not low < middle < high:
            return low
        if (value := f(middle)) < 0:
            low = middle
        else:
            high, top = middle, value
    return brentq(f, low, high, xtol=5e-324, rtol=rtol, maxiter=500)


def lundberg_root(law: ClaimLaw, equation: Callable[[float], float], loading: float) -> float:
    """The adjustment coefficient: the positive root of an `equation` that rises with the mgf of `law`."""
    if loading <= 0:
        raise ValueError(
            f"no adjustment coefficient exists at a loading of {loading:g}, where ultimate ruin is certain; "
            "raise the premium, or use ruin_probability with a horizon"
        )
    end, closed = law._mgf_end
    if end == 0:
        raise ValueError(
            f"no adjustment coefficient exists: {law!r} is heavy-tailed, so its mgf is infinite for every r > 0; "
            "use ruin_probability, or cap the claims"
        )
    if closed and equation(end) < 0:
        raise ValueError(
            f"no adjustment coefficient exists: the mgf of {law!r} ends at r = {end:.6g}, too low to meet "
            f"Lundberg's equation at a loading of {loading:g}; use ruin_probability"
        )
    root = increasing_root(equation, min(loading, 1) / law.mean)
    law._check_reach(root)
    return root


def laplace_root(law: ClaimLaw, loading: float, discount: float = 0.0) -> float:
    r"""The largest ρ with :math:`(1 + \theta) \rho - 1 + E e^{-\rho X / \mu} = \delta`, the `discount` per claim."""
    if discount == 0 and loading >= 0:
        return 0.0

    def equation(rho: float) -> float:
        return 1 + loading + (math.expm1(law._log_mgf(-rho / law.mean)) - discount) / rho

    return increasing_root(equation, (1 + discount) / (1 + loading))


def tilt(x: Floats, logs: Floats, tolerance: float = 1e-14) -> float:
    r"""For masses m of total below one, with these `logs` at x > 0, the ρ with :math:`\sum m e^{\rho x} = 1`."""
    rho = float(np.min(-logs / x))
    for _ in range(100):  # Newton's method on a convex function, from the right
        masses = np.exp(logs + rho * x)
        total = masses.sum()
        step = math.log(total) * total / (masses @ x)
        rho -= step
        if step * x[-1] <= tolerance:
            break
    return max(rho, 0.0)

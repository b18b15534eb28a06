"""Special functions in scaled forms, for arguments at which the plain forms overflow or cancel."""

import math

import numpy as np
from scipy.special import betaln, expit, exprel, factorial, log_expit

from ruinlib._checks import Floats


def gamma_fraction(a: float, x: Floats) -> Floats:
    r"""K in the continued fraction :math:`e^x x^{-a} \Gamma(a, x) = 1 / (x + 1 - a - K)`, for x ≥ max(1, a)."""
    tail = np.zeros(x.shape)
    for n in range(int(10 + 110 / math.sqrt(x.min(initial=math.inf)) + 6 * math.sqrt(max(a, 0))), 0, -1):
        tail = n * (n - a) / (x + (2 * n + 1 - a) - tail)
    return tail


def scaled_gamma(a: float, x: Floats) -> Floats:
    r""":math:`e^x x^{-a} \Gamma(a, x)` for a ≤ 1 and x > 0, or for any a and x ≥ max(1, a)."""
    far = np.maximum(x, 1)
    result = 1 / (far + 1 - a - gamma_fraction(a, far))
    if (near := x < 1).any():  # Γ(a, 1), plus the integral from x to 1 term by term
        z, n = x[near, None], np.arange(20)
        terms = -np.log(z) * z ** np.minimum(n, -a) * exprel(np.abs(a + n) * np.log(z))
        result[near] = np.exp(x[near]) * (result[near] / math.e * x[near] ** -a + terms @ ((-1.0) ** n / factorial(n)))
    return result


def beta_saturation(a: float, b: float, power: float, z: Floats) -> Floats:
    r""":math:`E (zV / (1 + zV))^\text{power}` for V of law beta(a, b ≥ 1), a multiple of :math:`{}_2F_1(\cdot; -z)`.

    This is Euler's integral by the trapezoidal rule in the log-odds of V. SciPy's own series loses every digit at
    large z when a is near an integer.
    """
    spread, mode = math.sqrt(1 / a + 1 / b), math.log(a / b)
    step = min(0.25, spread / 2, 1 / math.sqrt(power))
    t = np.arange(
        mode - min(36 / a + 9 * spread, 36 / (a + power) + 9 * spread + max(math.log(z.max()) + mode, 0)),
        mode + 36 / b + 9 * spread,
        step,
    )
    logs = a * log_expit(t) + b * log_expit(-t)
    weights = step * np.exp(logs - betaln(a, b))
    inverse = 1 / np.maximum(expit(t), 1e-300)
    with np.errstate(over="ignore"):
        parts = [
            np.exp(-power * np.log1p(inverse / part[:, None])) @ weights
            for part in np.array_split(z, 1 + z.size * t.size // 2**16)
        ]
    return np.concatenate(parts)

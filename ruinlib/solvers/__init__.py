"""Numerical methods: a law and arrays in, arrays out.

A solver for ψ or G returns a `Curve`: a function from capitals u ≥ 0 to values and estimates of their error.
"""

from collections.abc import Callable
from typing import TypeAlias

from ruinlib._checks import Floats

Curve: TypeAlias = Callable[[Floats], tuple[Floats, Floats]]

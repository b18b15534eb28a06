"""What every layer shares: array types, argument checks, immutability and the accuracy warning."""

import inspect
import math
import numbers
import warnings
from collections.abc import Iterator
from decimal import ROUND_CEILING, Context, Decimal
from itertools import combinations
from pathlib import Path
from typing import Any, NoReturn, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Values: TypeAlias = Any  # a float for scalar arguments, and an array of their broadcast shape otherwise
Seed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None
_NOT_AMOUNTS = (bool, np.bool_, np.flexible, np.complexfloating, np.datetime64, np.timedelta64)  # but float takes them


class AccuracyWarning(UserWarning):
    """A result does not have its documented accuracy. The message gives the accuracy that was reached.

    :doc:`Accuracy and limits <limits>` lists the documented accuracies.

    Examples
    --------
    To stop at such a result, turn the warning into an error:

    >>> import warnings
    >>> model = rl.CramerLundberg(rl.Exponential(1), loading=1)
    >>> with warnings.catch_warnings(action="error", category=rl.AccuracyWarning):
    ...     try:
    ...         model.simulate(500, horizon=1, paths=1000, rng=1)
    ...     except rl.AccuracyWarning as warning:
    ...         print(warning)
    no path was ruined, which shows only that the probability is below about 0.003
    """


def warn(message: str, category: type[Warning] = AccuracyWarning) -> None:
    """Issue a warning that refers to the caller's own line."""
    package, frame, level = str(Path(__file__).parent), inspect.currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def rounded_up(error: float) -> str:
    """An error to one digit, rounded up so that it never prints the same as the accuracy that it exceeds."""
    return f"{float(Context(prec=1, rounding=ROUND_CEILING).create_decimal(float(error))):.0e}"


class Immutable:
    """A value: each attribute is set once, and the repr looks like the call that made it."""

    def __setattr__(self, name: str, value: object) -> None:
        if name in self.__dict__ or hasattr(type(self), name):
            raise AttributeError(f"{type(self).__name__} is immutable; make a new one to change {name}")
        if isinstance(value, np.ndarray):
            value = value.copy()
            value.setflags(write=False)
        self.__dict__[name] = value

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"{type(self).__name__} is immutable; make a new one to change {name}")

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Protect the arrays of a copy, which `pickle` and `copy.deepcopy` would leave writable."""
        for value in state.values():
            if isinstance(value, np.ndarray):
                value.setflags(write=False)
        self.__dict__.update(state)

    def __repr__(self) -> str:
        def show(value: object) -> str:
            if isinstance(value, np.ndarray):
                return repr(value.tolist()) if value.size <= 16 else f"<{value.size} values>"
            return f"{value:.12g}" if isinstance(value, float) else repr(value)

        fields = (f"{name}={show(getattr(self, name))}" for name in inspect.signature(type(self)).parameters)
        return f"{type(self).__name__}({', '.join(fields)})"


class ReadOnlyDict(dict[str, float]):
    """A dict that cannot be changed. Unlike a mapping proxy, it prints, pickles and goes into JSON as a dict does."""

    def _refuse(self, *arguments: Any, **keywords: Any) -> NoReturn:
        raise TypeError("these values are read-only; make a copy with dict(...), and change that")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[type, tuple[dict[str, float]]]:
        return type(self), (dict(self),)


def reals(name: str, values: ArrayLike) -> Floats:
    """Return `values` as a float array. Infinity passes; NaN, text and complex numbers do not."""
    if isinstance(values, float) and values == values:
        return np.array(values)
    array = _floats(name, values)
    require(name, array, array == array, "a number")
    return array


def _floats(name: str, values: ArrayLike) -> Floats:
    """Convert numbers to floats. A missing value becomes NaN, for the caller to report."""
    try:
        array = np.asarray(values)
        if array.dtype.kind in "fiu" or (array.dtype.kind == "O" and values is not None and _all_numbers(array)):
            if isinstance(values, np.ma.MaskedArray):
                return np.ma.filled(values.astype(float), np.nan)
            return np.asarray(array, float)
    except (TypeError, ValueError, OverflowError):
        pass
    if hasattr(values, "amounts"):  # the result of read_claims
        raise ValueError(f"{name} must be an array of numbers, not a {type(values).__name__}; pass its .amounts")
    raise ValueError(f"{name} must be a real number or an array of them, not {values!r:.60}")


def _all_numbers(objects: np.ndarray) -> bool:
    """Whether each object is a number or None. NumPy would also convert the text "1.250", which may mean 1250."""
    kinds = set(map(type, objects.flat)) - {type(None)}
    # Other numerical types, such as SymPy's, are accepted if they convert themselves to a float.
    return all(hasattr(kind, "__float__") and not issubclass(kind, _NOT_AMOUNTS) for kind in kinds)


def require(name: str, values: Floats, valid: Any, what: str) -> None:
    """Raise unless `valid` holds everywhere, naming the first position at which it does not."""
    if np.count_nonzero(valid) < values.size:
        index = np.unravel_index(np.argmin(valid), values.shape)
        where = f"{name}[{', '.join(map(str, index))}]" if index else "it"
        raise ValueError(f"{name} must be {what}, but {where} is {values[index]:g}")


def real(name: str, value: Any) -> float:
    """Return `value` as one float, which may be infinite."""
    if isinstance(value, float) and value == value:
        return float(value)
    array = reals(name, value)
    if array.ndim:
        raise ValueError(f"{name} must be a single number, not an array of shape {array.shape}")
    return float(array)


def above(name: str, value: Any, least: float = 0.0, *, or_equal: bool = False) -> float:
    """Return `value` as one finite float above `least`."""
    number = real(name, value)
    if not math.isfinite(number) or number < least or (number == least and not or_equal):
        bound = f"at least {least:g}" if or_equal else f"above {least:g}" if least else "positive"
        raise ValueError(f"{name} must be finite and {bound}, not {number:g}")
    return number


def between_0_and_1(name: str, value: Any) -> float:
    """Return `value` as one float strictly between 0 and 1."""
    number = real(name, value)
    if not 0 < number < 1:
        raise ValueError(f"{name} must be between 0 and 1, not {number:g}")
    return number


def count(name: str, value: Any, least: int = 1) -> int:
    """Return `value` as a whole number of at least `least`."""
    whole = isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool) and float(value).is_integer()
    if not whole or value < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def drawable(shape: tuple[int, ...]) -> tuple[int, ...]:
    """Return the `shape` of a random sample, unless it would take more than 8 GB."""
    if math.prod(shape) > 10**9:
        raise ValueError(f"a sample may contain at most 1e9 values, not {math.prod(shape):.1e}; draw it in parts")
    return shape


def vector(name: str, values: ArrayLike, least: int = 1, *, positive: bool = False) -> Floats:
    """Return `values` as a one-dimensional array of at least `least` finite numbers."""
    array = _floats(name, values)
    if array.ndim != 1:
        raise ValueError(f"{name} must be one-dimensional, not of shape {array.shape}")
    if positive:
        require(name, array, np.isfinite(array) & (array > 0), "positive and finite")
    else:
        require(name, array, np.isfinite(array), "finite")
    if array.size < least:
        raise ValueError(f"{name} must contain at least {least} value{'s' * (least > 1)}, but has {array.size}")
    return array


def non_negative(name: str, values: ArrayLike) -> Floats:
    """Return `values` as a `vector` with no negative entry."""
    array = vector(name, values)
    require(name, array, array >= 0, "non-negative")
    return array


def require_same_labels(**arguments: Any) -> None:
    """Raise if two pandas arguments have different labels, since their values are paired by position."""
    labelled = [(name, values) for name, values in arguments.items() if hasattr(values, "axes")]
    for (first, one), (second, other) in combinations(labelled, 2):
        # As in broadcasting, the last axes are paired. A single value goes with every label.
        for labels, other_labels in zip(reversed(one.axes), reversed(other.axes)):
            if len(labels) == len(other_labels) > 1 and not labels.equals(other_labels):
                raise ValueError(
                    f"{first} and {second} have different pandas indexes, so it is not clear which values belong "
                    f"together; use {second}.reindex({first}.index) to pair them by label, or {second}.to_numpy() "
                    "to pair them by position"
                )


def broadcast(**arguments: ArrayLike) -> tuple[Floats, ...]:
    """Check named arguments with `reals` and broadcast them against each other."""
    arrays = {name: reals(name, values) for name, values in arguments.items()}
    if len(arguments) > 1:
        require_same_labels(**arguments)
    try:
        shape = np.broadcast(*arrays.values()).shape
        return tuple(array if array.shape == shape else np.full(shape, array) for array in arrays.values())
    except ValueError:
        shapes = " and ".join(f"{name} of shape {array.shape}" for name, array in arrays.items())
        raise ValueError(f"{shapes} do not broadcast together") from None


def groups(keys: Floats, wanted: Any) -> Iterator[tuple[float, Any]]:
    """Each distinct key among the `wanted` positions, with a mask of its positions."""
    chosen = keys[wanted]
    if chosen.size and not np.count_nonzero(chosen != chosen[0]):
        yield float(chosen[0]), wanted
    else:
        for key in np.unique(chosen):
            yield float(key), wanted & (keys == key)


def unwrap(values: ArrayLike) -> Values:
    """Return a Python float for a scalar result, and the array otherwise."""
    array = np.asarray(values)
    return array if array.ndim else float(array)

"""Users' numbers as arrays of doubles, and the native module's bytes as arrays."""

import numbers
from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InputError

Array: TypeAlias = NDArray[np.float64]
Axes: TypeAlias = Sequence[ArrayLike] | ArrayLike
Levels: TypeAlias = Iterable[Sequence[float]] | NDArray[np.floating]

# No array that NumPy can make of nested lists has more dimensions.
_DEEPEST = 64


def real(name: str, values: object) -> Array:
    """Converts real numbers to doubles and refuses all else.

    NumPy alone would drop imaginary parts and masks, read text, and take None for NaN.
    """
    if _is_masked(values):
        raise InputError(f"`{name}` has masked entries")
    try:
        array = np.asarray(values)
        if array.dtype.kind in "iuf" or (array.dtype == object and all(map(_is_real, array.flat))):
            return array.astype(np.float64, copy=False)
    except (ValueError, OverflowError) as error:
        raise InputError(f"`{name}` is no array of real numbers: {error}") from None
    raise InputError(f"`{name}` must hold real numbers, not {array.dtype}")


def _is_masked(values: object, depth: int = 0) -> bool:
    """Whether a masked entry lies at any depth. NumPy looks for a mask only on the outermost object."""
    if isinstance(values, Sequence) and not isinstance(values, str) and depth < _DEEPEST:
        return any(_is_masked(value, depth + 1) for value in values if not isinstance(value, float))
    return bool(np.ma.is_masked(values))


def _is_real(value: object) -> bool:
    return isinstance(value, numbers.Real)


def mesh(axes: Axes) -> list[Array]:
    """The points along each coordinate. Those of a line may come without a list around them."""
    if not isinstance(axes, list | tuple) or any(map(_is_real, axes[:1])):
        lines = list(np.atleast_2d(real("axes", axes)))
    else:
        lines = [real("axes", points) for points in axes]
    if not lines or any(points.ndim != 1 for points in lines):
        raise InputError("`axes` must be one list of points for each coordinate, as in [x] or [x, y]")
    return lines


def pairs(levels: Levels) -> list[tuple[float, float]]:
    array = real("levels", levels if hasattr(levels, "__array__") else list(levels))
    if array.ndim != 2 or array.shape[1] != 2:
        raise InputError(f"`levels` must be pairs of a spacing and a number, but its shape is {array.shape}")
    return [(spacing, number) for spacing, number in array.tolist()]


def pack(array: Array) -> bytes:
    """An array as bytes, with the first axis running fastest, as the Rust library takes it."""
    return array.tobytes(order="F")


def unpack(data: bytearray, shape: Sequence[int] = (-1,)) -> Array:
    return np.frombuffer(data, np.float64).reshape(shape, order="F")

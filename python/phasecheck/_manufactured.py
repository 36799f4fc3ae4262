"""A manufactured solution and its source term, as functions."""

from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, pack, real, unpack
from ._errors import InputError

# The points in one native call. Batches keep broadcast arguments small in memory, and let Ctrl-C interrupt.
_BLOCK = 1 << 14


class Manufactured:
    """What `phasecheck source` prints, from `Case.manufactured`.

    With `source` on the right side of the case's equation, `exact` solves it.
    """

    def __init__(self, inner: _native.Manufactured, again: Callable[[], "Manufactured"]) -> None:
        self._inner = inner
        self._again = again

    def __reduce__(self) -> tuple[Callable[[], "Manufactured"], tuple[()]]:
        return self._again, ()

    @property
    def arguments(self) -> list[str]:
        """The functions' arguments: (t, x, [y,] vx, [vy, vz]) for a gas, and (t, x, k) for a Wigner function."""
        return self._inner.arguments()

    def exact(self, *arguments: ArrayLike) -> Array:
        """The distribution. The arguments are numbers or arrays, which broadcast as in NumPy."""
        return self._evaluate(self._inner.exact, arguments)

    def source(self, *arguments: ArrayLike) -> Array:
        """The source term. The arguments are numbers or arrays, which broadcast as in NumPy."""
        return self._evaluate(self._inner.source, arguments)

    def _evaluate(self, function: Callable[[list[bytes]], bytearray], arguments: tuple[ArrayLike, ...]) -> Array:
        names = self.arguments
        if len(arguments) != len(names):
            raise InputError(f"needs the arguments {', '.join(names)}, but got {len(arguments)}")
        arrays = list(map(real, names, arguments))
        try:
            result = np.empty(np.broadcast_shapes(*(array.shape for array in arrays)))
        except ValueError as error:
            raise InputError(f"the arguments {', '.join(names)} do not broadcast: {error}") from None
        columns = [array if array.size == 1 else np.broadcast_to(array, result.shape) for array in arrays]
        for start in range(0, result.size, _BLOCK):
            block = slice(start, start + _BLOCK)
            values = function([pack(column if column.size == 1 else column.flat[block]) for column in columns])
            result.reshape(-1)[block] = unpack(values)
        return result[()]

    def code(self, language: Literal["python", "c", "fortran", "julia"] = "python") -> str:
        """The solution and its source term as a file of code."""
        return self._inner.code(language)

    @property
    def warnings(self) -> list[str]:
        """Reasons not to trust the solution, such as that it satisfies a boundary condition only approximately."""
        return self._inner.warnings()

    def __repr__(self) -> str:
        return f"<Manufactured solution of {', '.join(self.arguments)}>"

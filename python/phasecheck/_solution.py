"""What a solved case gives."""

from copy import deepcopy
from typing import TypeAlias

from . import _native
from ._arrays import Array, unpack
from ._errors import InputError
from ._table import Table, of_columns

_Columns: TypeAlias = list[tuple[str, bytearray | list[str]]]


class _Copy:
    """All that a native solution holds, in types that can be pickled."""

    def __init__(self, inner: "_native.Solution | _Copy") -> None:
        self._fields: dict[str, tuple[bytearray, list[bytearray]]] = {
            name: (inner.field(name), inner.axes(name)) for name in inner.names()
        }
        self._table: _Columns = inner.table()
        self._history: _Columns = inner.history()
        self._error: float | None = inner.error()
        self._steps: int = inner.steps()
        self._warnings: list[str] = inner.warnings()

    def _find(self, name: str) -> tuple[bytearray, list[bytearray]]:
        if name not in self._fields:
            raise InputError(f"the solution has no `{name}`; known: {', '.join(self._fields)}")
        return self._fields[name]

    def names(self) -> list[str]:
        return list(self._fields)

    # Arrays share the memory of these bytes, so each call gives new ones.
    def field(self, name: str) -> bytearray:
        return deepcopy(self._find(name)[0])

    def axes(self, name: str) -> list[bytearray]:
        return deepcopy(self._find(name)[1])

    def table(self) -> _Columns:
        return deepcopy(self._table)

    def history(self) -> _Columns:
        return deepcopy(self._history)

    def error(self) -> float | None:
        return self._error

    def steps(self) -> int:
        return self._steps

    def warnings(self) -> list[str]:
        return list(self._warnings)


class Solution:
    """The fields of a solved case at its end time, from `Case.solve`."""

    def __init__(self, inner: _native.Solution | _Copy) -> None:
        self._inner = inner

    def __reduce__(self) -> tuple[type["Solution"], tuple[_Copy]]:
        return type(self), (_Copy(self._inner),)

    @property
    def names(self) -> list[str]:
        """The names of its fields."""
        return self._inner.names()

    def field(self, name: str) -> Array:
        """A field such as `density`, indexed [x], [x, y] or [x, k]."""
        return unpack(self._inner.field(name), [len(points) for points in self.axes(name)])

    def axes(self, name: str) -> list[Array]:
        """The points along each axis of a field."""
        return [unpack(points) for points in self._inner.axes(name)]

    @property
    def table(self) -> Table:
        """The coordinates and the fields on the density's mesh, with a row for each point, as in fields.csv."""
        return of_columns(self._inner.table())

    @property
    def history(self) -> Table:
        """The mass and other integrals against `time`, as in history.csv."""
        return of_columns(self._inner.history())

    @property
    def error(self) -> float | None:
        """The estimated relative L1 error of its worst field, if phasecheck has chosen the method."""
        return self._inner.error()

    @property
    def steps(self) -> int:
        """The number of time steps."""
        return self._inner.steps()

    @property
    def warnings(self) -> list[str]:
        """Reasons not to trust the answer."""
        return self._inner.warnings()

    def __repr__(self) -> str:
        return f"<Solution after {self.steps} steps: {', '.join(self.names)}>"

    def _repr_html_(self) -> str:
        return (self.table or self.history)._repr_html_()

"""What a solved case gives."""

from . import _native
from ._arrays import Array, unpack
from ._table import Table, of_columns


class Solution:
    """The fields of a solved case at its end time, from `Case.solve`."""

    def __init__(self, inner: _native.Solution) -> None:
        self._inner = inner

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

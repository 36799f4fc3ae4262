"""A reference, and the errors of anyone's values against it."""

from collections.abc import Callable
from dataclasses import asdict, dataclass

from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, Axes, mesh, pack, real, unpack
from ._errors import InputError, warn
from ._table import of_row
from ._waiting import Progress, waiting


@dataclass(frozen=True)
class Norms:
    """Norms of a field's error."""

    l1: float
    """The integral of the error's magnitude."""
    l2: float
    """The square root of the integral of the squared error."""
    max: float
    """The error's largest magnitude."""
    reference_l1: float
    """The reference's own error in L1 on the same points."""

    def _repr_html_(self) -> str:
        return of_row(**asdict(self))._repr_html_()


class Reference:
    """An accurate solution of a case's problem at its end time, with an error estimate. From `Case.reference`."""

    def __init__(self, inner: _native.Reference, again: Callable[[], "Reference"]) -> None:
        self._inner = inner
        self._again = again

    def __reduce__(self) -> tuple[Callable[[], "Reference"], tuple[()]]:
        return self._again, ()

    def error(
        self,
        name: str,
        axes: Axes,
        values: ArrayLike,
        *,
        averages: bool = False,
        progress: Progress = False,
        threads: int | None = None,
    ) -> Norms:
        """The error of your values of a field. The reference refines itself until it is well below that, or warns.

        `axes` holds the rising points of each coordinate, and `values` is indexed [x], [x, y] or, for `wigner`,
        [x, k]. With `averages` the values are averages over cells, and `axes` their middles. The norms are over the
        part of the domain that the points cover, and a value that is not finite makes them NaN.
        """
        lines, array = mesh(axes), real("values", values)
        shape = tuple(map(len, lines))
        if array.shape != shape:
            raise InputError(f"`values` has the shape {array.shape}, and the mesh of `axes` has {shape}")
        with waiting(progress, threads) as how:
            norms = self._inner.error(name, list(map(pack, lines)), pack(array), bool(averages), how)
        warn(f"the reference: {warning}" for warning in self.warnings)
        return Norms(*norms)

    def field(self, name: str, axes: Axes, *, progress: Progress = False, threads: int | None = None) -> Array:
        """The reference's field on your mesh, as far as calls of `error` have refined it. See `own_error`."""
        values, _ = self._sample(name, axes, progress, threads)
        warn(f"the reference: {warning}" for warning in self.warnings)
        return values

    def own_error(self, name: str, axes: Axes, *, progress: Progress = False, threads: int | None = None) -> float:
        """The estimated L1 error of what `field` gives."""
        return self._sample(name, axes, progress, threads)[1]

    def _sample(self, name: str, axes: Axes, progress: Progress, threads: int | None) -> tuple[Array, float]:
        lines = mesh(axes)
        with waiting(progress, threads) as how:
            values, error = self._inner.field(name, list(map(pack, lines)), how)
        return unpack(values, list(map(len, lines))), error

    @property
    def description(self) -> str:
        """The solver that the reference comes from, in words."""
        return self._inner.description()

    @property
    def warnings(self) -> list[str]:
        """Reasons not to trust the reference, such as that its error is not well below the last one measured."""
        return self._inner.warnings()

    def __repr__(self) -> str:
        return f"<Reference: {self.description}>"

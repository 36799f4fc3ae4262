"""Orders of convergence, extrapolation, and the verdict on an order."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from . import _native
from ._arrays import Levels, pairs
from ._errors import OrderError
from ._table import Table, of_columns, of_row

_TOLERANCE = 0.2


class Refinement:
    """What errors or values on several meshes say about convergence: what `phasecheck order` finds."""

    def __init__(self, inner: _native.Refinement, again: Callable[[], Refinement]) -> None:
        self._inner = inner
        self._again = again

    def __reduce__(self) -> tuple[Callable[[], Refinement], tuple[()]]:
        return self._again, ()

    @classmethod
    def of_errors(cls, levels: Levels) -> Refinement:
        """A study from pairs of spacing and error, in any order. Errors up to 1e-10 times the largest are round-off."""
        levels = pairs(levels)
        return cls(_native.Refinement.of_errors(levels), partial(cls.of_errors, levels))

    @classmethod
    def of_values(cls, levels: Levels) -> Refinement:
        """A study from three or more pairs of spacing and a value whose limit is not known, such as a drag."""
        levels = pairs(levels)
        return cls(_native.Refinement.of_values(levels), partial(cls.of_values, levels))

    @property
    def behaviour(self) -> str:
        """The kind of convergence: "monotone", "oscillatory", "diverging" or "unchanged"."""
        return self._inner.behaviour()

    @property
    def order(self) -> float | None:
        """The observed order: a least-squares fit of errors, or from the three finest values. Negative if diverging."""
        return self._inner.order()

    @property
    def extrapolated(self) -> float | None:
        """Richardson's extrapolation of values that converge."""
        return self._inner.extrapolated()

    @property
    def gci(self) -> float | None:
        """The Grid Convergence Index of the finest value, as a fraction of it."""
        return self._inner.gci()

    @property
    def uncertainty(self) -> float | None:
        """Eça and Hoekstra's uncertainty of the finest of four or more values, in its units."""
        return self._inner.uncertainty()

    @property
    def table(self) -> Table:
        """The columns `h`, `error` or `value`, and `order`, from the coarsest level to the finest."""
        return of_columns(self._inner.table())

    def check(self, expected: float, tolerance: float = _TOLERANCE, *, at_least: bool = False) -> None:
        """Raises `OrderError` unless the errors or values converge at the `expected` order, as in `assert_order`."""
        __tracebackhide__ = True
        try:
            self._inner.check(expected, tolerance, bool(at_least))
        except OrderError as failure:
            raise OrderError(f"{failure}\n\n{self}") from None

    def __repr__(self) -> str:
        return self._inner.text()

    def _repr_html_(self) -> str:
        found = {name: getattr(self, name) for name in ("behaviour", "order", "extrapolated", "gci", "uncertainty")}
        summary = of_row(**{name: value for name, value in found.items() if value is not None})
        return self.table._repr_html_() + summary._repr_html_()


def observed_order(levels: Levels) -> float:
    """The least-squares order of three or more pairs of spacing and error. It is negative if the error grows.

    A fit can hide a stall, so leave verdicts to `assert_order`.
    """
    return _native.observed_order(pairs(levels))


def assert_order(levels: Levels, expected: float, tolerance: float = _TOLERANCE, *, at_least: bool = False) -> None:
    """Raises `OrderError`, an AssertionError, unless pairs of spacing and error converge at the `expected` order.

    The rule is that of `phasecheck order --expect`, or with `at_least` that of `--at-least`. The message says what went
    wrong, at which level and what to try, and ends with the table of levels.
    """
    __tracebackhide__ = True
    Refinement.of_errors(levels).check(expected, tolerance, at_least=at_least)

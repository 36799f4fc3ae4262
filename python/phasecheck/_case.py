"""A case, and what can be asked of it."""

from __future__ import annotations

import html
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, overload

import numpy as np

from . import _native, _toml
from ._errors import InputError, warn
from ._manufactured import Manufactured
from ._reference import Reference
from ._solution import Solution
from ._table import Table
from ._waiting import Progress, waiting


class Case:
    """A problem and a method, as in a case file. It never changes, and `str(case)` is its TOML.

    Its keys are checked when it is used, so that `with_` can complete it.
    """

    def __init__(self, keys: Mapping[str, object]) -> None:
        """From nested dicts with the keys of a case file: `Case({"problem": {...}, "method": {...}})`."""
        if not isinstance(keys, Mapping):
            raise InputError("`Case` takes a dict; `Case.read` takes a file, and `Case.parse` text")
        self._inner = _native.Case.of_keys(_toml.document(keys))

    @classmethod
    def _of(cls, inner: _native.Case) -> Case:
        case = cls.__new__(cls)
        case._inner = inner
        return case

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> Case:
        """Reads a case file."""
        return cls._of(_native.Case.read(path))

    @classmethod
    def parse(cls, text: str) -> Case:
        """Reads a case from TOML text."""
        return cls._of(_native.Case.parse(text))

    @overload
    def with_(self, key: str, value: object, /) -> Case: ...
    @overload
    def with_(self, changes: Mapping[str, object], /) -> Case: ...
    def with_(self, key: str | Mapping[str, object], value: object = None, /) -> Case:
        """A copy with dotted keys changed: `case.with_("method.cells", [400])`, or several in a dict.

        A string is read as `--set` reads it: as TOML if it is that, and else as a name or an expression.
        """
        inner = self._inner
        for name, new in ({key: value} if isinstance(key, str) else dict(key)).items():
            inner = inner.with_(name, new if isinstance(new, str) else _toml.literal(new, name))
        return self._of(inner)

    def to_dict(self) -> dict[str, Any]:
        """Its keys as nested dicts. Expressions stay text, and defaults are not filled in."""
        return _toml.loads(str(self))

    def solve(
        self, tolerance: float | None = None, *, progress: Progress = False, threads: int | None = None
    ) -> Solution:
        """Solves the case. Each reason not to trust the answer is an `AccuracyWarning`.

        What the case leaves open of its method is chosen, and refined until the relative L1 error is within
        `tolerance`, by default 1e-3. An `InconclusiveError` says why that was not reached.
        """
        with waiting(progress, threads) as how:
            solution = Solution(self._inner.solve(tolerance, how))
        warn(solution.warnings)
        return solution

    def reference(self, *, progress: Progress = False, threads: int | None = None) -> Reference:
        """The reference that `phasecheck compare` takes for the case's problem. It needs no method."""
        with waiting(progress, threads) as how:
            return Reference(self._inner.reference(how), self.reference)

    def manufactured(self) -> Manufactured:
        """The solution and source term of a case whose initial state is "manufactured"."""
        with waiting(False, None) as how:
            solution = Manufactured(self._inner.manufactured(how), self.manufactured)
        warn(solution.warnings)
        return solution

    def converge(
        self,
        field: str | None = None,
        tolerance: float | None = None,
        *,
        progress: Progress = False,
        threads: int | None = None,
    ) -> Accuracy:
        """Estimates the error of one field, or of the worst, by refining one resolution at a time.

        With a `tolerance` for the relative L1 error, it refines what is worst until that is met. If it cannot be met,
        an `AccuracyWarning` and the result's `shortfall` say why. If the error cannot be told, that is an
        `InconclusiveError`.
        """
        with waiting(progress, threads) as how:
            found = self._inner.converge(field, tolerance, how)
        sources = found["sources"]
        accuracy = Accuracy(
            error=found["error"],
            field=found["field"],
            sources=Table(key=np.array([key for key, _ in sources], str), error=np.array([e for _, e in sources])),
            shortfall=found["shortfall"],
            warnings=found["warnings"],
            case=self._of(found["case"]),
            solution=Solution(found["solution"]),
        )
        warn(accuracy.warnings + accuracy.solution.warnings)
        if accuracy.shortfall is not None:
            warn([f"the tolerance cannot be met on this machine: {accuracy.shortfall}"])
        return accuracy

    def __str__(self) -> str:
        return self._inner.text()

    def __repr__(self) -> str:
        return f"Case({self.to_dict()!r})"

    def __reduce__(self) -> tuple[type[Case], tuple[dict[str, Any]]]:
        return type(self), (self.to_dict(),)


@dataclass(frozen=True, eq=False, repr=False)
class Accuracy:
    """How wrong a case's solution is, and which keys are to blame: what `phasecheck converge` finds."""

    error: float
    """The estimated relative L1 error of `field`."""
    field: str
    """The field that was asked for, or else the worst."""
    sources: Table
    """Each resolution's `key` and its share of the `error`, from the largest down."""
    shortfall: str | None
    """Why the tolerance could not be met. None if it was, or if there was none."""
    warnings: list[str]
    """Reasons not to trust the estimate."""
    case: Case
    """The case that all this describes: the refined one, if there was a tolerance."""
    solution: Solution
    """Its solution."""

    def _headline(self) -> str:
        unmet = "" if self.shortfall is None else f" The tolerance is not met: {self.shortfall}."
        return f"The relative L1 error of `{self.field}` is {self.error:.2e}.{unmet}"

    def __repr__(self) -> str:
        return f"{self._headline()}\n\n{self.sources}"

    def _repr_html_(self) -> str:
        return f"<p>{html.escape(self._headline())}</p>{self.sources._repr_html_()}"

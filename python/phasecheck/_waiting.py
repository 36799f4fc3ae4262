"""How a long call runs: its threads, and where its progress is reported."""

import operator
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeAlias

from ._errors import InputError

Report: TypeAlias = Callable[[str, float], object]
Progress: TypeAlias = bool | Report
_MOST_THREADS = 1024


@dataclass(frozen=True)
class Waiting:
    """The options of a long call, as the native module reads them. Zero threads means one for each core."""

    threads: int
    report: Report | None


class _Line:
    """One line on standard error that is written over."""

    def __init__(self) -> None:
        self.text = ""

    def show(self, stage: str, fraction: float) -> None:
        text = f"{stage}: {fraction:.0%}".ljust(len(self.text))
        if text != self.text:
            print("\r" + text, end="", file=sys.stderr, flush=True)
        self.text = text

    def end(self) -> None:
        if self.text:
            print(file=sys.stderr, flush=True)


@contextmanager
def waiting(progress: Progress, threads: int | None) -> Iterator[Waiting]:
    if threads is not None and not 1 <= operator.index(threads) <= _MOST_THREADS:
        raise InputError(f"`threads` must be from 1 to {_MOST_THREADS}, not {threads}")
    line = _Line()
    try:
        yield Waiting(threads or 0, progress if callable(progress) else line.show if progress else None)
    finally:
        line.end()

"""Results as plain columns, and their forms for people."""

import html
import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import unpack

_ROWS_AT_EACH_END = 15


class Table(dict[str, NDArray[Any]]):
    """A dict of columns of one length, which prints as a table and shows as one in a notebook.

    `pandas.DataFrame(table)` and `pyplot.plot("x", "density", data=table)` take it as it is.
    """

    def _lines(self) -> list[list[str]]:
        """The header and the rows, without the middle of a long table."""
        count = len(next(iter(self.values()), ()))
        rows: list[int | None] = list(range(min(count, 2 * _ROWS_AT_EACH_END)))
        if count > len(rows):
            rows[_ROWS_AT_EACH_END:] = [None, *range(count - _ROWS_AT_EACH_END, count)]
        cells = [["..." if row is None else _cell(column[row]) for column in self.values()] for row in rows]
        return [list(map(_cell, self)), *cells]

    def __repr__(self) -> str:
        lines = self._lines()
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)

    def _repr_html_(self) -> str:
        def row(tag: str, cells: list[str]) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"

        header, *rows = self._lines()
        body = "".join(row("td", cells) for cells in rows)
        # The classes keep a notebook from taking dollar signs for mathematics.
        start = '<table class="tex2jax_ignore mathjax_ignore">'
        return f"{start}<thead>{row('th', header)}</thead><tbody>{body}</tbody></table>"


def _cell(value: object) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.6g}"
    return "" if value is None else "".join(c if c.isprintable() else " " for c in str(value))


def of_columns(columns: Iterable[tuple[str, bytearray | list[str]]]) -> Table:
    """A table of the native module's columns. A name that occurs twice gets an underscore."""
    table = Table()
    for name, cells in columns:
        while name in table:
            name += "_"
        table[name] = unpack(cells) if isinstance(cells, bytearray) else np.array(cells, dtype=str)
    return table


def of_row(**cells: object) -> Table:
    return Table({name: np.array([cell]) for name, cell in cells.items()})

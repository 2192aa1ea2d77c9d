"""A table of results, as NumPy columns."""

from __future__ import annotations

import csv
import html
import io
import itertools
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Columns that hold names, even where every name looks like a number.
_NAMES = frozenset(
    "band camera channel considered contact excluded_by frame group name reason relation role "
    "solved station unit".split()
)
_WHOLE = frozenset(
    "apparent blended cells changed edited face harmonics hop id inside landmark landmarks maplets "
    "maxima on_edge other_face pixels predicted rank rejected samples saturated shaping_views "
    "solution star stars tied views".split()
)


def _column(name: str, cells: tuple[str, ...]) -> NDArray[Any]:
    """The type follows from the name where it can, so that it does not change with the data."""
    if name in _NAMES:
        return np.array(cells, dtype=str)
    try:
        if name.endswith("_utc"):
            return np.array([cell or "NaT" for cell in cells], dtype="datetime64[ns]")
        if name in _WHOLE and all(cells):
            return np.array(cells, dtype=np.int64)
        return np.array([cell or "nan" for cell in cells], dtype=np.float64)
    except (ValueError, OverflowError):  # words, or a leap second, which NumPy cannot hold
        return np.array(cells, dtype=str)


class Table(dict[str, NDArray[Any]]):
    """A dict of equally long arrays, by the names of a CSV file's columns.

    pandas.DataFrame(table) and astropy.table.Table(table) take it as it is. An empty cell is NaN,
    NaT or "".
    """

    __module__ = "cometnav"

    @classmethod
    def from_csv(cls, text: str) -> Table:
        lines = itertools.dropwhile(lambda line: line.startswith("#"), io.StringIO(text, ""))
        names, *rows = csv.reader(lines)
        columns = zip(*rows) if rows else [()] * len(names)
        return cls((name, _column(name, cells)) for name, cells in zip(names, columns))

    @property
    def rows(self) -> int:
        """How many rows it has. len(table) counts the columns, as for any dict."""
        return len(next(iter(self.values()), ()))

    def vectors(self, pattern: str) -> NDArray[np.float64]:
        """Three columns as one array of shape (n, 3): vectors("v{}_m_s") for the velocity."""
        return np.column_stack([self[pattern.format(axis)] for axis in "xyz"])

    def __repr__(self) -> str:
        return f"<Table of {self.rows} rows: {', '.join(self)}>"

    def _repr_html_(self) -> str:
        def row(tag: str, cells: Any) -> str:
            marked = (f"<{tag}>{html.escape(str(cell))}</{tag}>" for cell in cells)
            return f"<tr>{''.join(marked)}</tr>"

        first = itertools.islice(zip(*self.values()), 10)
        body = "".join(row("td", cells) for cells in first)
        return (f'<table style="white-space:nowrap">{row("th", self)}{body}</table>'
                f"<p>{self.rows} rows</p>")

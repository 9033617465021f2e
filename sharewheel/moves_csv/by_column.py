"""Reading many rows a column at a time, which takes a fraction of the time of a cell at a time."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import zip_longest
from typing import TypeVar

import numpy as np

from sharewheel.moves_csv.csv_file import Row
from world.arrays import Floats

T = TypeVar("T")


class ByColumn:
    """Rows of one table. Each method gives a value for every row, or refuses the first bad cell."""

    def __init__(self, rows: Sequence[Row]):
        self.rows = rows
        self._cells = list(zip_longest(*(row.cells for row in rows), fillvalue=""))

    def read(self, column: str, read: Callable[[Row, str], T]) -> list[T]:
        """`read` looks at that column alone, and so is asked once for all cells that are alike."""
        cells = self._written(column)
        first = dict(zip(reversed(cells), reversed(self.rows), strict=True))
        values = {cell: read(first[cell], column) for cell in dict.fromkeys(cells)}
        return list(map(values.__getitem__, cells))

    def wholes(self, column: str) -> list[int]:
        return self.read(column, Row.whole)

    def numbers(self, column: str, most: float = math.inf, least: float = 0) -> Floats:
        """As `Row.number` reads them, with NaN for those that are missing."""
        cells = self._written(column)
        with suppress(ValueError):  # a decimal comma or a mistake, which needs a closer look
            numbers = np.array([float(cell) if cell else math.nan for cell in cells])
            if not ((numbers < least) | (numbers > most) | np.isinf(numbers)).any():
                return numbers
        return np.array(self.read(column, lambda row, _: row.number(column, most, least)), float)

    def given(self, columns: Sequence[str], most: float) -> Floats:
        """(rows, columns) numbers of either sign, of which none may be missing."""
        numbers = np.column_stack([self.numbers(column, most, -most) for column in columns])
        for row, column in np.argwhere(np.isnan(numbers))[:1].tolist():
            raise self.rows[row].error(f"{columns[column]} is missing. Give it as a number.")
        return numbers

    def _written(self, column: str) -> Sequence[str]:
        index = self.rows[0].columns.get(column, len(self._cells))
        return self._cells[index] if index < len(self._cells) else ("",) * len(self.rows)

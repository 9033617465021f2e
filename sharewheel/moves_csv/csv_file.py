"""CSV as spreadsheets save it, and as they safely open it."""

import csv
import io
import math
import re
from collections import Counter
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import repeat
from pathlib import Path
from typing import Any

import numpy as np

from world.errors import InputError, suggest
from world.files.storage import atomic_file
from world.files.text import decimal_point, plain_name, read_text

# One row or several, by column. A list or an array has a cell for each row, and all else is shared.
Block = dict[str, Any]
FACT = "fact_"  # begins the name of a column whose letter case is kept
_HEADER_WITHIN = 50  # lines
_MISSING = ("", "na", "n/a", "nan")  # as R and spreadsheets write an empty cell
_FORMULA = re.compile(r"'*([\t\r]|\s*[=+\-@])")
_WITH_EXPONENT = re.compile(r"[0-9](\.[0-9]+)?[eE]\+?0?[0-9]")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # or else three decimals
_DECIMAL = re.compile(r"[-+]?\d*([.,])\d+([eE][-+]?\d+)?")


@dataclass(slots=True)  # not frozen, as that takes five times as long to make
class Row:
    """One line, by column. A column that is absent reads as empty."""

    path: Path
    line: int
    columns: Mapping[str, int]
    cells: Sequence[str]
    commas: Container[str] = ()  # the columns whose other cells show that a comma is decimal

    def error(self, message: str) -> InputError:
        """An error that names the file and this line."""
        return InputError(message, self.path, self.line)

    def text(self, column: str) -> str:
        """The cell, without the spaces round it and the `'` that keeps it from being a formula."""
        index = self.columns.get(column, len(self.cells))
        cell = self.cells[index].strip() if index < len(self.cells) else ""
        return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell

    def has(self, column: str) -> bool:
        """Whether the cell is neither empty nor a mark for a missing value, such as NA."""
        return self.text(column).lower() not in _MISSING

    def word(self, column: str, choices: Sequence[str]) -> str:
        """One of the `choices`, in any letter case. A missing cell is the empty choice."""
        word = self.text(column).lower() if self.has(column) else ""
        if word not in choices:
            mend = suggest(word, filter(None, choices))
            raise self.error(f"{column} is {self.text(column)[:60]!r}. {mend}")
        return word

    def number(self, column: str, most: float = math.inf, least: float = 0) -> float | None:
        """A finite number within the limits, or None if it is missing."""
        if not self.has(column):
            return None
        text = self.text(column)
        try:
            number = float(decimal_point(text, certain=column in self.commas))
        except ValueError as error:
            reason = str(error) if "two ways" in str(error) else f"{text[:60]!r} is no number."
            raise self.error(f"{column}: {reason}") from None
        if not (least <= number <= most and math.isfinite(number)):
            limit = "or more" if math.isinf(most) else f"to {most:g}"
            wanted = "finite number" if math.isinf(least) else f"number from {least:g} {limit}"
            raise self.error(f"{column} is {text[:60]}. Use a {wanted}.")
        return number

    def whole(self, column: str) -> int:
        """A whole number from 0 up, which a spreadsheet may have written as 3.0, and R as 1e+05."""
        if found := re.fullmatch(r"\+?([0-9]{1,15})([.,]0{1,2})?", self.text(column)):
            return int(found[1])
        if _WITH_EXPONENT.fullmatch(text := self.text(column)) and float(text).is_integer():
            return int(float(text))
        raise self.error(f"{column} is {self.text(column)[:60]!r}. Use a whole number from 0 up.")


def read_csv(path: Path, required: Sequence[str], decimals: Sequence[str] = ()) -> list[Row]:
    """The rows under the header, which is the first line that names the required columns.

    In the columns that hold `decimals`, `1,125` is read as their other cells show it must be.
    """
    rows = list(_rows(path, required))
    present = [column for column in decimals if rows and column in rows[0].columns]
    with_comma = (row for row in rows if "," in "".join(row.cells))
    if not any("," in row.text(column) for row in with_comma for column in present):
        return rows
    marks = {column: _decimal_marks({row.text(column) for row in rows}) for column in present}
    anywhere = set().union(*marks.values())
    commas = {column for column in present if (marks[column] or anywhere) == {","}}
    return [replace(row, commas=commas) for row in rows] if commas else rows


def _decimal_marks(cells: Iterable[str]) -> set[str]:
    """Those of the cells that can be read only one way."""
    certain = (_DECIMAL.fullmatch(cell) for cell in cells if not _THOUSANDS.fullmatch(cell))
    return {found[1] for found in certain if found}


def _rows(path: Path, required: Sequence[str]) -> Iterator[Row]:
    lines = read_text(path).split("\n")
    start, separator, names = _header(lines, required, path)
    columns = {name: index for index, name in enumerate(names) if name}
    below = (f"{line}\n" for line in lines[start + 1 :])
    reader = csv.reader(below, delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            row = Row(path, start + 1 + reader.line_num, columns, cells)
            if "".join(cells[len(names) :]).strip():
                mend = f"Put quotes around any cell that holds {separator!r}."
                raise row.error(f"there are more cells than the header has. {mend}")
            is_header = cells and _name(cells[0]) == names[0] and _names(cells) == names
            if any(map(str.strip, cells)) and not is_header:
                yield row
    except csv.Error as error:
        line = start + 1 + reader.line_num
        raise InputError(f"this cannot be read ({error}). Check the quotes.", path, line) from None


def _header(lines: list[str], required: Sequence[str], path: Path) -> tuple[int, str, list[str]]:
    filled = [number for number, line in enumerate(lines) if line.strip(" \t,;")][:_HEADER_WITHIN]
    readings = [
        (number, separator, _names(next(csv.reader([line], delimiter=separator))))
        for number in filled
        for line in [lines[number][: csv.field_size_limit()]]
        for separator in ",;\t|"
    ]
    if not readings:
        raise InputError(f"the file is empty. Start it with {','.join(required)}.", path)
    number, separator, names = max(readings, key=lambda reading: len({*required} & {*reading[2]}))
    if missing := [name for name in required if name not in names]:
        mend = f"The header needs {', '.join(required)}."
        raise InputError(f"there is no column {missing[0]!r}. {mend}", path, number + 1)
    if twice := [name for name, times in Counter(names).items() if name and times > 1]:
        raise InputError(f"the column {twice[0]!r} is given twice. Keep one.", path, number + 1)
    return number, separator, names


def _names(cells: Sequence[str]) -> list[str]:
    return list(map(_name, cells))


@lru_cache(maxsize=1024)
def _name(cell: str) -> str:
    """A column's name in lower case, with `_` for spaces and hyphens."""
    name = plain_name(cell).strip('"').strip()
    if name.lower().startswith(FACT):
        return FACT + name[len(FACT) :]
    return re.sub(r"[\s-]+", "_", name.lower())


def write_csv(path: Path, columns: Sequence[str], blocks: Iterable[Mapping[str, Any]]) -> None:
    """UTF-8 with the mark by which Excel knows it. Text that looks like a formula gets a `'`."""
    with atomic_file(path) as file:
        text = io.TextIOWrapper(file, encoding="utf-8-sig", errors="replace", newline="")
        writer = csv.writer(text)
        writer.writerow(columns)
        for block in blocks:
            writer.writerows(_rows_of([block.get(column) for column in columns]))
        text.flush()
        text.detach()


def _rows_of(cells: Sequence[Any]) -> Iterator[Sequence[object]]:
    count = next((len(cell) for cell in cells if isinstance(cell, list | np.ndarray)), 1)
    return zip(*(_column(cell, count) for cell in cells), strict=True)


def _column(cells: Any, count: int) -> Iterable[object]:
    """An array holds numbers, with NaN for those that are missing, or else words of our own."""
    if isinstance(cells, np.ndarray):
        return np.where(cells != cells, None, cells).tolist()  # type: ignore[call-overload]
    if isinstance(cells, list):
        return [_as_text(cell) if cell else cell for cell in cells]
    return repeat(_as_text(cells), count)


def _as_text(cell: object) -> object:
    """Text that a spreadsheet will not run, and without the NUL at which readers stop."""
    if not isinstance(cell, str):
        return cell
    return ("'" * bool(_FORMULA.match(cell)) + cell).replace("\0", "\ufffd")

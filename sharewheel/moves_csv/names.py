"""The names in a table: participants, sites, conditions and rooms, each in one spelling.

Rows are put together by these names. A no-break space or a character of no width in one cell
would otherwise split one person's episode in two, with nothing to see in a spreadsheet.
"""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property

from sharewheel.moves_csv.by_column import ByColumn
from sharewheel.moves_csv.csv_file import Row
from world.errors import log
from world.files.text import as_seen, plain_name


class Names:
    """Reads names from a table. Its `numeric` columns show how it writes a missing value."""

    def __init__(self, table: ByColumn, numeric: Sequence[str] = ()):
        self._table, self._numeric = table, numeric
        self._spellings: dict[str, dict[str, str]] = {}

    def read(self, row: Row, column: str) -> str:
        """The commonest spelling among the cells of `column` that look like this one."""
        if column not in self._spellings:
            self._spellings[column] = self._commonest(column)
        return self._spellings[column][row.text(column)]

    def optional(self, row: Row, column: str) -> str:
        """Empty if it is missing. A site called NA is a name where the other gaps are empty."""
        named = row.has(column) or (row.text(column) and self._gaps_are_empty)
        return self.read(row, column) if named else ""

    @cached_property
    def _gaps_are_empty(self) -> bool:
        rows = self._table.rows
        present = [column for column in self._numeric if column in rows[0].columns]
        return {row.text(c) for row in rows for c in present if not row.has(c)} == {""}

    def _commonest(self, column: str) -> dict[str, str]:
        chosen: dict[str, str] = {}
        spellings = {}
        for written, _ in Counter(self._table.read(column, Row.text)).most_common():
            usual = chosen.setdefault(as_seen(written), written)
            spellings[written] = plain_name(usual)
            if written != usual:
                path = self._table.rows[0].path
                log.warning(
                    "%s: %s %a is read as %a, which looks the same.", path, column, written, usual
                )
        return spellings

"""The columns that a user's assistant adds: one for each of its facts, and for each option.

Their names and values are the user's. A name goes behind a prefix, so that it can be neither a
formula nor one of our columns, and what is no letter, digit, `_`, `.` or `-` is escaped as in
a URL.
"""

import json
import math
import re
from collections.abc import Mapping
from functools import lru_cache
from urllib.parse import unquote

from assistants.interface import Fact
from sharewheel.moves_csv.csv_file import FACT, Row

OPTION = "option_"
_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,30})(\.[0-9]+)?([eE][-+]?[0-9]+)?")


@lru_cache(maxsize=1024)
def column_for(prefix: str, name: str) -> str:
    """The column of a fact or an option."""

    def escaped(found: re.Match[str]) -> str:
        return "".join(f"%{byte:02X}" for byte in found[0].encode("utf-8", "replace"))

    return prefix + re.sub(r"[^\w.-]", escaped, name)


def option_cells(options: Mapping[str, object]) -> dict[str, object]:
    """A cell for each option. A list or a table is written as JSON."""
    return {
        column_for(OPTION, name): json.dumps(value) if isinstance(value, list | dict) else value
        for name, value in options.items()
    }


def fact_columns(row: Row) -> dict[str, str]:
    """The name of the fact in each column of the row's table that holds one."""
    return {c: unquote(c.removeprefix(FACT)) for c in row.columns if c.startswith(FACT)}


def read_fact(row: Row, column: str) -> Fact | None:
    """What reads as a number or as True or False is one, and the rest is text."""
    return _fact(text) if (text := row.text(column)) else None


def _fact(text: str) -> Fact:
    if _NUMBER.fullmatch(text) and math.isfinite(number := json.loads(text)):
        return int(number) if isinstance(number, int) else float(number)
    return {"True": True, "TRUE": True, "False": False, "FALSE": False}.get(text, text)

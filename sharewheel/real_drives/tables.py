"""A drive as a table, with a row for each time at which anything was logged."""

import math
from contextlib import suppress
from itertools import compress
from pathlib import Path

import numpy as np

from sharewheel.moves_csv.by_column import ByColumn
from sharewheel.moves_csv.csv_file import Row, read_csv
from sharewheel.real_drives.log import LARGEST, Log, Stream
from sharewheel.real_drives.topics import is_bag
from world.errors import InputError
from world.files.text import text_blocks

_POSE = ("x", "y", "heading")
_ASKED, _COMMAND = ("asked_speed", "asked_turn"), ("command_speed", "command_turn")
_HEAD = 2000  # letters
_REQUIRED = ("time", *_POSE, *_ASKED)


def is_log(path: Path) -> bool:
    """Whether a file is a bag or a drive's table, and so no CSV of moves."""
    if is_bag(path) or not path.is_file():
        return is_bag(path)
    with suppress(OSError), path.open("rb") as file:
        head = next(text_blocks(file, path), "")[:_HEAD].lower()
        return _ASKED[0] in head and "episode" not in head
    return False


def read_table(path: Path, notes: list[str]) -> Log:
    """Cells may be empty, where the pose and the speeds were logged at different times."""
    if not (rows := read_csv(path, _REQUIRED, (*_REQUIRED, *_COMMAND))):
        raise InputError("there are no rows under the header.", path)
    table = ByColumn(rows)
    if len(set(table.read("episode", Row.text))) > 1:
        mend = "Give each drive a file. If `export` wrote this, import it alone, with no --chair."
        raise InputError(f"this holds several episodes. {mend}", path)
    times = table.given(["time"], math.inf)[:, 0]

    def stream(columns: tuple[str, ...]) -> Stream:
        values = np.column_stack([table.numbers(name, LARGEST, -LARGEST) for name in columns])
        if lacking := list(compress(columns, map(np.all, np.isnan(values.T)))):
            raise InputError(f"no row has a number in the column {lacking[0]!r}.", path)
        return Stream.of(times, values)

    asked = stream(_ASKED)
    if any(name in rows[0].columns for name in _COMMAND):
        return Log(path, stream(_POSE), asked, stream(_COMMAND))
    notes.append(f"{path.name} has no {_COMMAND[0]}, so the chair is taken to have done as asked.")
    return Log(path, stream(_POSE), asked, asked)

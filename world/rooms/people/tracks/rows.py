"""Reading the rows of a text file of tracks, a block at a time, so that a day of them fits."""

import re
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from itertools import chain, count, islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from world.arrays import Floats
from world.errors import InputError
from world.files.text import opened, straighten, text_blocks
from world.rooms.people.tracks.json_lines import JsonLines, is_json
from world.rooms.people.tracks.layout import Hints, TrackLayout, find_layout, is_comment, split

Progress = Callable[[float], None]  # is told the share of the work that is done

_SAMPLE = 300  # lines from which the layout is told
_MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-"}
_PACKED = (b"\x1f\x8b", b"PK\x03\x04", b"BZh9", b"\xfd7zXZ")
_CLOCK = re.compile(r"(\d{1,3}):(\d\d):(\d\d(?:\.\d*)?)")
_FIELDS = ("time", "id", "x", "y")


class Rows(NamedTuple):
    """A file's rows in its own order and units."""

    time: Floats
    person: np.ndarray  # indices into `names`
    x: Floats
    y: Floats
    names: list[str]
    layout: TrackLayout
    skipped: int  # rows with a value missing
    line: np.ndarray  # of each row, from 1
    interval: float | None  # the seconds between two sightings of a person, if the format says


def read_rows(path: Path, hints: Hints, progress: Progress) -> Rows:
    """Every row that has a time, an id, x and y. Text that is none of these is refused."""
    blocks = _blocks(path, progress)
    first = next(blocks, "")
    as_json = JsonLines(path) if is_json(first) else None
    if as_json:
        first, blocks = as_json.rows(first), map(as_json.rows, blocks)
    head = first.split("\n")
    layout = _layout(path, head, hints, as_json)
    numbers = defaultdict[str, int](count().__next__)  # of the ids, as they are written
    parts: list[list[np.ndarray]] = [[], [], [], [], []]
    line, skipped = layout.first_line + 1, 0
    for block in chain(["\n".join(head[layout.first_line :])], blocks):
        lines = (block if layout.separator == "," else block.replace(",", ".")).split("\n")
        table = _tidy_rows(lines, layout)
        if table is None or "" in table["id"]:
            table = _untidy_rows(path, lines, line, layout)
            at = table["line"]
        else:
            at = line + np.flatnonzero(np.fromiter(map(len, lines), np.int32, len(lines)))
        whole = np.isfinite(table["time"]) & np.isfinite(table["x"]) & np.isfinite(table["y"])
        skipped += len(table) - int(whole.sum())
        person = np.fromiter(map(numbers.__getitem__, table["id"][whole].tolist()), np.int32)
        columns = table["time"][whole], person, table["x"][whole], table["y"][whole]
        for part, column in zip(parts, (*columns, at[whole].astype(np.int32)), strict=True):
            part.append(column)
        line += len(lines) - 1
    time, person, x, y, at = (np.concatenate(parts.pop(0)) for _ in range(len(parts)))
    if not len(time):
        raise InputError("no row has a time, an id, x and y. Check the file.", path)
    names, renumbered = np.unique(
        np.array([_plain_id(written, layout.is_own) for written in numbers], dtype=object),
        return_inverse=True,
    )
    person, interval = renumbered.astype(np.int32)[person], as_json.interval if as_json else None
    return Rows(time, person, x, y, names.tolist(), layout, skipped, at, interval)


def _layout(path: Path, head: list[str], hints: Hints, as_json: JsonLines | None) -> TrackLayout:
    if as_json is None:
        return find_layout(path, [line[:5000] for line in head[:_SAMPLE]], hints)
    sample = [line[:5000] for line in islice(filter(None, head), _SAMPLE)]
    return find_layout(path, [as_json.header, *sample], hints)._replace(first_line=0)


def _blocks(path: Path, progress: Progress) -> Iterator[str]:
    """The file's text, in pieces that end with a whole line."""
    if path.exists() and not (path.is_file() or path.is_dir()):
        raise InputError("this is no ordinary file. Save the tracks in one.", path)
    with opened(path) as raw:
        if raw.peek(8).startswith(_PACKED):
            raise InputError("this is packed, or a workbook. Unpack it, or save it as CSV.", path)
        size = path.stat().st_size
        for block in text_blocks(raw, path):
            yield block if block.isascii() else straighten(block)
            progress(raw.tell() / size)


def _tidy_rows(lines: list[str], layout: TrackLayout) -> np.ndarray | None:
    """By NumPy's fast reader, or None if some line is not a whole row."""
    fields: list[tuple[str, type | str]] = [(f"{at}", "U1") for at in range(layout.width)]
    for column, name in zip(layout.columns, _FIELDS, strict=True):
        fields[column] = name, object if name == "id" else float
    try:
        with warnings.catch_warnings(action="ignore"):  # of a block with no rows
            table = np.loadtxt(
                lines, fields, comments=None, delimiter=layout.separator, quotechar='"', ndmin=1,
                converters={layout.columns[0]: _seconds} if layout.has_clock else None,
            )  # fmt: skip
    except ValueError:
        return None
    return table if len(table) == len(lines) - lines.count("") else None  # an unclosed quote


def _untidy_rows(path: Path, lines: list[str], first: int, layout: TrackLayout) -> np.ndarray:
    """Line by line: passing over comments and repeated headers, with NaN for a missing value."""
    rows, titles = [], [title.replace(",", ".") for title in layout.header]
    least = max(layout.columns) + 1 if layout.separator else layout.width
    for number, line in enumerate(lines, first):
        fields = split(line.strip("\ufeff\0\x1a"), layout.separator)
        if not any(map(str.isalnum, line)) or is_comment(line) or fields == titles:
            continue
        if len(fields) < least and number == first + len(lines) - 1:  # the logger was stopped
            rows.append((np.nan, "", np.nan, np.nan, number))
            continue
        if len(fields) < least or any(fields[max(layout.width, len(titles)) :]):
            message = f"this row has {len(fields)} fields and the others have {layout.width}."
            raise InputError(f"{message} Mend or remove it.", path, number)
        time, person, x, y = (fields[column] for column in layout.columns)
        if not person and x and y:
            raise InputError("this row has no id. Give every row its person's id.", path, number)
        try:
            rows.append((_seconds(time), person, _number(x, "x"), _number(y, "y"), number))
        except ValueError as error:
            raise InputError(str(error), path, number) from None
    return np.array(rows, [(n, object if n == "id" else float) for n in (*_FIELDS, "line")])


def _number(text: str, meaning: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        if text.lower() in _MISSING:
            return np.nan
        raise ValueError(
            f"{meaning} is {text[:60]!r}. Write a number, or remove the row."
        ) from None


def _seconds(text: str) -> float:
    """A number, a time of day, or an ISO date and time. With no zone it is taken as UTC."""
    if ":" not in text:
        return _number(text, "the time")
    if clock := _CLOCK.fullmatch(text.strip()):
        return 3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3])
    try:
        moment = datetime.fromisoformat(text.strip().replace("/", "-"))
    except ValueError:
        mend = "Write seconds, or a date and time like 2024-10-24 14:00:05.25."
        raise ValueError(f"the time is {text[:60]!r}. {mend}") from None
    return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()


def _plain_id(written: str, is_own: bool) -> str:
    """`1.700000e+01` and `17.0` are person 17. In our own files a `'` keeps an id as it is."""
    if is_own and written.startswith("'"):
        return written[1:]
    name = written.strip().strip('"').strip() or "?"
    if re.fullmatch(r"-?\d{1,15}\.0*|-?\d\.\d{1,20}[eE]\+?0?\d", name) and float(name) % 1 == 0:
        return str(int(float(name)))
    return name

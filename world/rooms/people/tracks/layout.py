"""How a file of tracks is laid out: its separator, its header, its columns and their units."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from world.errors import InputError

METRES_IN = {"m": 1.0, "cm": 0.01, "mm": 0.001}
SECONDS_IN = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
OWN_HEADER = "time_s,id,x_m,y_m"  # of the files that we write
FROM_PIXELS = "Turn them into metres on the floor first, as by the camera's homography."

_SEPARATORS = ("\t", ";", ",", "|", None)  # None is any run of spaces
_SPELLED_OUT = {
    "m": "m|met(er|re)s?",
    "cm": "cm|centimet(er|re)s?",
    "mm": "mm|millimet(er|re)s?",
    "px": "px|pix|pixels?",
    "s": "s|secs?|seconds?",
    "ms": "ms|msecs?|millis|milliseconds?",
    "us": "us|µs|usecs?|microseconds?",
    "ns": "ns|nsecs?|nanoseconds?",
}
_POSITION = "pos|position|loc|location|coord|cent(er|re)"
_AXIS = f"(field)?(pose)?({_POSITION}|world|map|p)?{{}}({_POSITION})?"
_FRAME = "fr?|frame(s|id|no|nr|num|number|idx|index)?"
_WHO = "person|ped|pedestrian|track|tracking|agent|object|obj|human|target|tag|robot|traj"
# For each of time, id, x and y: what a header may call it, the likeliest first.
_TITLES = (
    (
        "(unix|epoch|date|ros)?(time|t|ts|stamp|timestamp)",
        "secs?|seconds|unix|epoch",
        _FRAME,
        "date",
    ),
    (f"({_WHO})(id|no|nr|number|name)", "id|pid|uid|uuid|fieldid", f"{_WHO}|name|who"),
    (_AXIS.format("x"),),
    (_AXIS.format("y"),),
)
_ROLES = ("time", "id", "x", "y")
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?|nan", re.IGNORECASE)

_RATE = r"(\d{1,4}(?:[.,]\d+)?)"
_FRAME_RATE = re.compile(
    rf"(?:frame[ _]?rate|fps|frames per second)\W{{0,9}}(?:(?:fps|hz)\W{{1,9}})?{_RATE}"
    rf"|{_RATE} ?fps",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Hints:
    """What the user has said about a file. A unit in the file's own header outranks it.

    Parameters
    ----------
    columns : like "time,id,x,y"; see `find_layout`
    unit : of x and y: "m", "cm" or "mm"
    frame_seconds : the seconds in one unit of the time column
    in_room : whether these are keys of a room's `[people]` table, and not flags
    """

    columns: str | None = None
    unit: str | None = None
    frame_seconds: float | None = None
    in_room: bool = False

    def how_to_say(self, name: str, value: str | float) -> str:
        """The words that tell a user how to give one of these."""
        flag = f"--{name.replace('_', '-')} {value}"
        if not self.in_room:
            return flag
        key = f'{name} = "{value}"' if isinstance(value, str) else f"{name} = {value}"
        return f"`{key}` in the room's [people] table, or `import-tracks {flag}`"


class TrackLayout(NamedTuple):
    separator: str | None  # None for any run of spaces
    first_line: int  # the number of lines above the first row
    width: int  # the number of fields in a row
    columns: tuple[int, ...]  # of time, id, x and y, from 0
    header: tuple[str, ...]  # empty if there is none
    unit: str | None  # of x and y, if the header says
    seconds: float | None  # in one unit of the time column, if the header says
    counts_frames: bool  # whether the time column is known to hold frame numbers
    frame_seconds: float | None  # if a line above the rows gives a frame rate
    has_clock: bool  # whether it holds dates or times of day

    @property
    def is_own(self) -> bool:
        return ",".join(self.header) == OWN_HEADER


def find_layout(path: Path, lines: Sequence[str], hints: Hints) -> TrackLayout:
    """The layout of a file, from its first few hundred lines.

    `hints.columns` is either four titles of the header, or four column numbers from 1, for time,
    id, x and y; or a word for each column in turn, such as "id,frame,x,-,y".
    """
    separator, width = _separator(path, lines)
    rows = [split(line, separator) for line in lines]
    is_data = [
        not is_comment(line) and len(row) >= 4 and _numbers(row) >= 2
        for line, row in zip(lines, rows, strict=True)
    ]
    first = next(number for number, row in enumerate(rows) if is_data[number] and len(row) >= width)
    above = [_as_titles(line, separator) for line in lines[:first]]
    titled = [row for row in above if sum(map(bool, row)) >= 4 and _numbers(row) < 2]
    known = [number for number, row in enumerate(above) if None not in _by_title(row)]
    header = above[known[-1]] if known else next((r for r in titled[::-1] if len(r) == width), [])
    sample = rows[first]
    if known and any(_numbers(row) for row in rows[known[-1] + 1 : first]):
        first = known[-1] + 1  # the first rows are broken, and their reader will say how
    data = [row for row, wanted in zip(rows, is_data, strict=True) if wanted and len(row) == width]
    columns, counts_frames = _columns(path, header, data, hints)
    if max(columns) >= width or len(set(columns)) < 4:
        mend = f"Name four different ones, as with {hints.how_to_say('columns', 'time,id,x,y')}."
        raise InputError(f"the rows have {width} columns. {mend}", path, first + 1)
    if header and any(any(row[len(header) :]) for row in data[:1]):
        mend = "Give every column a title. If commas also mark decimals, separate with ; instead."
        raise InputError(f"this row has more fields than the header. {mend}", path, first + 1)
    time, _, x, y = (_title(header[column]) if header else ("", None) for column in columns)
    if x[1] and y[1] and x[1] != y[1]:
        raise InputError(f"x is in {x[1]} and y in {y[1]}. Give both in one unit.", path)
    if "px" in (x[1], y[1]):
        raise InputError(f"x and y are in pixels. {FROM_PIXELS}", path)
    unit = next((unit for unit in (x[1], y[1]) if unit in METRES_IN), None)
    counts_frames = counts_frames or bool(re.fullmatch(_FRAME, time[0]))
    has_clock = ":" in sample[columns[0]]
    seconds = 1.0 if has_clock else SECONDS_IN.get(time[1] or "")
    frame_seconds = _stated_frame_seconds(lines[:first])
    return TrackLayout(
        separator, first, width, columns, tuple(header), unit, seconds, counts_frames,
        frame_seconds, has_clock,
    )  # fmt: skip


def split(line: str, separator: str | None) -> list[str]:
    """A line's fields, with no quotes or spaces round them."""
    if '"' in line:
        spaced = line if separator else line.replace("\t", " ").strip()
        try:
            fields = next(csv.reader([spaced], delimiter=separator or " ", skipinitialspace=True))
        except csv.Error:
            fields = line.split(separator)
    else:
        fields = line.split(separator)
    return [field.strip() for field in fields]


def is_comment(line: str) -> bool:
    return line.lstrip().startswith(("#", "%", "//"))


def _numbers(row: Sequence[str]) -> int:
    return sum(len(field) < 100 and bool(_NUMBER.fullmatch(field)) for field in row)


def _separator(path: Path, lines: Sequence[str]) -> tuple[str | None, int]:
    """The first separator that frees about as many numbers as any, and the rows' usual width."""
    found: list[tuple[int, str | None, int]] = []
    for separator in _SEPARATORS:
        rows = [split(line, separator) for line in lines if not is_comment(line)]
        rows = [row for row in rows if len(row) >= 4 and _numbers(row) >= 2]
        is_aligned = separator == "\t" and all("" in row[1:4] for row in rows)  # by runs of tabs
        if rows and not is_aligned:
            width = Counter(map(len, rows)).most_common(1)[0][0]
            found.append((sum(map(_numbers, rows)), separator, width))
    if not found:
        raise InputError(
            "this has no rows of tracks. Each row needs a time, a person's id, x and y, as in "
            "`12.5,17,3.20,-1.75`.",
            path,
        )
    most = max(count for count, _, _ in found)
    return next((separator, width) for count, separator, width in found if count > 0.7 * most)


def _as_titles(line: str, separator: str | None) -> list[str]:
    """A header may be a comment, and need not be separated as the rows are.

    `x [m]` is one title even where spaces separate.
    """
    ways = [
        split((line if each else re.sub(r"\s(?=[\[(])", "", line)).lstrip("#%/ "), each)
        for each in (separator, *_SEPARATORS)
    ]
    return next((titles for titles in ways if None not in _by_title(titles)), ways[0])


def _stated_frame_seconds(lines: Sequence[str]) -> float | None:
    """From a line like `# framerate: 25 fps`, as PeTrack and JuPedSim write."""
    found = next(filter(None, map(_FRAME_RATE.search, lines)), None)
    rate = _value(found[1] or found[2]) if found else 0
    return 1 / rate if rate else None


def _title(written: str) -> tuple[str, str | None]:
    """A column's title with no case or punctuation, and the unit at its end: `Pos X [mm]`."""
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", written[:200]).lower())
    for unit, spelled in _SPELLED_OUT.items():
        if len(words) > 1 and re.fullmatch(spelled, words[-1]):
            return "".join(word for word in words[:-1] if word != "in"), unit
    return "".join(words), None


def _by_title(header: Sequence[str]) -> list[int | None]:
    """The columns of time, id, x and y, as far as their titles are known."""
    titles = [_title(written)[0] for written in header]
    return [
        next((at for one in names for at, own in enumerate(titles) if re.fullmatch(one, own)), None)
        for names in _TITLES
    ]


def _columns(
    path: Path, header: Sequence[str], data: Sequence[Sequence[str]], hints: Hints
) -> tuple[tuple[int, ...], bool]:
    """Which columns hold time, id, x and y, and whether the time is known to count frames."""
    by_title = [column for column in _by_title(header) if column is not None]
    is_own = ",".join(header) == OWN_HEADER
    if hints.columns and not is_own and (told := _as_told(hints, header, len(by_title) == 4)):
        return told
    if len(by_title) == 4:
        for column in by_title:
            if [_title(written) for written in header].count(_title(header[column])) > 1:
                raise InputError(f"two columns are titled {header[column]!r}. Rename one.", path)
        return tuple(by_title), False
    if header:
        raise InputError(
            f"the header has {', '.join(header)[:200]}. Say which four are the time, the id, x and "
            f"y, in that order, as with {hints.how_to_say('columns', 'when,who,east,north')}.",
            path,
        )
    if _is_obsmat(data):
        return (0, 1, 2, 4), True
    if any(_value(row[1]) % 1 > 0 for row in data):
        raise InputError(
            "the second column has fractions, so it holds no ids. Say what each column is, as "
            f"with {hints.how_to_say('columns', 'id,time,x,y')}.",
            path,
        )
    return (0, 1, 2, 3), False


def _as_told(
    hints: Hints, header: Sequence[str], is_understood: bool
) -> tuple[tuple[int, ...], bool] | None:
    """None if the header `is_understood`, and the hint was meant for a file without one."""
    words = [word.strip().lower() for word in re.split("[,;]", hints.columns or "")]
    titles = [written.lower() for written in header]
    roles = ["time" if word in ("t", "frame") else word for word in words]
    is_roles = all(roles.count(role) == 1 for role in _ROLES)
    if len(words) == 4 and all(word in titles for word in words):
        in_order = [words[roles.index(role)] for role in _ROLES] if is_roles else words
        return tuple(map(titles.index, in_order)), False
    if is_understood and hints.in_room:
        return None
    if is_roles:
        return tuple(map(roles.index, _ROLES)), "frame" in words
    if len(words) == 4 and all(re.fullmatch(r"[1-9]\d{0,3}", word) for word in words):
        return tuple(int(word) - 1 for word in words), False
    raise InputError(
        f"The columns {hints.columns!r:.200} do not say where time, id, x and y are. Write a word "
        "for each column in turn, with - for one to skip, as in id,time,x,-,y. Or write the "
        "header's titles for those four, in that order."
    )


def _is_obsmat(data: Sequence[Sequence[str]]) -> bool:
    """ETH's form is frame, id, x, z, y and three velocities, where z and its velocity are 0."""
    return all(
        len(row) == 8 and _value(row[0]) % 1 == _value(row[3]) == _value(row[6]) == 0
        for row in data
    ) and any(_value(row[0]) < 1e8 for row in data)


def _value(field: str) -> float:
    return float(field.replace(",", ".")) if _numbers([field]) else float("nan")

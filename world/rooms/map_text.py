"""A room's map as people type it: a letter for each cell."""

import re
from functools import lru_cache

from world.files.documents import FieldError

MAX_SIDE = 1024
WALL, FLOOR, START, TARGET, HAZARD = "#.STX"
_RUN = re.compile(b"\x01+")


def read_map(text: str) -> tuple[str, ...]:
    rows: list[str] = []
    for number, line in enumerate(text.split("\n")):
        row = line.strip().strip(";,").upper().replace("…", "...")
        if re.fullmatch(r"\S(?:[ \t;,]++\S)++", row):  # one cell a column, as from a spreadsheet
            row = re.sub(r"[ \t;,]", "", row)
        if not row:
            continue
        problem = _fault_in_row(row, rows)
        if problem:
            raise FieldError(problem, lines_below=number + 1)
        rows.append(row)
    for letter, meaning in ((START, "start"), (TARGET, "target")):
        if not any(letter in row for row in rows):
            raise ValueError(f"there is no {meaning}. Put {letter} on a cell.")
    return tuple(rows)


@lru_cache(maxsize=32)
def within_reach(rows: tuple[str, ...]) -> tuple[str, ...]:
    """The map, with wall in each cell that the wheelchair cannot get to from the start.

    It gets to a target or a hazard, and no farther. The floor is flooded a run of cells at a time.
    """
    stride = len(rows[0]) + 1
    letters = bytearray((WALL * stride + WALL.join(rows) + WALL * (stride + 1)).encode())
    reached, seeds = bytearray(WALL.encode() * len(letters)), [letters.index(START.encode())]
    floor = letters.translate(bytes(letter in (FLOOR + START).encode() for letter in range(256)))
    for seed in seeds:
        if not floor[seed]:
            continue
        low, high = floor.rindex(0, 0, seed) + 1, floor.index(0, seed)
        floor[low:high] = bytes(high - low)
        reached[low - 1 : high + 1] = letters[low - 1 : high + 1]
        for beside in (slice(low + step, high + step) for step in (-stride, stride)):
            reached[beside] = letters[beside]
            seeds += (run.start() for run in _RUN.finditer(floor, beside.start, beside.stop))
    text = reached.decode()
    return tuple(text[at * stride : (at + 1) * stride - 1] for at in range(1, len(rows) + 1))


def _fault_in_row(row: str, above: list[str]) -> str | None:
    if stray := re.search(r"[^#.STX]", row):
        return f"{stray[0]!r} is no kind of cell. Use # wall, . floor, S start, T target, X hazard."
    if max(len(row), len(above) + 1) > MAX_SIDE:
        return f"the map is over the limit of {MAX_SIDE} cells a side."
    if above and len(row) != len(above[0]):
        return f"this row has {len(row)} cells and the first has {len(above[0])}. Make them equal."
    if START in row and "".join([*above, row]).count(START) > 1:
        return "this is a second start. Keep one S."
    return None

"""A room's map as people type it: a letter for each cell."""

import re

from world.files.documents import FieldError

MAX_SIDE = 1024
WALL, FLOOR, START, TARGET, HAZARD = "#.STX"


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

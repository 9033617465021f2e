"""The table of the people in sight, which stands beside the moves of a room with people.

It has a row for each person at each sighting. On the grid there is one before each step of an
episode, and one after its last. The powered chair's come at the rate of the tracks.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from sharewheel.moves_csv.by_column import ByColumn
from sharewheel.moves_csv.csv_file import Block, Row, read_csv
from world.chairs.chair import Chair
from world.chairs.columns import Columns
from world.files.text import as_seen
from world.rooms.seen_people import People

COLUMNS = ("participant", "room", "episode", "step", "person", "x_m", "y_m")
_FARTHEST = 1e9  # metres
_NONE_SEEN = People.of({})
_KEY_COLUMNS: dict[str, Callable[[Row, str], str | int]] = {
    "participant": lambda row, column: as_seen(row.text(column)),
    "room": lambda row, column: as_seen(row.text(column)).lower(),
    "episode": Row.whole,
}
_EpisodeKey = tuple[str | int, ...]  # by those columns


def people_blocks(about: dict[str, Any], columns: Columns, chair: Chair) -> Iterator[Block]:
    """An episode's rows. `about` gives its participant, room and number."""
    if (sightings := columns.sightings) is None:
        return
    known = {column: about[column] for column in COLUMNS[:3]}
    latest, _ = sightings.in_steps(len(columns), chair.step_seconds)
    for number, step in zip(*np.unique(latest, return_index=True), strict=True):
        people, time = sightings.people[number], round(sightings.times.item(number), 9)
        seen = dict(zip(COLUMNS[-2:], people.positions.T, strict=True))
        yield known | seen | {"step": step, "person": list(people.ids), "time": time + 0.0}


class PeopleTable:
    """The people that belong to the table of `moves`. Their file is read when first needed."""

    def __init__(self, moves: Path):
        self._path = moves.with_stem(f"{moves.stem}-people")
        self._claimed: dict[_EpisodeKey, Row] = {}

    def around_moves(self, rows: Sequence[Row]) -> list[People]:
        """Who was in sight before each of an episode's ordered moves, and after the last."""
        return self.at_steps(rows, range(len(rows) + 1))

    def at_steps(self, rows: Sequence[Row], steps: Sequence[int]) -> list[People]:
        """Who was in sight before some of them. One more than the last step is after it."""
        first, key = rows[0], _episode_key(rows[0])
        if (other := self._claimed.setdefault(key, first)) is not first:
            mend = "Among people, give each of a participant's episodes in a room its own number."
            raise first.error(f"episode {key[2]} is also on line {other.line}. {mend}")
        found, begins = [], first.whole("step")
        for step in steps:
            row, column = (rows[step], "people") if step < len(rows) else (rows[-1], "next_people")
            stated = row.whole(column) if row.has(column) else None
            if stated != 0 and not self._path.is_file():
                raise first.error(
                    f"{first.text('room')} is a room with people, and their positions are missing. "
                    f"Keep the {self._path.name} that `export` writes beside this file."
                )
            found.append(seen := self._seen.get((key, begins + step), _NONE_SEEN))
            if stated not in (None, len(seen)):
                raise row.error(
                    f"{column} is {stated}, but {self._path.name} has {len(seen)} at "
                    f"step {begins + step}. Take both files from one export."
                )
        if not (any(found) or first.has("people")):
            mend = "If nobody was in sight, say so in a column `people` of zeros."
            raise first.error(f"{self._path.name} has no row of this episode. {mend}")
        return found

    @cached_property
    def _seen(self) -> dict[tuple[_EpisodeKey, int], People]:
        if not (
            rows := read_csv(self._path, COLUMNS, COLUMNS[-2:]) if self._path.is_file() else []
        ):
            return {}
        table = ByColumn(rows)
        episodes = zip(*(table.read(*reading) for reading in _KEY_COLUMNS.items()), strict=True)
        sightings = zip(episodes, table.wholes("step"), table.read("person", Row.text), strict=True)
        places: dict[Any, dict[str, int]] = defaultdict(dict)  # of each person's row
        for place, (episode, step, person) in enumerate(sightings):
            if places[episode, step].setdefault(person, place) != place:
                message = f"person {person[:60]!r} is given twice at this step. Keep one."
                raise rows[place].error(message)
        positions = table.given(COLUMNS[-2:], _FARTHEST)
        return {key: People([*own], positions[[*own.values()]]) for key, own in places.items()}


def _episode_key(row: Row) -> _EpisodeKey:
    return tuple(read(row, column) for column, read in _KEY_COLUMNS.items())

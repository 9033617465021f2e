"""The table of the people in sight, which stands beside the moves of a room with people.

It has a row for each person before each step of an episode, and after its last.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

from driving.recording import Episode
from sharewheel.moves_csv.csv_file import Row, read_csv
from world.files.text import as_seen
from world.rooms.scale import Point
from world.rooms.seen_people import People

COLUMNS = ("participant", "room", "episode", "step", "person", "x_m", "y_m")
_EpisodeKey = tuple[str, str, int]  # the participant, the room and the episode's number


def people_rows(about: dict[str, Any], episode: Episode) -> Iterator[dict[str, Any]]:
    """An episode's rows. `about` gives its participant, room and number."""
    known = {column: about[column] for column in COLUMNS[:3]}
    states = episode.steps[0].state, *(step.after for step in episode.steps)
    for number, state in enumerate(states):
        for person, (x, y) in zip(state.people.ids, state.people.positions.tolist(), strict=True):
            yield known | {"step": number, "person": person, "x_m": x, "y_m": y}


class PeopleTable:
    """The people that belong to the table of `moves`. Their file is read when first needed."""

    def __init__(self, moves: Path):
        self._path = moves.with_stem(f"{moves.stem}-people")
        self._claimed: dict[_EpisodeKey, Row] = {}

    def during(self, rows: list[Row]) -> list[People]:
        """Who was in sight before each of an episode's ordered moves, and after the last."""
        first, last, key = rows[0], rows[-1], _episode_key(rows[0])
        if not self._path.is_file():
            raise first.error(
                f"{first.text('room')} is a room with people, and their positions are missing. "
                f"Keep the {self._path.name} that `export` writes beside this file."
            )
        if (other := self._claimed.setdefault(key, first)) is not first:
            mend = "Among people, give each of a participant's episodes in a room its own number."
            raise first.error(f"episode {key[2]} is also on line {other.line}. {mend}")
        steps = [(row, "people", row.whole("step")) for row in rows]
        found = []
        for row, column, step in [*steps, (last, "next_people", last.whole("step") + 1)]:
            seen = self._seen.get((key, step), {})
            if row.has(column) and row.whole(column) != len(seen):
                raise row.error(
                    f"{column} is {row.whole(column)}, but {self._path.name} has {len(seen)} at "
                    f"step {step}. Take both files from one export."
                )
            found.append(People.of(seen))
        if not (any(found) or first.has("people")):
            mend = "If nobody was in sight, say so in a column `people` of zeros."
            raise first.error(f"{self._path.name} has no row of this episode. {mend}")
        return found

    @cached_property
    def _seen(self) -> dict[tuple[_EpisodeKey, int], dict[str, Point]]:
        seen: dict[tuple[_EpisodeKey, int], dict[str, Point]] = defaultdict(dict)
        for row in read_csv(self._path, COLUMNS, COLUMNS[-2:]):
            people, person = seen[_episode_key(row), row.whole("step")], row.text("person")
            x, y = (row.number(column, least=-math.inf) for column in COLUMNS[-2:])
            if x is None or y is None:
                raise row.error("a position is missing. Give x_m and y_m in metres.")
            if person in people:
                raise row.error(f"person {person[:60]!r} is given twice at this step. Keep one.")
            people[person] = x, y
        return seen


def _episode_key(row: Row) -> _EpisodeKey:
    return as_seen(row.text("participant")), as_seen(row.text("room")).lower(), row.whole("episode")

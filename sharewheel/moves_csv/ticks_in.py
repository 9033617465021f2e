"""From the rows of a powered chair, as `export` writes them, to columns."""

from collections.abc import Iterator, Sequence

import numpy as np

from driving.recording import Header
from sharewheel.moves_csv.by_column import ByColumn
from sharewheel.moves_csv.grid_in import OUTCOMES
from sharewheel.moves_csv.people_table import PeopleTable
from world.chairs.columns import SAME_TIME, Columns, Sightings
from world.chairs.kinds import chair_of
from world.rooms.rules import Outcome

STATE = ("x", "y", "heading", "speed", "turn")
STICK, COMMAND = ("forward", "left"), ("command_forward", "command_left")
_LARGEST = 1e9  # number that a recording stores
_ENDS: dict[str, Outcome] = {"crash": "crash", "target": "target"}


def powered_columns(
    table: ByColumn, episodes: Sequence[slice], header: Header, people: PeopleTable
) -> Iterator[Columns]:
    """The columns of each episode among the rows. How it ended is taken from its last."""
    before, sticks, commands = (table.given(names, _LARGEST) for names in (STATE, STICK, COMMAND))
    ages, tick = table.numbers("seen_ago", _LARGEST), chair_of(header.room).step_seconds
    for own in episodes:
        rows = table.rows[own]
        last = ByColumn(rows[-1:])
        end = last.given([f"next_{name}" for name in STATE], _LARGEST)
        columns = Columns(np.vstack([before[own], end]), sticks[own], commands[own])
        columns.outcome = _ENDS.get(rows[-1].word("outcome", OUTCOMES))
        columns.met = (rows[-1].text("met") or None) if columns.outcome == "crash" else None
        if rows[0].has("seen_ago"):
            seen_ago = np.append(ages[own], last.numbers("next_seen_ago", _LARGEST))
            times = tick * np.arange(len(seen_ago)) - seen_ago
            new = np.flatnonzero(np.diff(times, prepend=-np.inf) > SAME_TIME)
            columns.sightings = Sightings(times[new], people.at_steps(rows, new.tolist()))
        yield columns

"""From the rows of the grid's chair to columns. Its last move and its contacts are worked out."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from driving.cell_rule import judged_by_cells
from driving.recording import Header
from sharewheel.moves_csv.by_column import ByColumn
from sharewheel.moves_csv.csv_file import Row
from sharewheel.moves_csv.people_table import PeopleTable
from world.chairs.columns import Columns, Sightings
from world.rooms.room import Action
from world.rooms.rules import Rules, State, rules_of
from world.rooms.seen_people import People

OUTCOMES = ("", "crash", "target", "unfinished")
_WORDS = [action.word for action in Action]


def cell_columns(vacuums: int) -> list[str]:
    """Those of the wheelchair's cell and of each vacuum's, before a move."""
    return ["x", "y", *(f"vacuum{n + 1}_{axis}" for n in range(vacuums) for axis in "xy")]


def grid_columns(
    table: ByColumn, episodes: Sequence[slice], header: Header, people: PeopleTable
) -> Iterator[Columns]:
    """The columns of each episode among the rows, with the notes that follow from its moves."""
    rules = rules_of(header.room)
    names = _required(table.rows[0], cell_columns(len(rules.zones)), rules)
    before = np.array([table.wholes(name) for name in names]).T
    action = partial(_action, rules)
    keys = np.array(table.read("action", action))
    commands = np.array(table.read("command", lambda row, c: action(row, c) if row.has(c) else -1))
    commands = np.where(commands < 0, keys, commands)
    for own in episodes:
        rows = table.rows[own]
        end = _end(rows[-1], _state(before[own][-1].tolist()), Action(commands[own][-1]), rules)
        columns = Columns(np.vstack([before[own], end.row]), keys[own], commands[own])
        stayed = (columns.states[1:, :2] == columns.states[:-1, :2]).all(axis=1)
        columns.notes = {"bumped": stayed & (columns.commands != Action.WAIT)}
        if not header.room.movers.has_model:
            _add_people(columns, rows, header, people.around_moves(rows))
        columns.outcome = rules.outcome(end._replace(met=columns.met))
        if (said := rows[-1].word("outcome", OUTCOMES)) not in (
            "",
            columns.outcome or "unfinished",
        ):
            raise rows[-1].error(
                f"this move cannot end as {said!r} in {rules.room.name}. Check it."
            )
        yield columns


def _required(row: Row, names: list[str], rules: Rules) -> list[str]:
    if missing := [name for name in names if name not in row.columns]:
        mend = f"Add the columns {' and '.join(missing[:2])}."
        raise row.error(f"{rules.room.name} has vacuums, but their cells are missing. {mend}")
    return names


def _action(rules: Rules, row: Row, column: str) -> int:
    if (action := _WORDS.index(row.word(column, _WORDS))) >= len(rules.heading):
        raise row.error(f"{rules.room.name} does not allow waiting. Set wait = true in it.")
    return action


def _state(cells: Sequence[int]) -> State:
    chair, *vacuums = zip(cells[0::2], cells[1::2], strict=True)
    return State(chair, tuple(vacuums))


def _end(row: Row, state: State, command: Action, rules: Rules) -> State:
    """Where an episode's last move led."""
    names = [f"next_{name}" for name in cell_columns(len(rules.zones))]
    stated = [_state([*map(row.whole, _required(row, names, rules))])] if row.has("next_x") else []
    for each in (state, *stated):
        if fault := rules.fault_in_state(each):
            mend = "Cells count from [0, 0] at the lower left."
            raise row.error(f"{fault} in {rules.room.name}. {mend}")
    said = row.word("outcome", OUTCOMES)
    ends = stated or list(_likely_ends(state, command, said, rules))
    matching = (end for end in ends if (rules.outcome(end) or "unfinished") == said)
    return next(matching, ends[0]) if rules.room.movers.has_model else ends[0]


def _likely_ends(state: State, command: Action, said: str, rules: Rules) -> Iterator[State]:
    """Where a last key may have led, the likeliest first, for a table that does not say.

    The vacuums meet the wheelchair if they can and a crash is `said`, and else keep off it.
    """
    landings = rules.landings(state.cell, command)
    for cell in sorted(landings, key=landings.__getitem__, reverse=True):
        end = State(cell, state.vacuums)
        if not rules.outcome(end):
            moves = [rules.vacuum_landings(n, at) for n, at in enumerate(state.vacuums)]
            ranked = [sorted(m, key=lambda to: (to == cell) != (said == "crash")) for m in moves]
            end = State(cell, tuple(options[0] for options in ranked))
        yield end


def _add_people(columns: Columns, rows: Sequence[Row], header: Header, seen: list[People]) -> None:
    """Who was in sight, and by the table's own rule whom each step met."""
    scale, cells = header.room.scale, [(x, y) for x, y in columns.states.tolist()]
    if header.crash_rule == "cells":
        names = ["met", "in_the_way"]
        moves = zip(pairwise(cells), pairwise(seen), strict=True)
        judged: list[Any] = [judged_by_cells(scale, *move, *people) for move, people in moves]
    else:
        from world.rooms.grid_contact import GridContacts, Met  # compiled code is slow to load

        names, judge = list(Met._fields), GridContacts(scale.centre(cells[0]), seen[0], scale.step)
        judged = list(map(judge.step, map(scale.centre, cells[1:]), seen[1:]))
    notes = dict(zip(names, zip(*judged, strict=True), strict=True))
    *earlier, columns.met = notes.pop("met")
    for row, met in zip(rows, earlier, strict=False):
        if met is not None:
            raise row.error(f"this move crashes into {met[:60]!r}, yet more follow. Check it.")
    columns.notes = {**columns.notes, **notes}
    columns.sightings = Sightings(scale.step * np.arange(len(seen), dtype=np.float64), seen)

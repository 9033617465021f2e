"""From one episode's rows to an `Episode`. Every move is checked against the room's rules."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

from driving.cell_rule import judged_by_cells
from driving.recording import Episode, Header
from driving.steps import Step
from sharewheel.moves_csv.csv_file import Row
from sharewheel.moves_csv.extras import Extras
from sharewheel.moves_csv.people_table import PeopleTable
from world.errors import log
from world.rooms.room import Action, Cell
from world.rooms.rules import Rules, State, rules_of
from world.rooms.seen_people import People

_WORDS = [action.word for action in Action]


def in_step_order(rows: list[Row]) -> list[Row]:
    """One episode's rows by their `step`, of which none may be missing or given twice."""
    rows = sorted(rows, key=lambda row: row.whole("step"))
    if (first := rows[0].whole("step")) > 1:
        begins = f"episode {rows[0].whole('episode')} begins at step {first}."
        mend = "If its first rows are under another participant, room or condition, mend that."
        log.warning("%s", rows[0].error(f"{begins} {mend}"))
    for earlier, row in pairwise(rows):
        if (gap := row.whole("step") - earlier.whole("step")) != 1:
            fault = f"is also on line {earlier.line}" if gap == 0 else "follows a missing step"
            raise row.error(f"step {row.whole('step')} {fault}. Number an episode's steps in turn.")
    return rows


def read_episode(rows: list[Row], header: Header, extras: Extras, people: PeopleTable) -> Episode:
    """The episode of `rows`, which are in order, in the room and under the habit of `header`."""
    room, rules = header.room, rules_of(header.room)
    states = [_state(row, rules, "") for row in rows]
    seen = people.during(rows) if room.people else []
    state = states[0]._replace(people=seen[0]) if seen else states[0]
    judge, steps = _judge(header, state), list[Step]()
    for number, (row, following) in enumerate(zip(rows, [*states[1:], None], strict=True), 1):
        key = Action[row.word("action", _WORDS).upper()]
        command = Action[row.word("command", _WORDS).upper()] if row.has("command") else key
        said = row.word("outcome", ("", "crash", "target", "unfinished"))
        if max(key, command) >= len(rules.heading):
            raise row.error(f"{room.name} does not allow waiting. Set wait = true in it.")
        if following is None and row.has("next_x"):
            following = _state(row, rules, "next_")
        likely = [following] if following else _likely_ends(state, command, said, rules)
        ends = [end._replace(last=command) for end in likely]
        contact: dict[str, Any] = {}
        if seen:
            met, contact = judge(state, ends[0].cell, seen[number])
            ends = [ends[0]._replace(people=seen[number], met=met)]
        after = next((end for end in ends if (rules.outcome(end) or "unfinished") == said), ends[0])
        if wrong := rules.fault_in_step(state, command, after, header.habit is not None):
            raise row.error(f"{wrong} in {room.name}. Check this row, the next and the room.")
        outcome = rules.outcome(after)
        if row is rows[-1] and said and said != (outcome or "unfinished"):
            raise row.error(f"this move cannot end as {said!r} in {room.name}. Check it.")
        more = extras.step(row) | contact
        more |= {"reaction": row.number("reaction"), "confidence": row.number("confidence", 1)}
        more["bumped"] = after.cell == state.cell and command != Action.WAIT
        time = number * room.scale.step
        steps.append(Step(state, key, command, after, outcome=outcome, time=time, **more))
        state = after
    return Episode(rows[0].whole("episode"), tuple(steps), **extras.episode(rows[0], room))


def _judge(
    header: Header, start: State
) -> Callable[[State, Cell, People], tuple[str | None, dict[str, Any]]]:
    """By the table's own rule: whom each step in turn crashed into, and its other contacts."""
    from world.rooms.grid_contact import GridContacts  # compiled code is slow to load

    scale = header.room.scale
    contacts = GridContacts(scale.centre(start.cell), start.people, scale.step)

    def judge(state: State, cell: Cell, people: People) -> tuple[str | None, dict[str, Any]]:
        if header.crash_rule == "cells":
            met, in_the_way = judged_by_cells(scale, state.cell, cell, state.people, people)
            return met, {"in_the_way": in_the_way}
        found = contacts.step(scale.centre(cell), people)._asdict()
        return found.pop("met"), found

    return judge


def _state(row: Row, rules: Rules, prefix: str) -> State:
    def cell(mover: str) -> Cell:
        if f"{prefix}{mover}x" not in row.columns:
            mend = f"Add the columns {prefix}{mover}x and {prefix}{mover}y."
            raise row.error(f"{rules.room.name} has vacuums, but their cells are missing. {mend}")
        return row.whole(f"{prefix}{mover}x"), row.whole(f"{prefix}{mover}y")

    state = State(cell(""), tuple(cell(f"vacuum{n + 1}_") for n in range(len(rules.zones))))
    if fault := rules.fault_in_state(state):
        raise row.error(f"{fault} in {rules.room.name}. Cells count from [0, 0] at the lower left.")
    return state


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

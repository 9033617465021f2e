"""Each reason must be true of the room, by its rules as `tests.plain` writes them out."""

import itertools

import pytest

from driving.reasons import Reason, danger, explain
from driving.steps import Step
from tests import plain
from tests.rooms import BUSY, HALL
from world.rooms.room import Action, Room
from world.rooms.rules import State, rules_of

UP, DOWN, LEFT, RIGHT, WAIT = Action
LONG = {"map": ["T.......", "S.....X."], "wait": True, "vacuum": [{"start": (7, 1)}]}


def crashes(room, state, action):
    """By the cell in which it happens."""
    found = {}
    for (cell, vacuums), chance in plain.successors(room, *state[:2], action.word).items():
        if plain.letter(room, cell) == "X" or cell in vacuums:
            found[cell] = found.get(cell, 0) + chance
    return found


def aim(room, cell, action):
    to = cell[0] + action.offset[0], cell[1] + action.offset[1]
    return cell if plain.letter(room, to) == "#" else to


def walk(room, start, end):
    cells = {start}
    for steps in range(20):
        if end in cells:
            return steps
        cells = {aim(room, cell, action) for cell in cells for action in Action}
    return 20


@pytest.mark.parametrize("room", [BUSY, HALL, Room(**LONG, slip=0.1)])
def test_every_reason_is_true_in_every_state(room):
    rules = rules_of(room)
    floors = (map(floor.cell, range(len(floor))) for floor in (rules.floor, *rules.zones))
    for cell, *vacuums in itertools.product(*floors):
        if plain.ended(room, cell, vacuums):
            continue
        state = State(cell, tuple(vacuums))
        ways = {action: crashes(room, state, action) for action in room.actions}
        for key, command in itertools.permutations(room.actions, 2):
            assert danger(rules, state, key) == pytest.approx(sum(ways[key].values()))
            reason = explain(room, Step(state, key, command, state))
            aimed, taken = aim(room, cell, key), aim(room, cell, command)
            blamed = reason.cell if reason.vacuum is None else vacuums[reason.vacuum]
            if reason.kind == "plan":
                assert not ways[key]
            elif reason.kind.startswith("near"):
                assert walk(room, aimed, blamed) < min(4, walk(room, taken, blamed))
                assert sum(ways[key].values()) <= sum(ways[command].values()) + 1e-9
            else:
                assert reason.cell in ways[key]
                assert (reason.cell != aimed) == reason.kind.startswith("slide")
                assert walk(room, blamed, reason.cell) in {"hit": [1], "slide_vacuum": [0, 1]}.get(
                    reason.kind, [0]
                )
            if reason.kind != "plan":
                assert (plain.letter(room, blamed) == "X") == ("hazard" in reason.kind)


@pytest.mark.parametrize(
    ("cell", "vacuum", "key", "risk", "reason"),
    [
        ((5, 0), (0, 1), RIGHT, None, Reason("hazard", (6, 0))),
        ((2, 1), (3, 1), RIGHT, None, Reason("in_the_way", (3, 1), 0)),
        ((2, 1), (4, 1), RIGHT, None, Reason("hit", (3, 1), 0)),
        ((2, 1), (5, 1), RIGHT, 0.1, Reason("near_vacuum", None, 0)),
        ((1, 1), (7, 1), RIGHT, 0.1, Reason("further_on")),
        ((1, 1), (7, 1), RIGHT, None, Reason("plan")),
        ((0, 0), (1, 1), UP, None, Reason("plan")),  # the vacuum does not move once one is out
    ],
)
def test_reasons_for_a_wait(cell, vacuum, key, risk, reason):
    state = State(cell, (vacuum,))
    assert explain(Room(**LONG), Step(state, key, WAIT, state, risk=risk)) == reason

"""Vacuums with a habit, against the odds that the habit implies."""

from collections import Counter

import numpy as np
import pytest

from tests.rooms import stepped
from world.errors import InputError
from world.rooms.habits import parse_habit
from world.rooms.movers.kinds import movers_of
from world.rooms.room import Action, Room
from world.rooms.rules import rules_of

OPEN = rules_of(
    Room(
        map=["......T", *["......."] * 2, "S......", *["......."] * 3],
        wait=True,
        vacuum=[{"start": (3, 3)}],
    )
)


def first_two_moves(text, count=1500):
    movers, rng, found = movers_of(OPEN.room, habit=text), np.random.default_rng(0), []
    for _ in range(count):
        passing, cells = movers.begin(rng), [OPEN.start.vacuums[0]]
        for _ in range(2):
            passing.step(OPEN.start.cell, rng)
            cells.append(passing.vacuums[0])
        found.append([tuple(move) for move in np.diff(cells, axis=0).tolist()])
    return found


@pytest.mark.parametrize(
    ("text", "move", "share"),
    [("pausing:0.2", (0, 0), 0.2), ("drawn:0.4", (-1, 0), 0.55), ("straight:1", (1, 0), 0.25)],
)
def test_the_first_move(text, move, share):
    moves = Counter(first for first, _ in first_two_moves(text))
    assert moves[move] / moves.total() == pytest.approx(share, abs=0.035)


def test_a_straight_vacuum_repeats_its_move():
    repeated = np.mean([first == second for first, second in first_two_moves("straight:0.6")])
    assert repeated == pytest.approx(0.6 + 0.4 / 4, abs=0.035)


def test_a_drawn_vacuum_keeps_to_its_zone():
    vacuum = {"start": (3, 0), "zone": ((2, 0), (3, 0))}
    rules = rules_of(Room(map=["S...T"], wait=True, vacuum=[vacuum]))
    habit, state, rng = parse_habit(" Drawn : 1,0 "), rules.start, np.random.default_rng(0)
    for _ in range(4):
        state = stepped(rules, state, Action.WAIT, rng, str(habit))
    assert (state.vacuums, str(habit)) == (((2, 0),), "drawn:1")


@pytest.mark.parametrize(
    ("text", "said"),
    [("drwan:0.3", "drawn"), ("drawn", "share"), ("pausing:30", "0 to 1"), ("drawn:nan", "0 to 1")],
)
def test_bad_habits(text, said):
    with pytest.raises(InputError, match=said):
        parse_habit(text)

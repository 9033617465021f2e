"""The rule for a crash among people, against sampling each line in exact fractions."""

from fractions import Fraction

import numpy as np
import pytest

from world.errors import InputError
from world.rooms.room import Action, Room
from world.rooms.rules import StateAmongPeople, rules_of
from world.rooms.scale import Scale
from world.rooms.seen_people import People, people_in_cell

HALL = Room(map=["S..T"], people={"simulated": 1, "origin": [10, 20], "cell": 0.5})


def test_the_rule_against_sampling():
    """Ends on a grid of quarters meet edges and corners, and cross them at multiples of 1/840."""
    settings, rng = Scale((-1, -1), 0.5, 1.0), np.random.default_rng(0)
    times, met = [Fraction(n, 1680) for n in range(840, 1681)], 0
    for start, end in rng.integers(-3, 5, (300, 2, 2)).tolist():
        inside = any(
            all(0 <= a + t * (b - a) < 2 for a, b in zip(start, end, strict=True)) for t in times
        )
        before, after = (People.of({"a": np.divide(at, 4)}) for at in (start, end))
        assert people_in_cell(settings, (2, 2), before, after) == ["a"] * inside, (start, end)
        met += inside
    assert met > 20


@pytest.mark.parametrize(
    ("before", "after", "command", "outcome", "in_the_way"),
    [
        ({"a": (10.7, 21.0)}, {"a": (10.7, 20.2)}, Action.RIGHT, "crash", False),
        ({"a": (10.7, 20.4)}, {"a": (10.7, 21.4)}, Action.RIGHT, None, False),  # has left by then
        ({}, {"a": (10.7, 20.2)}, Action.RIGHT, None, False),  # was not seen in time
        ({"a": (10.2, 21.0)}, {"a": (10.2, 20.2)}, Action.WAIT, None, True),
        ({"a": (10.2, 21.0)}, {"a": (10.2, 20.2)}, Action.LEFT, None, True),  # a bump stands still
    ],
)
def test_only_moving_into_someone_is_a_crash(before, after, command, outcome, in_the_way):
    rules, state = rules_of(HALL), StateAmongPeople((0, 0), People.of(before))
    then = rules.among_people(state, command, rules.floor.moved((0, 0), command), People.of(after))
    assert (rules.outcome(then), rules.in_the_way(state, then)) == (outcome, in_the_way)


@pytest.mark.parametrize(
    "people", [{"a": (1, float("nan"))}, {"a": (1, 2, 3)}, [(1, 2)], {1: "xy"}]
)
def test_what_are_no_positions_is_refused(people):
    with pytest.raises(InputError, match="in metres"):
        People.of(people)


def test_a_room_has_vacuums_or_people():
    with pytest.raises(ValueError, match="either vacuums or people"):
        Room(map=["S..T"], people={"simulated": 1}, vacuum=[{"start": [1, 0]}])

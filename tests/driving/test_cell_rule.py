"""The rule of rounds stored among people, against sampling each line in exact fractions."""

from fractions import Fraction

import numpy as np
import pytest

from driving.cell_rule import judged_by_cells
from world.errors import InputError
from world.rooms.room import Room
from world.rooms.scale import Scale
from world.rooms.seen_people import People


def test_the_rule_against_sampling():
    """Ends on a grid of quarters meet edges and corners, and cross them at multiples of 1/840."""
    settings, rng = Scale((-1, -1), 0.5, 1.0), np.random.default_rng(0)
    times, met = [Fraction(n, 1680) for n in range(840, 1681)], 0
    for start, end in rng.integers(-3, 5, (300, 2, 2)).tolist():
        inside = any(
            all(0 <= a + t * (b - a) < 2 for a, b in zip(start, end, strict=True)) for t in times
        )
        before, after = (People.of({"a": np.divide(at, 4)}) for at in (start, end))
        assert judged_by_cells(settings, (1, 2), (2, 2), before, after)[0] == (
            (inside and "a") or None
        )
        assert judged_by_cells(settings, (2, 2), (2, 2), before, after) == (None, inside)
        met += inside
    assert met > 20


@pytest.mark.parametrize(
    "people", [{"a": (1, float("nan"))}, {"a": (1, 2, 3)}, [(1, 2)], {1: "xy"}]
)
def test_what_are_no_positions_is_refused(people):
    with pytest.raises(InputError, match="in metres"):
        People.of(people)


def test_a_room_has_vacuums_or_people():
    with pytest.raises(ValueError, match="either vacuums or people"):
        Room(map=["S..T"], people={"simulated": 1}, vacuum=[{"start": [1, 0]}])

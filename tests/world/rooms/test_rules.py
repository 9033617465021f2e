import numpy as np
import pytest

from driving.drive import Course, Drive
from tests import plain
from tests.rooms import BUSY
from world.models.room_model import RoomModel
from world.rooms.room import Action, Room
from world.rooms.rules import State


def board(drive):
    rows = [list(row.replace("S", ".")) for row in drive.room.map]
    for mark, cells in (("V", drive.state.vacuums), ("W", [drive.state.cell])):
        for x, y in cells:
            rows[-1 - y][x] = "*" if mark == "W" and rows[-1 - y][x] in "VX" else mark
    return "/".join(map("".join, rows))


@pytest.mark.parametrize(
    ("rows", "vacuum", "moves", "outcome"),
    [
        ("S#/.T", None, [("right", "W#/.T"), ("up", "W#/.T"), ("down", ".#/WT")], None),
        ("SX/.T", None, [("right", ".*/.T")], "crash"),
        ("S..T", (3, 0), [("right", ".WVT"), ("right", "..*T")], "crash"),  # no passing through
        ("S..T", (2, 0), [("right", ".*.T")], "crash"),  # it lands on the wheelchair
        ("ST..", (3, 0), [("right", ".W.V")], "target"),  # at the end the vacuums stay
        ("ST..", (2, 0), [("up", "WV.."), ("right", ".*..")], "crash"),  # a crash comes first
        ("TSX.", (3, 0), [("up", "TWXV")], None),  # a hazard blocks a vacuum
    ],
)
def test_moves_and_the_boards_that_follow(rows, vacuum, moves, outcome):
    vacuums = [{"start": vacuum, "moves": {"left": 1}}] if vacuum else []
    drive = Drive(Room(map=rows.split("/"), vacuum=vacuums), "test", "simulated")
    for key, expected in moves:
        drive.press(Action[key.upper()])
        assert board(drive) == expected
    assert drive.outcome == outcome


@pytest.mark.parametrize("momentum", [False, True])
def test_the_model_is_the_plain_rules(momentum):
    model = RoomModel(BUSY, momentum)
    expected = np.zeros((model.width, model.states, model.states))
    for index in range(model.states):
        cell, vacuums, last = model.space.state(index)[:3]
        for action in BUSY.actions:
            memory = last if plain.ended(BUSY, cell, vacuums) else action
            for after, chance in plain.successors(BUSY, cell, vacuums, action.word).items():
                expected[action, index, model.space.index(State(*after, memory))] = chance
    rng = np.random.default_rng(0)
    values, flow = rng.random(model.states), rng.random((model.width, model.states))
    for same in (model, model.explicit()):
        assert np.allclose(same.expect(values), expected @ values)
        assert np.allclose(same.push(flow), np.einsum("as,ast->t", flow, expected))


def test_names_of_states():
    model = RoomModel(BUSY)
    assert model.state_name(model.initial) == "0,0|3,1|1,1"


def test_a_resumed_drive_meets_what_it_would_have_met():
    def second_episode(drive):
        while drive.episode < 3:
            drive.next_episode() if drive.outcome else drive.press(Action.RIGHT)
        return drive.recording().episodes[-1]

    whole, resumed = (
        Drive(BUSY, "a", "simulated", seed=4, course=Course(first_episode=n)) for n in (1, 2)
    )
    assert second_episode(whole) == second_episode(resumed)

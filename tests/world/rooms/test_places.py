import json
from pathlib import Path

import numpy as np
import pytest

from tests.rooms import stepped
from world.errors import InputError
from world.rooms.room import Room, bundled_rooms, load_room
from world.rooms.rules import rules_of
from world.rooms.states import RoomStates
from world.rooms.writing import room_toml, save_room

FORMATS = Path(__file__).parents[2] / "formats"
ERRANDS = FORMATS / "v2" / "room.toml"


def test_places_are_rectangles_without_their_walls():
    room = load_room(ERRANDS)
    assert room.places == {"desk": ((0, 2), (1, 3)), "wet_area": ((3, 0), (3, 1))}
    assert room.places_at((3, 1)) == ["wet_area"]
    rules = rules_of(room)
    assert rules.floor.cells[rules.in_place("desk")].tolist() == [[0, 2], [0, 3], [1, 2]]
    assert Room.model_validate_json(room.model_dump_json()) == room


def test_a_room_without_places_keeps_its_fingerprint_of_version_1():
    first_line = (FORMATS / "v1" / "assisted.jsonl").read_text(encoding="utf-8").split("\n")[0]
    header = json.loads(first_line)
    room = Room(**header["room"] | {"version": 2, "places": {}})
    assert room.fingerprint == header["protocol"]["fingerprint"]


def test_the_fingerprint_knows_the_places_but_not_how_they_are_written():
    def fingerprint(**places):
        return Room(map=["S..T"], places=places).fingerprint

    usual = fingerprint(a=[[0, 0], [1, 0]], b=[[2, 0], [2, 0]])
    assert usual == fingerprint(b=[[2, 0], [2, 0]], a=[[1, 0], [0, 0]])
    assert len({usual, fingerprint(), fingerprint(a=[[0, 0], [2, 0]], b=[[2, 0], [2, 0]])}) == 3


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("Crash = [[0, 0], [1, 1]]", "line 14: places > Crash: every room already has the label"),
        ('"wet area" = [[0, 0], [1, 1]]', "Write it like wet_area"),
        ("desk = [[0, 0], [4, 1]]", "line 14: places > desk: [4, 1] is off the map"),
        ("desk = [[1, 3], [1, 3]]", "line 14: places > desk: this is all wall"),
        ("desk = [1, 3]", "line 14: places > desk: this should be two opposite corners"),
        ("desk = [[0, 0], [1.5, 1]]", "line 14: places > desk"),
        ("WET_AREA = [[0, 0], [1, 1]]", "given twice"),
    ],
)
def test_a_wrong_place_is_refused(line, said):
    text = ERRANDS.read_text(encoding="utf-8").replace("desk = [[0, 2], [1, 3]]", line)
    Path("mine.toml").write_text(text, encoding="utf-8")
    with pytest.raises(InputError) as refused:
        load_room("mine.toml")
    assert said in str(refused.value)


def test_a_written_room_loads_as_it_was():
    odd = Room(name='a "b"\\ \x7f\n€😀', about="'''", map=["S..T"], vacuum=[{"start": (2, 0)}])
    for room in (odd, *map(load_room, [ERRANDS, *bundled_rooms()])):
        save_room(room, "again.toml")
        assert load_room("again.toml") == room
    assert ERRANDS.read_text(encoding="utf-8").endswith(
        room_toml(load_room(ERRANDS)).split("\n", 1)[1]
    )


def test_hundreds_of_vacuums_keep_tables_of_their_own_size():
    corners = [(x, y) for x in range(4, 100, 4) for y in range(4, 100, 8)]
    vacuums = [{"start": (x, y), "zone": ((x, y), (x + 2, y + 3))} for x, y in corners]
    room = Room(map=["." * 99 + "T", *["." * 100] * 98, "S" + "." * 99], vacuum=vacuums)
    assert len(room.vacuum) == 288
    rules, space = rules_of(room), RoomStates(room)
    state = stepped(rules, rules.start, room.actions[0], np.random.default_rng(0))
    assert rules.fault_in_step(rules.start, room.actions[0], state) is None
    assert space.state(space.index(state))[:2] == state[:2]
    zone = rules.zones[-1]
    assert sum(table.size for table in vars(zone).values() if isinstance(table, np.ndarray)) < 200
    assert (zone.numbers(rules.floor.cells) == zone.number.ravel()).all()
    assert zone.numbers(zone.cells).tolist() == list(range(12))

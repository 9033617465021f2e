"""Every room has a scale, wherever its file gives it."""

import pytest
from pydantic import ValidationError

from tests.command import ROOT
from world.files.editable import require_unedited
from world.rooms.room import Room, load_room
from world.rooms.writing import save_room

MAP = ["S..T"]


def test_cells_are_a_metre_from_0_0_unless_given():
    assert Room(map=MAP).scale.centre((3, 0)) == (3.5, 0.5)
    fine = Room(map=MAP, cell=0.25, origin=(-1, 2))
    assert (fine.scale.centre((3, 0)), fine.scale.cell_at(-0.1, 2.2)) == ((-0.125, 2.125), (3, 0))
    save_room(fine, "fine.toml")
    assert load_room("fine.toml") == fine


def test_only_another_scale_gives_another_fingerprint():
    prints = [Room(map=MAP, **given).fingerprint for given in ({}, {"cell": 1}, {"cell": 0.1})]
    assert prints[0] == prints[1] != prints[2]


def test_people_added_to_a_fine_room_keep_its_scale():
    at_top = Room(map=MAP, cell=0.1, people={"simulated": 2})
    assert at_top == Room(map=MAP, people={"simulated": 2, "cell": 0.1})
    assert Room.model_validate_json(at_top.model_dump_json()).scale.cell == 0.1
    with pytest.raises(ValidationError, match="Keep one"):
        Room(map=MAP, cell=0.1, people={"simulated": 2, "cell": 1})


def test_furniture_stands_on_wall_and_is_no_part_of_the_rules():
    rows, bed = ["S.#T", "...."], {"kind": "Bed", "corners": [[2, 1], [2, 1]]}
    assert Room(map=rows, furniture=[bed]).fingerprint == Room(map=rows).fingerprint
    with pytest.raises(ValidationError, match="could drive through"):
        Room(map=rows, furniture=[bed | {"corners": [[2, 0], [2, 1]]}])


def test_a_stored_room_of_version_4_opens_whole_and_still_counts_as_unedited():
    path = ROOT / "tests" / "formats" / "v4" / "fine-room.toml"
    room = load_room(path)
    assert (room.scale, room.furniture[0].kind) == (((-1.5, 2), 0.25, 0.8), "table")
    assert room.fingerprint.startswith("c749a163ad0c87f6")
    assert load_room("apartment").fingerprint.startswith("c68c813cbb34165a")
    require_unedited(path)

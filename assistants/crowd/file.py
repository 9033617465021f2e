"""The file of a guard among people: its terms and its room, sealed. It needs no tracks."""

import json
from pathlib import Path

import numpy as np

from assistants.crowd.guard import CrowdGuard
from assistants.crowd.terms import CrowdTerms
from assistants.sealed import Sealed, write_sealed
from world.errors import InputError
from world.files.documents import Document
from world.rooms.room import Room

CROWD_ROOM = "crowd_room"  # the array by which such a file is known


def write_crowd_guard(guard: CrowdGuard, path: Path) -> None:
    room = np.array(guard.room.model_dump_json())
    write_sealed(path, guard.terms.model_dump_json(), guard.digest, {CROWD_ROOM: room})


def read_crowd_guard(file: Sealed) -> CrowdGuard:
    terms, path = file.terms.parse(CrowdTerms), file.terms.path
    room = Document(path, "", json.loads(str(file.array(CROWD_ROOM, "U")))).parse(Room)
    guard = CrowdGuard(terms, room)
    if room.people and room.fingerprint == terms.fingerprint and file.seals(guard.digest):
        return guard
    raise InputError("the guard was changed after it was measured. Build it again.", path)

"""What stands for humans and files in the key of a job."""

import json
from functools import lru_cache
from typing import Any

from assistants.human import Human
from assistants.own_driver import OwnDriver
from assistants.strategy_tables import TableHuman
from world.files.digests import file_digest
from world.rooms.room import Room

_DIGITS = 5  # the later ones of a fit differ between machines


@lru_cache(maxsize=8)
def human_key(human: Human) -> Any:
    """All that a human's keys depend on."""
    if isinstance(human, OwnDriver):
        return human.name, human.source_digest
    if file := getattr(human, "file", None):  # of weights, on either chair
        stored = file.model_dump_json(exclude={"errors", "spread"})
        return json.loads(stored, parse_float=lambda text: round(float(text), _DIGITS) + 0.0)
    return human.table if isinstance(human, TableHuman) else human.name


def people_key(room: Room) -> tuple[Any, ...]:
    """Who is in a room, which its fingerprint leaves out. It is empty if nobody is."""
    movers = room.movers
    return (movers.identity, *map(file_digest, movers.files.values())) if movers.identity else ()

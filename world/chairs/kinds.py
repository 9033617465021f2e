"""Which chair drives in a room."""

from functools import lru_cache

from world.chairs.chair import Chair
from world.chairs.grid import GridChair
from world.chairs.powered import PoweredChair
from world.rooms.room import Room


@lru_cache(maxsize=32)
def chair_of(room: Room) -> Chair:
    return PoweredChair(room, room.chair) if room.chair else GridChair(room)

"""A room's exits by name. One of them can be the goal of an episode."""

from functools import lru_cache

import numpy as np

from world.arrays import Ints
from world.errors import InputError, suggest
from world.rooms.map_text import TARGET
from world.rooms.room import Cell, Room
from world.rooms.rules import rules_of


@lru_cache(maxsize=32)
def exits_of(room: Room) -> dict[str, tuple[Cell, ...]]:
    """The cells of each exit that the wheelchair can get to.

    An exit is named by the smallest place that holds it, or else as `x,y`. The targets of one
    place are one exit.
    """

    def area(place: str) -> int:
        (left, bottom), (right, top) = room.places[place]
        return (right - left + 1) * (top - bottom + 1)

    exits: dict[str, tuple[Cell, ...]] = {}
    for x, y in np.argwhere(room.reached & (room.letters == TARGET)).tolist():
        name = min(room.places_at((x, y)), key=area, default=f"{x},{y}")
        exits[name] = (*exits.get(name, ()), (x, y))
    return exits


def exit_at(room: Room, cell: Cell) -> str | None:
    """The name of the exit at a cell, or None if there is none."""
    return next((name for name, cells in exits_of(room).items() if cell in cells), None)


def goal_named(room: Room, text: str) -> str:
    """The exit that a user means, by its name in any letter case or by one of its cells."""
    wanted = "".join(str(text).split()).lower()
    for name, cells in exits_of(room).items():
        if wanted == name.lower() or wanted in (f"{x},{y}" for x, y in cells):
            return name
    mend = suggest(wanted, exits_of(room))
    raise InputError(f"{room.name} has no exit {str(text)!r} to be a goal. {mend}")


@lru_cache(maxsize=256)
def steps_to_exit(room: Room, name: str) -> Ints:
    """Steps to one exit from each of the floor's n cells, or n where there is no way.

    No way leads through a hazard or another exit, as the episode would end there. Those cells
    themselves get n.
    """
    rules = rules_of(room)
    sources = [rules.floor.index(cell) for cell in exits_of(room)[name]]
    steps = rules.floor.walks_from(sources, closed=rules.hazard | rules.target)
    steps.flags.writeable = False
    return steps

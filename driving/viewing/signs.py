"""What tells a driver where to go: the names of places, flags, and the way onward."""

import math
from collections.abc import Sequence
from functools import lru_cache, partial

import numpy as np

from driving.errand import EXIT, Errand
from driving.reasons import steps_to
from driving.view import Mark, Onward, Place
from driving.viewing.bodies import is_fine
from world.language.words import Words
from world.rooms.exits import exits_of, steps_to_exit
from world.rooms.room import Action, Cell, Room
from world.rooms.rules import rules_of
from world.rooms.scale import Point

Sign = tuple[float, float, float]  # its middle and its side, in metres

_FINE_SIGN = 0.7  # m
_WAYS = tuple(Action)[:4], tuple(Action)[3::-1]  # taken in turn, so that a way runs diagonally
_ONWARD_CELLS = 64  # farther than any screen shows


@lru_cache(maxsize=32)
def places(words: Words, room: Room, errand: Errand | None = None) -> list[Place]:
    """The errand's next place is framed, and so are those to keep out of."""
    errand, corner = errand or Errand(), room.scale.corner
    tones = dict.fromkeys(errand.avoid, "danger") | dict.fromkeys(errand.to_do[:1], "accent")
    return [
        Place(words.name(name), (*corner(low), *corner((x + 1, y + 1))), tones.get(name, "tag"))
        for name, (low, (x, y)) in room.places.items()
    ]


@lru_cache(maxsize=32)
def exit_signs(room: Room) -> dict[str, list[Sign]]:
    """Each exit's signs: one to a cell, or among fine cells as many as fit side by side."""
    centres = {name: list(map(room.scale.centre, cells)) for name, cells in exits_of(room).items()}
    if not is_fine(room):
        return {name: [(*at, room.scale.cell) for at in ats] for name, ats in centres.items()}
    found, placed = dict[str, list[Sign]](), list[Sign]()
    for name, points in centres.items():
        found[name], middle = [], np.mean(points, axis=0)
        for at in sorted(points, key=partial(math.dist, middle)):
            if covering := [sign for sign in placed if math.dist(sign[:2], at) < _FINE_SIGN]:
                found[name] = found[name] or covering[:1]
            else:
                placed.append((*at, _FINE_SIGN))
                found[name].append(placed[-1])
    return found


def exit_marks(room: Room, goal: str | None, believed: str | None) -> list[Mark]:
    """A ring round the exit that the assistant believes in, and a flag on the goal."""
    signs = exit_signs(room)
    ringed, flagged = signs[believed] if believed else (), signs[goal] if goal else ()
    return [
        *(Mark("believed", (x, y, 0), 1.3 * side) for x, y, side in ringed),
        *(
            Mark("flag", (x + 0.28 * side, y + 0.28 * side, 0), 0.55 * side, "accent")
            for x, y, side in flagged
        ),
    ]


def flags(room: Room, errand: Errand, goal: str | None, believed: str | None) -> list[Mark]:
    """The aims, for a minimap."""
    found = []
    for name in set(errand.to_do[:1]) - {EXIT}:
        (left, bottom), (right, top) = map(room.scale.centre, room.places[name])
        found.append(Mark("flag", ((left + right) / 2, (bottom + top) / 2, 0), tone="accent"))
    for aim, icon, tone in ((believed, "ring", "help_on_floor"), (goal, "flag", "accent")):
        if aim:
            found.append(Mark(icon, (*room.scale.centre(exits_of(room)[aim][0]), 0), tone=tone))
    return found


def onward(
    room: Room, cell: Cell, errand: Errand, goal: str | None, believed: str | None
) -> Onward:
    """To the errand's next place, or else the exit that is wanted, or else the nearest."""
    rules, wanted, place = rules_of(room), goal or believed, (*errand.to_do, EXIT)[0]
    steps = steps_to_exit(room, wanted) if wanted and place == EXIT else steps_to(rules, place)
    moves, here, cells = rules.floor.moves, rules.floor.index(cell), [cell]
    while 0 < (left := steps.item(here)) < len(steps) and len(cells) < _ONWARD_CELLS:
        ahead = (moves.item(way, here) for way in _WAYS[left % 2])
        here = next(there for there in ahead if steps.item(there) < left)
        cells.append(rules.floor.cell(here))
    return pointing(
        list(map(room.scale.centre, cells)), bool(goal) or place != EXIT, bool(believed)
    )


def pointing(way: Sequence[Point], is_flagged: bool, is_believed: bool) -> Onward:
    if is_flagged:
        return Onward(way, "accent", "flag")
    return Onward(way, "help_on_floor" if is_believed else "exit", "exit")

"""The drivers by whom the margin is set: an ordinary one, uniform keys, and a hunter of people."""

import numpy as np

from assistants.crowd.exit_grid import ExitGrid
from assistants.human import Human
from learning.forecast.evidence import Sightings
from learning.forecast.trial import TrialDriver
from world.arrays import Ints
from world.rooms.room import Action, Room
from world.rooms.rules import State, rules_of

_LONGEST, _LONGEST_PER_CELL = 600, 5  # steps, for a driver who heads for the exit
_ROAMING = 300  # steps, for one who does not


def ordinary(room: Room, human: Human, grid: ExitGrid, frames: int, rounds: int) -> TrialDriver:
    """A human who drives from the room's start, at moments spread evenly, and minds nobody."""
    cells = rules_of(room).floor.cells
    odds = np.zeros((room.width, room.height, len(Action)), np.float32)
    odds[tuple(cells.T)] = human.in_room(room)([State((x, y), ()) for x, y in cells.tolist()]).T
    starts = np.empty((rounds, 3), np.intp)
    starts[:, 0], starts[:, 1:] = np.arange(rounds) * frames // rounds, room.start
    longest = max(_LONGEST, _LONGEST_PER_CELL * int(grid.steps[room.start]))
    return TrialDriver(human.name, odds, starts, longest)


def roamers(room: Room, grid: ExitGrid, seen: Sightings, rounds: int) -> list[TrialDriver]:
    """Uniform keys, and the hunter. They begin where people are, and so try the whole floor."""
    even = np.full((room.width, room.height, len(Action)), 1 / len(Action), np.float32)
    starts = _among_people(room, grid, seen, rounds)
    return [
        TrialDriver("uniform", even, starts, _ROAMING),
        TrialDriver("hunter", even[:0], starts, _ROAMING),
    ]


def _among_people(room: Room, grid: ExitGrid, seen: Sightings, rounds: int) -> Ints:
    """The frame and cell of sightings spread evenly; the room's start for one off the floor."""
    rows = np.arange(rounds) * len(seen.later) // rounds
    cells = np.clip(seen.positions[rows] // room.scale.cell, 0, (room.width - 1, room.height - 1))
    cells = cells.astype(np.intp)
    cells[grid.steps[tuple(cells.T)] <= 0] = room.start
    frames = (np.searchsorted(seen.starts, rows, side="right") - 1) % (len(seen.starts) - 2)
    return np.ascontiguousarray(np.column_stack([frames, cells]))

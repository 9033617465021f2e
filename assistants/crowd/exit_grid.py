"""The floor as the guard's kernels read it: a grid of the steps that are left to an exit."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from world.arrays import Floats
from world.machine.compiled import inlined
from world.rooms.exits import steps_to_exit
from world.rooms.room import Action, Room
from world.rooms.rules import rules_of

WALL, HAZARD, OTHER_EXIT, NO_WAY = -1, -2, -3, -4  # what a cell holds in place of its steps
WAIT = int(Action.WAIT)
DX, DY = zip(*(action.offset for action in Action), strict=True)


class ExitGrid(NamedTuple):
    """A room, with the way to one exit."""

    steps: NDArray[np.int32]  # (width, height)
    heading: Floats  # (5, 5): the chance that each command makes the wheelchair try each move


def grid_to(room: Room, exit_name: str | None = None) -> ExitGrid:
    """The grid of steps to a named exit, or to whichever is nearest."""
    rules = rules_of(room)
    if exit_name is None:
        steps = rules.floor.walks_from(np.flatnonzero(rules.target), closed=rules.hazard)
    else:
        steps = steps_to_exit(room, exit_name)
    closed = np.select([rules.hazard, rules.target], [HAZARD, OTHER_EXIT], NO_WAY)
    grid = np.full((room.width, room.height), WALL, dtype=np.int32)
    grid[tuple(rules.floor.cells.T)] = np.where(steps < len(steps), steps, closed)
    return ExitGrid(grid, rules.heading)


@inlined
def steps_at(grid: ExitGrid, x: int, y: int) -> int:
    """What the grid holds for a cell. Beyond the edge all is wall."""
    inside = 0 <= x < grid.steps.shape[0] and 0 <= y < grid.steps.shape[1]
    return grid.steps[x, y] if inside else WALL

"""The floor as the guard's kernels read it: a grid of the steps that are left to an exit."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from assistants.forecast.risk import MOMENT, MOMENT_SECONDS
from world.arrays import Floats
from world.machine.compiled import bare_part
from world.rooms.exits import steps_to_exit
from world.rooms.room import Action, Room
from world.rooms.rules import rules_of
from world.rooms.scale import Scale

WALL, HAZARD, OTHER_EXIT, NO_WAY = -1, -2, -3, -4  # what a cell holds in place of its steps
WAIT = int(Action.WAIT)
DX, DY = zip(*(action.offset for action in Action), strict=True)

_MOMENT_METRES = 0.25  # at most, between two moments of a move


class ExitGrid(NamedTuple):
    """A room, with the way to one exit."""

    steps: NDArray[np.int32]  # (width, height)
    heading: Floats  # (5, 5): the chance that each command makes the wheelchair try each move
    scale: Scale
    paths: np.ndarray  # (4, moments) of MOMENT: each move's, from the centre of its cell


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
    return ExitGrid(grid, rules.heading, room.scale, _paths_of_moves(room.scale))


def _paths_of_moves(scale: Scale) -> np.ndarray:
    """Every move is charged as setting off from a stand, which is the worse case."""
    pieces = math.ceil(max(scale.step / MOMENT_SECONDS, scale.cell / _MOMENT_METRES) - 1e-9)
    shares = np.append(0, np.linspace(0, 1, pieces + 1))
    paths = np.zeros((WAIT, len(shares)), MOMENT)
    paths["cos"], paths["sin"] = np.array([DX, DY])[:, :WAIT, None]
    paths["x"], paths["y"] = (paths[axis] * shares * scale.cell for axis in ("cos", "sin"))
    paths["time"], paths["speed"][:, 1:] = shares * scale.step, scale.cell / scale.step
    return paths


@bare_part
def steps_at(grid: ExitGrid, x: int, y: int) -> int:
    """What the grid holds for a cell. Beyond the edge all is wall."""
    inside = 0 <= x < grid.steps.shape[0] and 0 <= y < grid.steps.shape[1]
    return grid.steps[x, y] if inside else WALL


@bare_part
def centre_of(grid: ExitGrid, x: int, y: int) -> tuple[float, float]:
    """In metres."""
    (left, bottom), side = grid.scale.origin, grid.scale.cell
    return left + (x + 0.5) * side, bottom + (y + 0.5) * side


@bare_part
def cell_of(grid: ExitGrid, x: float, y: float) -> tuple[int, int]:
    (left, bottom), side = grid.scale.origin, grid.scale.cell
    return math.floor((x - left) / side), math.floor((y - bottom) / side)

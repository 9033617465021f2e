"""The start and the targets of an imported room, and the way between them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from world.arrays import Ints, Mask
from world.errors import InputError
from world.rooms.floor_plans.cutting import Cutter
from world.rooms.floor_plans.plan import Grid, nearest, region_of
from world.rooms.map_text import FLOOR
from world.rooms.room import START, TARGET, WALL, Action, Cell
from world.rooms.rules import Floor

_MAX_WAYS = 8  # each costs a walk over the whole floor


class Ends(NamedTuple):
    region: Mask  # the cells that are kept
    start: Cell
    targets: tuple[Cell, ...]

    def rows(self) -> tuple[str, ...]:
        """As a room's map, with the top row first."""
        letters = np.where(self.region, FLOOR, WALL)
        letters[self.start] = START
        letters[tuple(np.transpose(self.targets))] = TARGET
        return tuple(map("".join, letters.T[::-1]))


def find_ends(cutter: Cutter, grid: Grid, start: Cell | None, targets: Sequence[Cell]) -> Ends:
    """Those that are given, checked, and any other as far from them as can be."""
    given = [*([("start", start)] if start else []), *(("target", cell) for cell in targets)]
    for role, cell in given:
        _require_free(grid, role, cell)
    if start and start in targets:
        raise InputError(f"The start and a target are both {written(start)}. Move one.")
    cells, region = [cell for _, cell in given], grid.largest
    if cells:
        region = region_of(grid.indoors, cells[0])
        if not all(region[cell] for cell in cells):  # the way may lead through the margin
            region = region_of(grid.free, cells[0])
        if cut_off := [cell for cell in cells if not region[cell]]:
            raise InputError(_why_cut_off(cutter, grid, given, cut_off[0]))
        if region.sum() == len(cells) and not (start and targets):
            role, cell = given[0]
            mend = "Choose another cell, or a smaller --cell."
            raise InputError(f"The {role} {written(cell)} is walled in on every side. {mend}")
    return far_apart(region, start, targets)


def far_apart(
    region: Mask, start: Cell | None, targets: Sequence[Cell], preferred: Mask | None = None
) -> Ends:
    """The ends that are given, and any other as far from them as the `preferred` cells allow."""
    floor = Floor.of(region)
    is_preferred = (region if preferred is None else preferred)[region]

    def farthest(sources: Sequence[Cell]) -> Cell:
        steps = floor.walks_from(floor.numbers(np.array(sources)))
        if not steps.any():
            raise InputError("Every cell of the floor is a target. Give fewer.")
        wanted = steps * is_preferred
        return floor.cell(int((wanted if wanted.any() else steps).argmax()))

    if not start and not targets:
        one = farthest([farthest([floor.cell(0)])])
        start, other = sorted([one, farthest([one])])
        return Ends(region, start, (other,))
    start = start or farthest(targets)
    return Ends(region, start, tuple(dict.fromkeys(targets)) or (farthest([start]),))


def way_between(floor: Floor, start: Cell, targets: Sequence[Cell]) -> Ints:
    """The cells of a shortest way to each target. It turns when it can, as people cut corners."""
    way: list[int] = []
    for target in targets[:_MAX_WAYS]:
        steps = floor.walks_from([floor.index(target)])
        here, last = floor.index(start), -1
        while steps[here]:
            way.append(here)
            onward = np.flatnonzero(steps[floor.moves[: Action.WAIT, here]] < steps[here]).tolist()
            last = next((move for move in onward if move != last), last)
            here = floor.moves.item(last, here)
    return np.array(list(dict.fromkeys(way)))


def written(cell: Cell) -> str:
    return f"{cell[0]},{cell[1]}"


def _require_free(grid: Grid, role: str, cell: Cell) -> None:
    width, height = grid.free.shape
    if not (0 <= cell[0] < width and 0 <= cell[1] < height):
        raise InputError(
            f"The {role} {written(cell)} is off the map. X,Y counts cells, not metres or pixels, "
            f"from 0,0 at the lower left to {width - 1},{height - 1}."
        )
    if not grid.free[cell]:
        near = written(nearest(np.argwhere(grid.largest), cell))
        raise InputError(
            f"The {role} {written(cell)} is no free cell, counting from 0,0 at the lower left. "
            f"The nearest on the main floor is {near}."
        )


def _why_cut_off(cutter: Cutter, grid: Grid, given: list[tuple[str, Cell]], lost: Cell) -> str:
    role, first = given[0]
    pair = f"the target {written(lost)} from the {role} {written(first)}"
    if found := cutter.joining(grid, [cell for _, cell in given]):
        finer, cells = found
        ends = [f"--{role} {written(cell)}" for (role, _), cell in zip(given, cells, strict=True)]
        return (
            f"Cells of {cutter.metres(grid.size):g} m close the doors, and cut off {pair}. Use "
            f"--cell {cutter.metres(finer.size):.9g}, where the same spots are {' '.join(ends)}."
        )
    near = written(nearest(np.argwhere(region_of(grid.free, first)), lost))
    return (
        f"Walls cut off {pair}, at every cell size up to {grid.plan.most_side} cells a side. Open "
        f"a door in the map, or choose a cell that can be reached, such as {near}."
    )

"""Choosing the size of a cell, and finding one that works when that one does not."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from world.errors import InputError
from world.rooms.floor_plans.plan import FloorPlan, Grid, region_of, span_of
from world.rooms.room import Cell

USUAL_CELL = 0.5  # metres
USUAL_RESOLUTION = 0.05  # metres a pixel, assumed of a picture
_CELLS = 2300  # of floor, in a building whose scale is unknown
_NARROWEST = 0.2  # metres; a smaller cell would slip through cracks
_JOINED = 0.85  # the share of a finer grid's floor that a size must keep in one piece


class Cutter:
    """Cuts a plan into cells. Sizes are in pixels, and are told to people in metres.

    `resolution` is a pixel's side in metres, in place of the plan's own. With neither, the plan is
    not `scaled`, and the usual one is assumed.
    """

    def __init__(self, plan: FloorPlan, resolution: float | None):
        self.plan, self.scaled = plan, bool(resolution or plan.resolution)
        self.resolution = resolution or plan.resolution or USUAL_RESOLUTION
        if not plan.indoors.any():
            raise InputError("the map has no free floor. Check the file.", plan.path)
        whole, cropped = max(plan.free.shape), max(plan.indoors[span_of(plan.indoors)].shape)
        most = plan.most_side
        self.finest = min(whole // (most + 1) + 1, math.ceil(cropped / (most - 3)))

    def metres(self, size: float) -> float:
        """A size in pixels as metres, with no rounding error to show."""
        return float(f"{size * self.resolution:.9g}")

    def cut(self, cell: float | None) -> Grid:
        """Into cells of so many metres, or else of a size that suits the plan."""
        if cell is None or (self.plan.natural == self.finest == 1 and not self.scaled):
            return self._suited()
        size = round(cell / self.resolution, 6)
        if size < 1:
            fault = "are smaller than a pixel"
        elif size < self.finest - 1 or not (grid := Grid(self.plan, min(size, 1e9))).fits:
            fault = f"make a room over the limit of {self.plan.most_side} cells a side"
        elif grid.largest.sum() < 2:
            fault = "leave no two free cells side by side"
        else:
            return grid
        mend = f"Use --cell {self.metres(self._suited().size):.9g}."
        raise InputError(f"cells of {cell:g} m {fault}. {mend}", self.plan.path)

    def more_open(self, grid: Grid) -> Grid | None:
        """The coarsest finer grid that joins up the floor, if this one's cells close doors."""
        least = _NARROWEST / self.resolution if self.scaled else grid.size / 4
        finer = [Grid(self.plan, size) for size in self._below(grid.size) if size >= least - 1e-6]
        best = max([grid, *finer], key=_area)
        return None if _joins(grid, best) else next(each for each in finer if _joins(each, best))

    def is_forced(self, grid: Grid) -> bool:
        """Whether a grid's cells are larger than a pixel only because a room must not be huge."""
        return 1 < grid.size <= self.finest

    def joining(self, grid: Grid, cells: Sequence[Cell]) -> tuple[Grid, list[Cell]] | None:
        """The coarsest finer grid in which the same spots are joined, and their cells in it."""
        spots = [grid.pixels_of(cell) for cell in cells]
        for size in self._below(grid.size):
            finer = Grid(self.plan, size)
            found = [cell for spot in spots if (cell := finer.cell_within(spot))]
            if finer.fits and len(found) == len(spots):
                region = region_of(finer.free, found[0])
                if all(region[cell] for cell in found) and found[0] not in found[1:]:
                    return finer, found
        return None

    def _suited(self) -> Grid:
        """The usual size; with no scale, one that gives a few thousand cells and open doors."""
        if self.scaled:
            size = max(round(USUAL_CELL / self.resolution, 6), self.finest)
        else:
            even = round(math.sqrt(self.plan.indoors.sum() / _CELLS))
            size = max(self.plan.natural or even, self.finest)
        grid = Grid(self.plan, size)
        if grid.largest.sum() < 2 or not (self.scaled or self.plan.natural):
            grid = self.more_open(grid) or grid
        for size in self._below(grid.size):
            if grid.largest.sum() < 2:
                grid = Grid(self.plan, size)
        if grid.largest.sum() < 2:
            mend = "Check that the floor is light and the walls are dark."
            raise InputError(f"the map has no two free cells side by side. {mend}", self.plan.path)
        return grid

    def _below(self, size: float) -> Iterator[int]:
        """Whole sizes, each about a tenth less than the one before."""
        size = math.ceil(size)
        while (size := size - max(1, size // 10)) >= self.finest:
            yield size


def _area(grid: Grid) -> float:
    return float(grid.largest.sum() * grid.size**2)


def _joins(grid: Grid, finer: Grid) -> bool:
    """Whether a grid has in one piece nearly all of its cells that a finer one has in one piece.

    Cells that walls eat do not count against it, unless they are most of the floor.
    """
    if _area(grid) < 0.4 * _area(finer):
        return False
    if not grid.largest.any():  # nor then has the finer one any floor
        return True
    middles = ((edges[:-1] + edges[1:]) // 2 for edges in grid.edges)
    across, up = (
        np.searchsorted(edges[1:-1], own, "right")
        for edges, own in zip(finer.edges, middles, strict=True)
    )
    wanted = grid.indoors & finer.largest[np.ix_(across, up)]
    return bool((wanted & grid.largest).sum() >= _JOINED * wanted.sum())

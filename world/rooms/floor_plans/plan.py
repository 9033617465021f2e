"""A floor plan in pixels, and the grids of cells that it can be cut into.

Arrays are indexed by x and then y, from the lower left, like a room's cells.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from scipy import ndimage

from world.arrays import Ints, Mask
from world.rooms.room import Cell

USUAL_SIDE = 512  # the most cells a side, unless they are fine ones


@dataclass(frozen=True, eq=False)
class FloorPlan:
    """What any kind of map is read into: which of its pixels are free, and what else it says."""

    path: Path  # of the file that holds the pixels
    free: Mask
    shade: np.ndarray  # how it looks, in bytes from black to white
    resolution: float | None = None  # metres a pixel, if the file says
    natural: int | None = None  # pixels a cell, if the file is a grid already
    margin: Mask | None = None  # free pixels that are outside the building, or were never mapped
    notes: tuple[str, ...] = ()
    origin: tuple[float, float, float] | None = None  # x, y and yaw of the lower left corner
    most_side: int = USUAL_SIDE  # in cells, of a grid that is cut from it

    @cached_property
    def indoors(self) -> Mask:
        return self.free if self.margin is None else self.free & ~self.margin


class Grid:
    """Cells of `size` pixels from the plan's lower left. Partial cells are dropped.

    A pixel belongs to the cell that holds its centre, and a cell is free when all its pixels are.
    A grid that is too large for a room begins at `corner` instead, where its free cells do.
    """

    def __init__(self, plan: FloorPlan, size: float):
        self.plan, self.size = plan, size
        counts = (math.floor(side / size + 1e-6) for side in plan.free.shape)
        self.edges = [np.floor(np.arange(count + 1) * size + 0.5).astype(int) for count in counts]
        self.free = self._all(plan.free)
        self.indoors = self.free if plan.margin is None else self._all(plan.indoors)
        self.corner = (0, 0)
        if not self.fits and self.indoors.any():
            across, up = span_of(self.indoors, 1)
            self.free, self.indoors = self.free[across, up], self.indoors[across, up]
            self.edges = [
                e[s.start : s.stop + 1] for e, s in zip(self.edges, (across, up), strict=True)
            ]
            self.corner = (across.start, up.start)

    @property
    def fits(self) -> bool:
        return max(self.free.shape) <= self.plan.most_side

    @cached_property
    def largest(self) -> Mask:
        """The largest region of cells indoors."""
        return largest_region(self.indoors)

    def pixels_of(self, cell: Cell) -> tuple[slice, ...]:
        return tuple(slice(e[at], e[at + 1]) for e, at in zip(self.edges, cell, strict=True))

    def cell_within(self, pixels: tuple[slice, ...]) -> Cell | None:
        """The free cell that is most central among those that share some of these pixels."""
        axes = list(zip(self.edges, pixels, strict=True))
        low = [np.searchsorted(edges[1:], own.start, "right") for edges, own in axes]
        high = [np.searchsorted(edges[:-1], own.stop) for edges, own in axes]
        found = np.argwhere(self.free[tuple(map(slice, low, high))]) + low
        return nearest(found, (np.add(low, high) - 1) / 2) if len(found) else None

    def _all(self, pixels: Mask) -> Mask:
        across, up = self.edges
        if min(len(across), len(up)) < 2:
            return np.zeros((len(across) - 1, len(up) - 1), dtype=bool)
        columns = np.logical_and.reduceat(pixels[: across[-1], : up[-1]], up[:-1], axis=1)
        return np.logical_and.reduceat(columns, across[:-1], axis=0)


def largest_region(free: Mask, weights: np.ndarray | None = None) -> Mask:
    """The one with the most cells, or the most weight. Regions connect by sides."""
    if not free.any():
        return free
    labels, _ = ndimage.label(free)
    return labels == np.bincount(labels[free], None if weights is None else weights[free]).argmax()


def region_of(free: Mask, at: Cell) -> Mask:
    """The free cells that connect to one by their sides."""
    labels, _ = ndimage.label(free)
    return free & (labels == labels[at])


def span_of(mask: Mask, around: int = 0) -> tuple[slice, slice]:
    """The least rectangle that holds a mask, with so much `around` it as there is."""
    across, up = (np.flatnonzero(mask.any(axis=axis)).tolist() for axis in (1, 0))
    return (
        slice(max(across[0] - around, 0), min(across[-1] + around + 1, mask.shape[0])),
        slice(max(up[0] - around, 0), min(up[-1] + around + 1, mask.shape[1])),
    )


def nearest(cells: Ints, to: np.ndarray | Cell) -> Cell:
    """The one of some cells, (n, 2), that is nearest to a point in a straight line."""
    x, y = cells[np.square(cells - np.asarray(to, dtype=float)).sum(axis=1).argmin()].tolist()
    return x, y

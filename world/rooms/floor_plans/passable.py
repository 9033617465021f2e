"""Where on a map a powered chair can get to, and cells fine enough to keep those ways open."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from world.arrays import Mask
from world.rooms.chair_figures import ChairFigures
from world.rooms.floor_plans.cutting import Cutter
from world.rooms.floor_plans.ends import Ends, far_apart
from world.rooms.floor_plans.plan import Grid, largest_region, nearest, region_of
from world.rooms.room import Cell

FINE_CELL = 0.3  # metres: smaller cells are narrower than half a chair
_CELLS = (0.1, 0.05)  # metres: the usual one, and that for tight doors
_TO_SPARE = 0.02  # metres on each side of a chair, in a gap that it passes
_TO_TURN = 0.15  # metres all round a chair that turns on the spot, at a start or an exit
_NEARLY_ALL = 0.97


def cut_for(cutter: Cutter, chair: ChairFigures) -> Grid:
    """Cells of 0.1 m, or finer ones if the chair then gets through more doors."""
    sizes = [max(round(cell / cutter.resolution, 6), cutter.finest) for cell in _CELLS]
    grids = [Grid(cutter.plan, size) for size in dict.fromkeys(sizes)]
    fitting = (passable(grid.indoors, cutter.metres(grid.size), chair) for grid in grids)
    joined = [largest_region(fits).sum() / max(1, fits.sum()) for fits in fitting]
    return grids[0] if joined[0] >= _NEARLY_ALL * joined[-1] else grids[-1]


def passable(free: Mask, cell: float, chair: ChairFigures) -> Mask:
    """The cells in which the chair's middle can be, facing along the gap."""
    return _has_room(free, cell, chair.width + 2 * _TO_SPARE)


def roomy_for(chair: ChairFigures, free: Mask, cell: float) -> Mask:
    """The cells in which it can turn on the spot."""
    return _has_room(free, cell, chair.length + 2 * _TO_TURN)


def ends_for(
    chair: ChairFigures, usual: Ends, cell: float, start: Cell | None, targets: Sequence[Cell]
) -> tuple[Ends, float]:
    """Those that are given, and any other far from them, where the chair can get to and turn.

    The `usual` ends stay if it gets beside them, or fits nowhere. The second result is the share
    that it gets to, of the floor that it fits on.
    """
    fits = passable(usual.region, cell, chair)
    if fits.sum() < 2:
        return usual, 0.0
    given = [*([start] if start else []), *targets]
    reached = (
        region_of(fits, nearest(np.argwhere(fits), given[0])) if given else largest_region(fits)
    )
    share, beside = float(reached.sum() / fits.sum()), ndimage.maximum_filter(reached, 3)
    if reached.sum() <= len(given) + 1 or all(beside[end] for end in (usual.start, *usual.targets)):
        return usual, share
    sources = [nearest(np.argwhere(reached), end) for end in given]
    roomy = roomy_for(chair, usual.region, cell)
    picked = far_apart(reached, sources[0] if start else None, sources[bool(start) :], roomy)
    return Ends(usual.region, start or picked.start, tuple(targets) or picked.targets), share


def _has_room(free: Mask, cell: float, across: float) -> Mask:
    """For a disc so many metres across; in coarse cells, for a square of whole ones."""
    if cell >= FINE_CELL:
        return np.asarray(ndimage.minimum_filter(free, math.ceil(across / cell), mode="constant"))
    to_walls = (ndimage.distance_transform_edt(np.pad(free, 1))[1:-1, 1:-1] - 0.5) * cell
    return np.asarray(to_walls >= across / 2 - 1e-9)

"""Where on a map a powered chair can get to, and cells fine enough to keep those ways open."""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from world.arrays import Floats, Mask
from world.errors import InputError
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
    """The cells whose centre the chair's middle can be at, facing along the gap."""
    return _metres_to_walls(free, cell) >= chair.width / 2 + _TO_SPARE - 1e-9


def ends_for(
    chair: ChairFigures, region: Mask, cell: float, start: Cell | None, targets: Sequence[Cell]
) -> tuple[Ends, float] | None:
    """Those that are given, and any other far from them, where the chair can get to and turn.

    It also gives the share of the floor that the chair can get to, or None if it fits nowhere.
    """
    fits = passable(region, cell, chair)
    if not fits.any():
        return None
    given = [*([start] if start else []), *targets]
    beside = [nearest(np.argwhere(fits), end) for end in given]
    reached = region_of(fits, beside[0]) if given else largest_region(fits)
    sources = [nearest(np.argwhere(reached), end) for end in given]
    roomy = _metres_to_walls(region, cell) >= chair.length / 2 + _TO_TURN
    try:
        picked = far_apart(reached, sources[0] if start else None, sources[bool(start) :], roomy)
    except InputError:  # it fits in a single cell
        return None
    ends = Ends(region, start or picked.start, tuple(targets) or picked.targets)
    return ends, float(reached.sum() / fits.sum())


def _metres_to_walls(free: Mask, cell: float) -> Floats:
    return (ndimage.distance_transform_edt(np.pad(free, 1))[1:-1, 1:-1] - 0.5) * cell

"""How much of a map's floor a room loses, why, and what would keep more of it."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from world.arrays import Mask
from world.rooms.floor_plans.cutting import Cutter
from world.rooms.floor_plans.plan import Grid

_MUCH_CUT_OFF, _LITTLE_KEPT, _WORTH_NAMING = 0.15, 0.6, 0.03  # shares of the floor


class Shares(NamedTuple):
    """What became of a map's floor, as shares of its area that sum to 1."""

    kept: float
    walled_off: float  # the map itself has no way to it
    closed_off: float  # the map has, but too narrow for the cells
    beside_walls: float  # in cells that also hold some wall, or that the map's edge cuts


def shares_of(grid: Grid, region: Mask) -> Shares:
    """For a room that keeps one `region` of a grid's cells."""
    uses_margin = (region & ~grid.indoors).any()
    pixels = grid.plan.free if uses_margin else grid.plan.indoors
    cells = grid.free if uses_margin else grid.indoors
    pieces, _ = ndimage.label(pixels)
    piece_of_cell = pieces[np.ix_(*(edges[:-1] for edges in grid.edges))]
    own = piece_of_cell[region][0]
    areas = np.outer(*(np.diff(edges) for edges in grid.edges))
    whole, joined = int(pixels.sum()), int((pieces == own).sum())
    kept = int(areas[region].sum())
    closed_off = int(areas[cells & ~region & (piece_of_cell == own)].sum())
    parts = kept, whole - joined, closed_off, joined - kept - closed_off
    return Shares(*(part / whole for part in parts))


def notes_on_losses(cutter: Cutter, grid: Grid, region: Mask, shares: Shares) -> list[str]:
    """Nothing, unless much was lost."""
    notes, finer = [], cutter.more_open(grid)
    if _is_much(shares) or finer:
        cells = f"cells of {cutter.metres(grid.size):g} m"
        if grid.plan.natural == 1 and not cutter.scaled:
            cells = f"cells of {grid.size:g} squares"
        reasons = {
            f"lies behind doors or passages that {cells} close": shares.closed_off,
            "is walled off from the start in the map itself": shares.walled_off,
            f"is too near to a wall to fill whole {cells}": shares.beside_walls,
        }
        why = [
            f"{share:.0%} {reason}" for reason, share in reasons.items() if share >= _WORTH_NAMING
        ]
        notes.append(f"The room keeps {shares.kept:.0%} of the map's floor: {', and '.join(why)}.")
    if finer:
        better, flag = shares_of(finer, finer.largest), f"--cell {cutter.metres(finer.size):.9g}"
        is_open = better.closed_off <= _MUCH_CUT_OFF and better.kept >= better.beside_walls
        notes.append(
            f"Cells of {cutter.metres(grid.size):g} m close doors. {flag} "
            f"{'keeps them open' if is_open else 'opens only some'}, and keeps {better.kept:.0%}."
        )
    elif notes and cutter.is_forced(grid) and shares.walled_off < 0.9 * (1 - shares.kept):
        notes.append(
            f"The map was shrunk to fit a room's limit of {grid.plan.most_side} cells a side. Crop "
            "it to keep its narrow passages."
        )
    if 2 * region.sum() < grid.largest.sum():
        notes.append(f"The start is cut off from the main floor, of {grid.largest.sum():,} cells.")
    if (region & ~grid.indoors).any():
        notes.append(
            "The start or a target needs the space outside the mapped floor, so it is kept."
        )
    return notes


def _is_much(shares: Shares) -> bool:
    return shares.kept < _LITTLE_KEPT or shares.walled_off + shares.closed_off > _MUCH_CUT_OFF

"""A room's walls, hazards and exits in metres, and how a powered chair meets them.

Distances are exact: from the chair's spine to the *edges* of the squares. The floor is cut into
*tiles*, and each lists the edges near it, the nearest first. So a question costs the same on a
floor of any size.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from world.arrays import Floats, Mask
from world.chairs.motion import Motion, between, moved, sweep
from world.machine.compiled import exact_kernel, exact_part
from world.rooms import map_text
from world.rooms.chair_figures import ChairFigures, Dynamics
from world.rooms.room import Room

WALL, HAZARD, EXIT = 1, 2, 4  # kinds of cells and edges, which add up to sets of kinds
OBSTACLE = WALL + HAZARD
FAR = 1.0  # m: no clearance is told beyond this
ARRIVAL = 0.7  # m, from the chair's middle to the centre of an exit's cell
_SMALLEST_TILE = 0.5  # m
_PIECE = 0.005  # m: near an obstacle, a tick is followed in pieces of this length


class Terrain(NamedTuple):
    left: float  # m, of the map's lower left corner
    bottom: float
    cell: float  # m
    cells: NDArray[np.uint8]  # (width, height): WALL, HAZARD or 0
    edges: Floats  # (E, 5): least x, least y, most x, most y, kind. An exit's is its centre
    tile: float  # m
    tile_rows: int
    first: NDArray[np.int32]  # tile t lists the entries first[t] to first[t + 1]
    listed: NDArray[np.int32]  # each entry's edge
    away: NDArray[np.float32]  # m, at most the distance from the tile's centre to that edge


def figures_in(room: Room) -> ChairFigures:
    assert room.chair is not None
    return room.chair


@lru_cache(maxsize=8)
def terrain_of(room: Room) -> Terrain:
    """The terrain of a room that has a powered chair."""
    cell, origin = room.scale.cell, room.scale.origin
    walls, hazards = room.letters == map_text.WALL, room.letters == map_text.HAZARD
    centres = np.argwhere(room.letters == map_text.TARGET) + 0.5
    parts = {
        WALL: _outline(np.pad(walls, 1, constant_values=True)),
        HAZARD: _outline(np.pad(hazards, 1)),
        EXIT: np.hstack([centres, centres]),
    }
    boxes = np.vstack(list(parts.values())) * cell
    kinds = np.repeat(list(parts), [len(part) for part in parts.values()])
    tile = max(cell, _SMALLEST_TILE)
    tiles = (np.array(walls.shape) * cell // tile).astype(int) + 1
    return Terrain(
        float(origin[0]),
        float(origin[1]),
        float(cell),
        np.ascontiguousarray(WALL * walls + HAZARD * hazards, dtype=np.uint8),
        np.ascontiguousarray(np.column_stack([boxes + np.tile(origin, 2), kinds])),
        float(tile),
        int(tiles[1]),
        *_listings(boxes, tile, tiles, figures_in(room).length / 2 + FAR),
    )


def _outline(framed: Mask) -> Floats:
    """The borders of a mask that has a frame of one cell, as longest runs, in cells."""

    def upright(mask: Mask) -> Floats:
        ends = np.diff((mask[1:] != mask[:-1]).astype(np.int8), axis=1)
        return np.hstack([np.argwhere(ends > 0), np.argwhere(ends < 0)]).astype(float)

    return np.vstack([upright(framed), upright(framed.T)[:, [1, 0, 3, 2]]])


def _listings(boxes: Floats, tile: float, tiles: NDArray, reach: float) -> tuple[NDArray, ...]:
    """`first`, `listed` and `away`: for each tile, the boxes within reach of any point of it."""
    low = np.clip((boxes[:, :2] - reach) // tile, 0, tiles - 1).astype(np.int32)
    span = np.clip((boxes[:, 2:] + reach) // tile, 0, tiles - 1).astype(np.int32) - low + 1
    counts = span.prod(axis=1)
    box = np.repeat(np.arange(len(boxes), dtype=np.int32), counts)
    within = np.arange(len(box)) - np.repeat(counts.cumsum() - counts, counts)
    at = low[box] + np.column_stack(np.divmod(within, span[box, 1]))
    centre = (at + 0.5) * tile
    away = np.hypot(*(centre - np.clip(centre, boxes[box, :2], boxes[box, 2:])).T)
    number = at[:, 0] * tiles[1] + at[:, 1]
    order = np.argsort(number * 2 * (reach + tile) + away)
    first = np.searchsorted(number[order], np.arange(tiles.prod() + 1)).astype(np.int32)
    return first, box[order], (away[order] * (1 - 1e-6) - 1e-5).astype(np.float32)


@exact_kernel
def roll(
    terrain: Terrain, chair: Dynamics, before: Motion, forward: float, left: float
) -> tuple[Motion, bool]:
    """The motion a tick later, and whether a wall stopped it. A hazard ends the tick early."""
    after = moved(chair, before, forward, left)
    length = sweep(chair, after)
    if clearance_from(terrain, chair, before, OBSTACLE, length) >= length:
        return after, False
    pieces, last = math.ceil(length / _PIECE), before
    for piece in range(1, pieces + 1):
        here = after if piece == pieces else between(before, after, piece / pieces)
        if clearance_from(terrain, chair, here, WALL, _PIECE) < 0:
            return Motion(last.x, last.y, last.heading, 0.0, 0.0), True
        if kind_at(terrain, here.x, here.y) == HAZARD:
            return here, False
        last = here
    return after, False


@exact_kernel
def clearance(terrain: Terrain, chair: Dynamics, x: float, y: float, heading: float) -> float:
    """Metres from the body to the nearest wall or hazard, up to `FAR`. Negative if it overlaps."""
    return clearance_from(terrain, chair, Motion(x, y, heading, 0.0, 0.0), OBSTACLE, FAR)


@exact_part
def clearance_from(terrain: Terrain, chair: Dynamics, at: Motion, kinds: int, most: float) -> float:
    """As `clearance`, from some kinds of cells. Asking only up to `most` metres is quicker."""
    if kind_at(terrain, at.x, at.y) & kinds:
        return -chair.radius
    limit, most = chair.radius + min(most, FAR), min(most, FAR)
    distance, edge = nearest(terrain, at.x, at.y, at.heading, chair.half_spine, kinds + 0, limit)
    return most if edge < 0 else distance - chair.radius


@exact_part
def kind_at(terrain: Terrain, x: float, y: float) -> int:
    """WALL, HAZARD or 0. Beyond the map's edge all is wall."""
    column, row = (x - terrain.left) / terrain.cell, (y - terrain.bottom) / terrain.cell
    if 0 <= column < terrain.cells.shape[0] and 0 <= row < terrain.cells.shape[1]:
        return int(terrain.cells[int(column), int(row)])
    return WALL


@exact_part
def arrival_at(terrain: Terrain, x: float, y: float) -> int:
    """The number among the edges of the exit's centre at which a chair has arrived, or -1."""
    return nearest(terrain, x, y, 0.0, 0.0, EXIT + 0, ARRIVAL)[1]


@exact_kernel
def nearest(
    terrain: Terrain, x: float, y: float, heading: float, half: float, kinds: int, limit: float
) -> tuple[float, int]:
    """The distance from a spine to the nearest edge of some kinds, and which. Or `limit` and -1."""
    across, up = (x - terrain.left) / terrain.tile, (y - terrain.bottom) / terrain.tile
    columns, found = (len(terrain.first) - 1) // terrain.tile_rows, -1
    if not (0 <= across < columns and 0 <= up < terrain.tile_rows):
        return limit, found
    tile = int(across) * terrain.tile_rows + int(up)
    off_x, off_y = across - int(across) - 0.5, up - int(up) - 0.5
    slack = half + terrain.tile * math.sqrt(off_x * off_x + off_y * off_y)
    cos, sin = math.cos(heading), math.sin(heading)
    for entry in range(terrain.first[tile], terrain.first[tile + 1]):
        if terrain.away[entry] - slack >= limit:
            break
        edge, edges = terrain.listed[entry], terrain.edges
        if not int(edges[edge, 4]) & kinds:
            continue
        box = edges[edge, 0] - x, edges[edge, 1] - y, edges[edge, 2] - x, edges[edge, 3] - y
        if _squared_to_box(0.0, 0.0, box) < (limit + half) ** 2:
            distance = _spine_to_edge(cos, sin, half, box)
            if distance < limit:
                limit, found = distance, edge
    return limit, found


_Box = tuple[float, float, float, float]


@exact_part
def _spine_to_edge(cos: float, sin: float, half: float, box: _Box) -> float:
    """The spine's middle is at 0,0. Two segments cross, or are nearest at an end of one of them."""
    ahead, aside = box[0] * cos + box[1] * sin, box[1] * cos - box[0] * sin
    end_ahead, end_aside = box[2] * cos + box[3] * sin, box[3] * cos - box[2] * sin
    crosses_axis = aside * end_aside < 0
    if crosses_axis and abs(ahead * end_aside - end_ahead * aside) <= half * abs(end_aside - aside):
        return 0.0
    spine = -half, 0.0, half, 0.0
    return math.sqrt(
        min(
            min(_squared_to_box(ahead, aside, spine), _squared_to_box(end_ahead, end_aside, spine)),
            min(
                _squared_to_box(half * cos, half * sin, box),
                _squared_to_box(-half * cos, -half * sin, box),
            ),
        )
    )


@exact_part
def _squared_to_box(x: float, y: float, box: _Box) -> float:
    dx, dy = x - min(max(x, box[0]), box[2]), y - min(max(y, box[1]), box[3])
    return dx * dx + dy * dy

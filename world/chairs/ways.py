"""The way to an exit for a powered chair's body: how far it is from anywhere, and where it leads.

It is found by fast marching (Sethian, 1996) on a lattice that is finer than the cells. A metre
beside a wall counts for more than one, so ways keep to the middle of doors and swing round corners.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from world.arrays import Ints
from world.chairs.terrain import ARRIVAL, figures_in, terrain_of
from world.machine.compiled import exact_kernel, exact_part
from world.rooms.exits import exits_of
from world.rooms.room import Cell, Room

TIGHTEST = 0.02  # m on each side of the body, below which a gap is no way
_ROOMY = 0.45  # m of clearance, from which on a metre counts as one
_BESIDE_A_WALL = 3.0  # metres that a metre counts for, with no clearance
_PAST_ANOTHER_EXIT = 30.0  # the same, so near another exit that the round might end there
_WIDEST_SPACING = 0.25  # m between nodes, unless the floor is huge
_FINE_CELL = 0.05  # m: the corners of such cells are nodes enough
_MOST_NODES = 2_000_000
_BUCKETS_TO_A_NODE = 8
_STRIDE = 0.1  # m, by which a way is followed
_LOOK_AHEAD = 0.8  # m

Lattice = NDArray[np.float32]


class Way(NamedTuple):
    left: float  # m, of node 0,0
    bottom: float
    spacing: float  # m
    metres: Lattice  # from each node to the exit's centre, or infinite where no way leads


@lru_cache(maxsize=16)
def way_to(room: Room, exit: str | Cell | None = None) -> Way:
    """The way to an exit by its name, or else to whichever is nearest. A cell is the only exit."""
    terrain, radius = terrain_of(room), figures_in(room).width / 2
    spacing, free = _free_metres(room)
    slowness = 1 + (_BESIDE_A_WALL - 1) * np.clip(1 - (free - radius) / _ROOMY, 0, 1) ** 2
    metres = np.full_like(free, np.inf)
    exits = [(exit, (exit,))] if isinstance(exit, tuple) else exits_of(room).items()
    for name, cells in exits:
        if exit in (None, name):
            np.minimum.at(metres.ravel(), *_nodes_near(room, cells, ARRIVAL))
        else:
            slowness.ravel()[_nodes_near(room, cells, ARRIVAL + radius)[0]] = _PAST_ANOTHER_EXIT
    fits = np.minimum(free / np.float32(radius + TIGHTEST), 1)
    metres[fits < 1] = np.inf
    front, settled = _Front.empty(spacing, free.size), np.full(free.size, np.inf, np.float32)
    _march(front, metres.ravel(), settled, slowness.ravel() * spacing, fits.ravel(), free.shape[1])
    return Way(terrain.left - spacing, terrain.bottom - spacing, spacing, metres)


@lru_cache(maxsize=2)
def _free_metres(room: Room) -> tuple[float, Lattice]:
    """The spacing, and each node's exact distance from obstacles. A frame of nodes lies outside.

    An even number of nodes to a cell puts one in the very middle of every gap.
    """
    from scipy.ndimage import distance_transform_edt  # slow to load

    terrain = terrain_of(room)
    wanted = math.ceil(terrain.cell / _WIDEST_SPACING / 2)
    affordable = int(math.sqrt(_MOST_NODES / terrain.cells.size) / 2)
    to_a_cell = 1 if terrain.cell <= _FINE_CELL else 2 * max(1, min(wanted, affordable))
    floor = np.pad((terrain.cells == 0).repeat(to_a_cell, 0).repeat(to_a_cell, 1), 2)
    inside = floor[1:, 1:] & floor[1:, :-1] & floor[:-1, 1:] & floor[:-1, :-1]
    spacing = terrain.cell / to_a_cell
    free = (distance_transform_edt(inside) * spacing).astype(np.float32, order="C")
    free[[0, -1]] = free[:, [0, -1]] = -1
    return spacing, free


def _nodes_near(room: Room, cells: tuple[Cell, ...], reach: float) -> tuple[Ints, Lattice]:
    """The nodes within reach of each cell's centre, by their flat number, and how far they are."""
    spacing, free = _free_metres(room)
    centres = (np.array(cells) + 0.5) * room.scale.cell / spacing + 1
    side = np.arange(-math.ceil(reach / spacing), math.ceil(reach / spacing) + 1)
    offsets = np.stack(np.meshgrid(side, side), axis=-1).reshape(-1, 2)
    nodes = np.clip(centres.round().astype(int)[:, None] + offsets, 0, np.subtract(free.shape, 1))
    metres = np.linalg.norm(nodes - centres[:, None], axis=-1) * spacing
    near = metres < reach
    return nodes[near] @ (free.shape[1], 1), metres[near].astype(np.float32)


class _Front(NamedTuple):
    """Nodes that wait to be settled, in a ring of buckets by their metres (Yatziv et al., 2006).

    Within a bucket they are in no order, which is quicker than a heap, and nearly as exact.
    """

    width: float  # m, of a bucket
    last: NDArray[np.int32]  # each bucket's newest entry, or -1
    entries: NDArray[np.int32]  # (at most, 2): a node, and the entry before it in its bucket

    @classmethod
    def empty(cls, spacing: float, nodes: int) -> "_Front":
        buckets = math.ceil(max(ARRIVAL / spacing, _PAST_ANOTHER_EXIT) * _BUCKETS_TO_A_NODE) + 2
        last, entries = np.full(buckets, -1, np.int32), np.empty((5 * nodes, 2), np.int32)
        return cls(spacing / _BUCKETS_TO_A_NODE, last, entries)


@exact_kernel
def _march(
    front: _Front, metres: Lattice, settled: Lattice, cost: Lattice, fits: Lattice, rows: int
) -> None:
    """Spread `metres` from where they are finite, and copy each to `settled` once it is final.

    `fits` is a node's free metres as a share of what the body needs, up to 1. Below that, the march
    only goes on toward the wall. So it passes no narrow gap, and yet each place where the chair
    can be has values all round it.
    """
    added = taken = bucket = 0
    for node in range(len(metres)):
        if metres[node] < math.inf:
            added = _add(front, added, node, int(metres[node] / front.width))
    while taken < added:
        entry = front.last[bucket % len(front.last)]
        if entry < 0:
            bucket += 1
            continue
        node, taken = front.entries[entry, 0], taken + 1
        front.last[bucket % len(front.last)] = front.entries[entry, 1]
        if settled[node] < math.inf:
            continue
        settled[node] = metres[node]
        for step, aside in ((1, rows), (-1, rows), (rows, 1), (-rows, 1)):
            to = node + step
            if settled[to] < math.inf or fits[to] < 0 or fits[to] >= fits[node] < 1:
                continue
            one = settled[to - aside] if fits[to - aside] >= fits[to] else math.inf
            other = settled[to + aside] if fits[to + aside] >= fits[to] else math.inf
            reached = _reached(metres[node], min(one, other), cost[to])
            if reached < metres[to]:
                metres[to] = reached
                added = _add(front, added, to, max(bucket, int(reached / front.width)))


@exact_part
def _add(front: _Front, entry: int, node: int, bucket: int) -> int:
    front.entries[entry, 0], front.entries[entry, 1] = node, front.last[bucket % len(front.last)]
    front.last[bucket % len(front.last)] = entry
    return entry + 1


@exact_part
def _reached(behind: float, beside: float, cost: float) -> float:
    """When a straight front comes to a node, from when it came to two of its neighbours."""
    if abs(behind - beside) >= cost:
        return behind + cost
    return (behind + beside + math.sqrt(2 * cost * cost - (behind - beside) ** 2)) / 2


@exact_kernel
def metres_left(way: Way, x: float, y: float) -> float:
    """How far it is to the exit from a point, or infinity where no way leads."""
    return _slope(way, x, y)[0]


@exact_kernel
def ahead_on(way: Way, x: float, y: float, metres: float) -> tuple[float, float]:
    """Where the way from a point leads in so many metres. It ends at the exit's centre."""
    for _ in range(math.ceil(metres / _STRIDE)):
        left, east, north = _slope(way, x, y)
        steepness = math.sqrt(east * east + north * north)
        if left < _STRIDE or steepness == 0:
            break
        x, y = x - _STRIDE * east / steepness, y - _STRIDE * north / steepness
    return x, y


@exact_kernel
def bearing(way: Way, x: float, y: float) -> float:
    """The heading to take from a point: toward where its way leads a little farther on."""
    to_x, to_y = ahead_on(way, x, y, _LOOK_AHEAD)
    return math.atan2(to_y - y, to_x - x)


@exact_part
def _slope(way: Way, x: float, y: float) -> tuple[float, float, float]:
    """The metres left, between the four nodes round a point, and their rise east and north."""
    across, up = (x - way.left) / way.spacing, (y - way.bottom) / way.spacing
    if not (0 <= across < way.metres.shape[0] - 1 and 0 <= up < way.metres.shape[1] - 1):
        return math.inf, 0.0, 0.0
    column, row = int(across), int(up)
    south_west, south_east = way.metres[column, row], way.metres[column + 1, row]
    north_west, north_east = way.metres[column, row + 1], way.metres[column + 1, row + 1]
    least = min(min(south_west, south_east), min(north_west, north_east))
    if least == math.inf:
        return math.inf, 0.0, 0.0
    most = least + 2 * _PAST_ANOTHER_EXIT * way.spacing  # stands in for a node that has no way
    west, east = min(south_west, most), min(south_east, most)
    west_rise, east_rise = min(north_west, most) - west, min(north_east, most) - east
    west, east = west + (up - row) * west_rise, east + (up - row) * east_rise
    share = across - column
    return west + share * (east - west), east - west, west_rise + share * (east_rise - west_rise)

"""What simulated people know of a room: where they can walk, where they go, and by which ways."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.csgraph import dijkstra

from world.arrays import Ints, Mask
from world.rooms.exits import exits_of
from world.rooms.map_text import FLOOR, HAZARD, WALL
from world.rooms.room import Cell, Room
from world.rooms.rules import Floor

_LEAST_DOORS, _MOST_DOORS, _MOST_PLACES, _OTHER_STOPS = 4, 12, 16, 14
_WIDEST_DOOR = 4.0  # metres
_KEEP_CLEAR = 2.5  # metres round the start and the exits, in which nobody makes a stop
_SHOULDER = 0.2  # metres
_BESIDE_WALL = 1.6  # how much longer a way feels there


class Walkways(NamedTuple):
    """A room's floor of n cells, with a rim of wall round it, and its K spots to walk to.

    The first spots are doors, where people come and go. The others are stops, where they pause.
    """

    number: Ints  # (width + 2, height + 2): each cell's number, or -1 for a wall
    cells: Ints  # (n, 2): where each lies in `number`
    spots: Ints  # (K,): their cells' numbers
    doors: int
    onward: np.ndarray  # (K, n): the next cell on the way to a spot; at the spot, itself
    in_sight: np.ndarray  # (K, n): the farthest cell of that way in plain sight; -1 until asked
    cell: float  # metres


def walkways_of(room: Room) -> Walkways:
    """People keep to the start's region, and off hazards.

    The doors are the exits and any gaps in the map's edge, and far corners if those are too few.
    The stops are the named places, and open floor all over.
    """
    letters, cell = room.letters, room.scale.cell
    free = _walkable(room)
    floor = Floor.of(free)
    ways = _ways(floor, free)
    exits = [_nearest(floor, cells[len(cells) // 2]) for cells in exits_of(room).values()]
    start = _nearest(floor, room.start)

    def walks_from(sources: list[int]) -> np.ndarray:
        return dijkstra(ways, indices=sources, min_only=True)

    def spread(chosen: list[int], count: int, weight: np.ndarray) -> list[int]:
        """So many more cells, each as far from the earlier ones as `weight` lets it be."""
        far, found = walks_from(chosen), list[int]()
        for _ in range(count):
            found.append(int((far * weight).argmax()))
            far = np.minimum(far, walks_from(found[-1:]))
        return found

    clearance = ndimage.distance_transform_cdt(np.pad(free, 1), "chessboard")[1:-1, 1:-1][free]
    doors = (exits + _gaps_in_edge(floor, letters == FLOOR, cell))[:_MOST_DOORS]
    doors += spread([start, *doors], _LEAST_DOORS - len(doors), clearance == 1)
    # A stop is best where there is room to get by.
    room_round = ndimage.uniform_filter(free * 1.0, 2 * round(1 / cell) + 1, mode="constant")[free]
    suits = (room_round.round(6) > 0.6) * (walks_from([start, *doors]) * cell > _KEEP_CLEAR) + 1e-3
    stops = []
    for low, high in list(room.places.values())[:_MOST_PLACES]:
        inside = ((floor.cells >= low) & (floor.cells <= high)).all(axis=1) & (suits > 1)
        off_centre = np.abs(floor.cells - np.add(low, high) / 2).sum(axis=1)
        stops += [int(np.where(inside, off_centre, np.inf).argmin())] if inside.any() else []
    stops += spread([*doors, *stops], _OTHER_STOPS, suits)
    spots = np.array(doors + stops)
    onward = dijkstra(ways, indices=spots, return_predecessors=True)[1].astype(np.int32)
    onward[np.arange(len(spots)), spots] = spots
    number = np.pad(floor.number, 1, constant_values=-1)
    return Walkways(
        number, floor.cells + 1, spots, len(doors), onward, np.full_like(onward, -1), cell
    )


def _walkable(room: Room) -> Mask:
    """The start's region. In fine cells it ends a shoulder's width from the walls."""
    letters, shoulder = room.letters, int(_SHOULDER / room.scale.cell + 1e-9)
    free = (letters != WALL) & (letters != HAZARD)
    roomy = ndimage.minimum_filter(free, 2 * shoulder + 1, mode="nearest")
    floor = Floor.of(free := roomy if roomy.sum() > 1 else free)
    labels, _ = ndimage.label(free)
    return labels == labels[floor.cell(_nearest(floor, room.start))]


def _nearest(floor: Floor, cell: Cell) -> int:
    return int(np.square(floor.cells - cell).sum(axis=1).argmin())


def _gaps_in_edge(floor: Floor, is_plain: Mask, cell: float) -> list[int]:
    """The middle cell of each short run of plain floor along the map's edge."""
    on_edge = is_plain & (floor.number >= 0)
    on_edge[1:-1, 1:-1] = False
    gaps = ndimage.value_indices(ndimage.label(on_edge)[0], ignore_value=0).values()
    runs = [floor.number[gap].tolist() for gap in gaps]
    return [run[len(run) // 2] for run in runs if len(run) * cell <= _WIDEST_DOOR]


def _ways(floor: Floor, free: Mask) -> sparse.csr_array:
    """The length of each move to one of a cell's eight neighbours. None cuts a wall's corner."""
    is_open = ndimage.minimum_filter(free, 3, mode="constant")[free]
    effort = np.where(is_open, 1.0, _BESIDE_WALL)
    sources, ends, lengths = [], [], []
    for dx, dy in ((1, 0), (0, 1), (1, 1), (1, -1)):
        there, *beside = (
            floor.numbers(floor.cells + by) for by in np.array([(dx, dy), (dx, 0), (0, dy)])
        )
        here = np.flatnonzero(np.minimum.reduce([there, *beside]) >= 0)
        sources.append(here)
        ends.append(there[here])
        lengths.append(np.hypot(dx, dy) * (effort[here] + effort[there[here]]) / 2)
    pairs = np.concatenate(sources).astype(np.int32), np.concatenate(ends).astype(np.int32)
    one_way = sparse.csr_array((np.concatenate(lengths), pairs), shape=(len(floor), len(floor)))
    return one_way + one_way.T

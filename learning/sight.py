"""Which vacuums a person takes into account in each cell, and states cut down to those.

So the cost of learning grows with the zones that people meet, and not with the floor times its
vacuums. For someone with no foresight this changes nothing. In a small room all are in sight.
With momentum six times the states are solved, which takes minutes for a hundred vacuums.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from itertools import chain
from typing import NamedTuple

import numpy as np

from learning.features import OF_VACUUM, of_people
from world.arrays import Ints
from world.rooms.room import Room
from world.rooms.rules import Floor, State, rules_of
from world.rooms.states import RoomStates

_NOTICED = len(OF_VACUUM)  # how far a vacuum sways a key with no foresight, through walls too
_FORESEEN = 4  # the walk beyond that from which a person plans for it
# Every vacuum is seen from everywhere while the cells times the zones' cells are at most these.
_SMALL, _SMALL_IF_SOLVABLE, _SOLVABLE = 50_000, 1_000_000, 10**8


class Sight:
    """`windows[v]` lists, in order, the cells from which vacuum v counts. Use `sight_of`."""

    def __init__(self, room: Room):
        self.rules = rules = rules_of(room)
        floor, sizes = rules.floor, [len(zone) for zone in rules.zones]
        small = _SMALL_IF_SOLVABLE if RoomStates(room).count <= _SOLVABLE else _SMALL
        everything, window = np.arange(len(floor)), cache(self._window)
        is_small = len(floor) * sum(sizes) <= small
        self.windows = [everything if is_small else window(zone) for zone in rules.zones]
        cells = np.concatenate([everything[:0], *self.windows])
        vacuums = np.repeat(np.arange(len(sizes)), [len(own) for own in self.windows])
        self._vacuums = vacuums[np.argsort(cells, kind="stable")]
        self._counts = np.bincount(cells, minlength=len(floor))
        self._ends = np.cumsum(self._counts)
        self._zone_cells = np.concatenate([floor.cells[:0], *(zone.cells for zone in rules.zones)])
        self._zone_starts = np.cumsum([0, *sizes])

    def _window(self, zone: Floor) -> Ints:
        """The cells within _NOTICED of a zone's rectangle, and those _FORESEEN steps from them."""
        floor, low, high = self.rules.floor, zone.cells.min(axis=0), zone.cells.max(axis=0)
        box = floor.number[tuple(map(slice, np.maximum(low - _NOTICED, 0), high + _NOTICED + 1))]
        window = box[box >= 0]
        at = floor.cells[window]
        window = window[np.abs(at - np.clip(at, low, high)).sum(axis=1) <= _NOTICED]
        for _ in range(_FORESEEN):
            window = np.unique(floor.moves[:, window])
        return window

    def seen_from(self, cells: Ints) -> tuple[Ints, Ints]:
        """A pair for each vacuum in sight of each cell: an index into `cells`, and the vacuum."""
        counts = self._counts[cells]
        rows = np.arange(len(cells)).repeat(counts)
        shifts = (self._ends[cells] - counts.cumsum())[rows]
        return rows, self._vacuums[np.arange(len(rows)) + shifts]

    def table(self, cells: Ints) -> Ints:
        """The vacuums in sight of each cell, as (K, M) filled up with -1."""
        counts = self._counts[cells]
        table = np.full((len(cells), counts.max()), -1)
        table[np.arange(table.shape[1]) < counts[:, None]] = self.seen_from(cells)[1]
        return table

    def cells_at(self, vacuums: Ints, positions: Ints) -> Ints:
        """The x and y of vacuums, from their numbers in their zones."""
        return self._zone_cells[self._zone_starts[vacuums] + positions]


@lru_cache(maxsize=8)
def sight_of(room: Room) -> Sight:
    return Sight(room)


class VacuumSightings(NamedTuple):
    """The states of a batch that have one vacuum in sight."""

    vacuum: int
    rows: Ints  # in the batch
    cells: Ints  # the wheelchair's, counted in the vacuum's window
    positions: Ints  # the vacuum's, counted in its zone


@dataclass(frozen=True, eq=False)
class StateBatch:
    """K states of one room: the pose of each, P sightings of a vacuum, and how near people are.

    A *pose* is the wheelchair's cell together with the last command, if the human has momentum.
    """

    sight: Sight
    poses: Ints  # (K,): the memory times the floor's cells, plus the cell
    rows: Ints  # (P,): in which state
    vacuums: Ints  # (P,): which vacuum
    at: Ints  # (P, 2): its x and y
    people: np.ndarray | None = None  # (A, K), as `of_people` gives it

    @classmethod
    def of(cls, sight: Sight, momentum: bool, states: Sequence[State]) -> "StateBatch":
        poses = poses_of(sight.rules.floor, momentum, states)
        rows, vacuums = sight.seen_from(poses % len(sight.rules.floor))
        pairs = zip(rows.tolist(), vacuums.tolist(), strict=True)
        at = chain.from_iterable(states[row].vacuums[vacuum] for row, vacuum in pairs)
        cells = np.fromiter(at, np.intp).reshape(-1, 2)
        return cls(sight, poses, rows, vacuums, cells, of_people(sight.rules, states))

    @classmethod
    def listed(cls, sight: Sight, poses: Ints, vacuums: Ints, positions: Ints) -> "StateBatch":
        """From (K, M) tables of vacuums, with -1 for none, and of their numbers in their zones."""
        cells = poses % len(sight.rules.floor)
        in_sight = np.zeros((len(poses), len(sight.windows) + 1), bool)  # the last is for -1
        in_sight[sight.seen_from(cells)] = True
        rows, slots = np.nonzero(np.take_along_axis(in_sight, vacuums, axis=1))
        known = vacuums[rows, slots]
        return cls(sight, poses, rows, known, sight.cells_at(known, positions[rows, slots]))

    @cached_property
    def by_vacuum(self) -> list[VacuumSightings]:
        """The sightings, gathered for each vacuum that has any."""
        rules, order = self.sight.rules, np.argsort(self.vacuums, kind="stable")
        found = []
        for own in np.split(order, np.flatnonzero(np.diff(self.vacuums[order])) + 1):
            if len(own):
                vacuum = self.vacuums.item(own[0])
                rows, positions = self.rows[own], rules.zones[vacuum].numbers(self.at[own])
                within = self.sight.windows[vacuum].searchsorted(
                    self.poses[rows] % len(rules.floor)
                )
                found.append(VacuumSightings(vacuum, rows, within, positions))
        return found


def poses_of(floor: Floor, momentum: bool, states: Sequence[State]) -> Ints:
    """Each state's pose, numbered as in `RoomStates`."""
    number, size = floor.number.item, len(floor) * momentum
    poses = (
        number(cell) + (0 if last is None else size * (last + 1)) for cell, _, last, *_ in states
    )
    return np.fromiter(poses, np.intp, len(states))

"""A model with its vacuums kept apart, which is how a guard reads it.

A `Model` numbers every joint state, so it can answer any question but cannot hold a floor. A
`Ground` holds only the parts: the *spots* that commands lead between, and each vacuum's own walk.
In a room the spots are the cells. In any other model they are the states, and there is no vacuum.
`nearby.py` puts the parts together again, as far as a guard needs.
"""

import hashlib
import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from world.arrays import Floats, Ints, Mask
from world.errors import InputError, suggest
from world.machine.clock import Clock
from world.models.model import Model
from world.models.room_model import require_no_people
from world.rooms.room import Cell, Room
from world.rooms.rules import Floor, rules_of

Situation = tuple[int, tuple[Cell, ...]]  # a spot, and each vacuum's cell


@dataclass(frozen=True, eq=False)
class Mover:
    """One vacuum's walk. Its n *positions* are the cells that it can get to, by d moves.

    The moves are those of its file. Under doubt they are all five, some with odds of 0.
    """

    cells: Ints  # (n, 2): x and y
    numbers: Ints  # (n,): each position's number in the zone
    spots: Ints  # (n,): and on the floor
    to: Ints  # (n, d): the position that each move leads to
    odds: Floats  # (d,)

    @classmethod
    def of(cls, floor: Floor, zone: Floor, odds: Floats, start: Cell, doubted: bool) -> "Mover":
        tried = (odds > 0) | doubted
        moves = zone.moves[tried].T
        numbers = _reached(_graph(moves), zone.index(start))
        cells, to = zone.cells[numbers], np.searchsorted(numbers, moves[numbers])
        return cls(cells, numbers, floor.numbers(cells), to, odds[tried])

    def __len__(self) -> int:
        return len(self.numbers)

    @cached_property
    def position(self) -> dict[Cell, int]:
        """The position of each cell that it can get to."""
        return {(x, y): number for number, (x, y) in enumerate(self.cells.tolist())}

    @cached_property
    def mixes(self) -> bool:
        """Whether its file's moves lead from every position to every other."""
        graph = _graph(self.to[:, self.odds > 0])
        return len(_reached(graph, 0)) == len(_reached(graph.T.tocsr(), 0)) == len(self)

    @cached_property
    def following(self) -> dict[Cell, frozenset[Cell]]:
        """The cells that it can be in a step after each one."""
        cells = list(self.position)
        rows = zip(cells, self.to.tolist(), strict=True)
        return {cell: frozenset(cells[to] for to in row) for cell, row in rows}


def _graph(moves: Ints) -> sparse.csr_array:
    count, width = moves.shape
    starts = np.arange(count + 1, dtype=np.int32) * width
    entries = np.ones(moves.size), moves.ravel().astype(np.int32), starts
    return sparse.csr_array(entries, (count, count))


def _reached(graph: sparse.csr_array, start: int) -> Ints:
    from scipy.sparse.csgraph import breadth_first_order

    return np.sort(breadth_first_order(graph, start, return_predecessors=False)).astype(np.intp)


class Ground(ABC):
    """B spots and A commands. Row a·B + b of `matrix` is where command a leads from spot b.

    The row is empty if the spot has no such command.
    """

    matrix: sparse.csr_array
    start: Situation
    ends: Mask  # (B,): coming here ends the episode before any vacuum moves
    digest: str  # differs between any two models that behave differently
    movers: Sequence[Mover] = ()
    doubt: float = 0.0  # the chance that a vacuum makes any move, in place of its file's

    def __deepcopy__(self, _: dict) -> "Ground":
        return self  # it never changes

    @property
    def spots(self) -> int:
        return self.matrix.shape[1]

    @property
    def width(self) -> int:
        return self.matrix.shape[0] // self.spots

    def landings(self, spot: int, command: int) -> list[int]:
        """The spots that a command can lead to. There is none if the spot has no such command."""
        matrix, row = self.matrix, command * self.spots + spot
        entries = range(matrix.indptr.item(row), matrix.indptr.item(row + 1))
        return [matrix.indices.item(entry) for entry in entries if matrix.data.item(entry) > 0]

    def positions(self, vacuums: Sequence[Cell]) -> list[int]:
        """Each vacuum's position. One that is where it can never be is refused."""
        try:
            return [mover.position[cell] for mover, cell in zip(self.movers, vacuums, strict=True)]
        except KeyError:
            raise InputError(str(self.misplaced(vacuums))) from None

    def misplaced(self, vacuums: Sequence[Cell]) -> str | None:
        """Which vacuum is where it can never be, and the mend. None if there is none."""
        for number, (mover, cell) in enumerate(zip(self.movers, vacuums, strict=True), 1):
            if cell not in mover.position:
                return (
                    f"Vacuum {number} can never be at {list(cell)}. Name the vacuums in the order "
                    "of the room's file, or give this one the `zone` and `moves` that it has."
                )
        return None

    def has_ended(self, situation: Situation) -> bool:
        """Whether a state is a room's crash or arrival."""
        return False

    @abstractmethod
    def commands(self, spot: int) -> Sequence[str]:
        """The names of a spot's commands, in the order of their rows."""

    @abstractmethod
    def spot_name(self, spot: int) -> str: ...

    def surprise(self, before: Situation, command: int, after: Situation) -> str | None:
        """Why a command cannot lead from one state to another, and the mend. None if it can."""
        if after[0] in self.landings(before[0], command):
            return None
        word, here, there = self.commands(before[0])[command], before[0], after[0]
        return (
            f"{word!r} cannot lead from {self.spot_name(here)} to {self.spot_name(there)}. "
            "Execute the decision's command, and call begin() for each episode."
        )


class RoomGround(Ground):
    """A room. With a `doubt`, its vacuums may make any move in their zones."""

    def __init__(self, room: Room, doubt: float = 0.0, clock: Clock | None = None):
        require_no_people(room)
        self.room, self.rules, self.digest = room, rules_of(room), room.fingerprint
        rules, floor, self.doubt = self.rules, self.rules.floor, doubt
        action, move = np.nonzero(rules.heading)
        rows = action[:, None] * len(floor) + np.arange(len(floor))
        chances = np.repeat(rules.heading[action, move], len(floor))
        shape = (len(rules.heading) * len(floor), len(floor))
        self.matrix = sparse.csr_array((chances, (rows.ravel(), floor.moves[move].ravel())), shape)
        self.start = floor.index(room.start), rules.start.vacuums
        self.ends = rules.hazard | rules.target
        self.movers = self._movers(clock or Clock())
        self._words = [action.word for action in room.actions]

    def _movers(self, clock: Clock) -> list[Mover]:
        """Vacuums that walk alike over the same cells share one."""
        rules, movers, latest = self.rules, [], dict[tuple, Mover]()
        for zone, odds, start in zip(rules.zones, rules.odds, rules.start.vacuums, strict=True):
            clock.tick()
            twin = latest.get(kind := (zone, *odds))
            if twin is None or not (twin.mixes and start in twin.position):
                latest[kind] = Mover.of(rules.floor, zone, odds, start, self.doubt > 0)
            movers.append(latest[kind])
        return movers

    def spot_of(self, cell: Cell) -> int:
        """The number of the wheelchair's cell. A wall is refused."""
        if (spot := self.rules.floor.index(cell)) < 0:
            said = f"{self.room.name} has no state with the wheelchair at {list(cell)}."
            raise InputError(f"{said} Count x from the left and y from the bottom, both from 0.")
        return spot

    def commands(self, spot: int) -> Sequence[str]:
        return self._words

    def has_ended(self, situation: Situation) -> bool:
        spot, vacuums = situation
        return bool(self.ends.item(spot)) or self.rules.floor.cell(spot) in vacuums

    def spot_name(self, spot: int) -> str:
        return str(list(self.rules.floor.cell(spot)))

    def surprise(self, before: Situation, command: int, after: Situation) -> str | None:
        if found := super().surprise(before, command, after):
            return found
        if self.has_ended((after[0], before[1])):
            said = f"The episode ended at {self.spot_name(after[0])}, before any vacuum moved."
            return None if after[1] == before[1] else f"{said} Call begin() for the next."
        for number, (mover, was, now) in enumerate(
            zip(self.movers, before[1], after[1], strict=True)
        ):
            if now not in mover.following[was]:
                return _vacuum_surprise(number + 1, was, now)
        return None


def _vacuum_surprise(number: int, was: Cell, now: Cell) -> str:
    did = f"stayed at {list(was)}" if was == now else f"went from {list(was)} to {list(now)}"
    if math.dist(was, now) > 1:
        mend = "Pass the state of every step, with the vacuums in the order of the room's file."
        return f"Vacuum {number} {did}, and a vacuum moves one cell a step. {mend}"
    mend = "Mend its `moves`, or build the guard with --doubt."
    return f"Vacuum {number} {did}, which the room's file does not allow. {mend}"


class MatrixGround(Ground):
    """Any other model, with the names of its states and of each state's actions."""

    def __init__(
        self, matrix: sparse.csr_array, start: int, names: list[str], actions: list[list[str]]
    ):
        self.matrix, self.start, self.names, self.actions = matrix, (start, ()), names, actions
        self.ends = np.zeros(self.spots, dtype=bool)
        digest = hashlib.sha256(ascii([start, names, actions]).encode())
        for array, kind in ((matrix.indptr, "<i8"), (matrix.indices, "<i8"), (matrix.data, "<f8")):
            digest.update(np.ascontiguousarray(array, dtype=kind).data)
        self.digest = digest.hexdigest()

    @classmethod
    def of(cls, model: Model) -> "MatrixGround":
        states = range(model.states)
        names, actions = map(model.state_name, states), map(model.action_names, states)
        return cls(model.explicit().matrix, int(model.initial), list(names), [*map(list, actions)])

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.names)}

    def situation(self, name: str) -> Situation:
        """The state of that name."""
        if name not in self._numbers:
            raise InputError(f"There is no state {name!r}. {suggest(name, self.names[:5000])}")
        return self._numbers[name], ()

    def commands(self, spot: int) -> Sequence[str]:
        return self.actions[spot]

    def spot_name(self, spot: int) -> str:
        return repr(self.names[spot])


def ground_of(source: Room | Model, doubt: float = 0.0, clock: Clock | None = None) -> Ground:
    """The ground of a room, with a doubt about its vacuums, or of any other model."""
    return RoomGround(source, doubt, clock) if isinstance(source, Room) else MatrixGround.of(source)

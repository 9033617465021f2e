"""The rules of a room as move tables. The game, the simulator and the MDP all read these."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache
from itertools import chain
from typing import Literal, NamedTuple

import numpy as np

from world.arrays import Floats, Ints, Mask
from world.errors import InputError
from world.rooms.room import HAZARD, TARGET, WALL, Action, Cell, Rectangle, Room
from world.rooms.seen_people import AGE_DECIMALS, NOBODY, SAME_TIME, People

Outcome = Literal["crash", "target"]

_OFFSETS = [action.offset for action in Action]
_SIDES = {
    Action.UP: (Action.LEFT, Action.RIGHT),
    Action.DOWN: (Action.LEFT, Action.RIGHT),
    Action.LEFT: (Action.UP, Action.DOWN),
    Action.RIGHT: (Action.UP, Action.DOWN),
}


class State(NamedTuple):
    """Where everything is on the grid. The people are not part of its name."""

    cell: Cell
    vacuums: tuple[Cell, ...]
    last: Action | None = None  # the last command executed
    people: People = NOBODY  # everyone in sight, by id, in metres
    met: str | None = None  # the person whom the wheelchair has just crashed into
    # As help is given it, `people` is the latest sighting:
    seen_ago: float = 0.0  # its age, in seconds
    seen_earlier: tuple[tuple[float, People], ...] = ()  # others of the last step, with their ages

    def sightings_since(self, before: "State", step: float) -> list[tuple[float, People]]:
        """Those that are new since the state of `step` seconds ago, in the order of their making.

        Each comes with the seconds since the one before it.
        """
        new, was = [], before.seen_ago + step
        for age, people in (*self.seen_earlier, (self.seen_ago, self.people)):
            if age < was - SAME_TIME or people != before.people:
                new.append((max(SAME_TIME, round(was - age, AGE_DECIMALS)), people))
                was = age
        return new

    @property
    def row(self) -> tuple[int, ...]:
        """x and y of the wheelchair, and then of each vacuum."""
        return (*self.cell, *chain.from_iterable(self.vacuums))

    @property
    def name(self) -> str:
        """`x,y|x,y|...` with the wheelchair first, and then the last command if there is one."""
        name = "|".join(f"{x},{y}" for x, y in (self.cell, *self.vacuums))
        return name if self.last is None else f"{name}|{self.last.word}"


@dataclass(frozen=True, eq=False)
class Floor:
    """The n cells that one mover can be on, numbered by x and then by y.

    Its tables cover only the mover's own rectangle of the map, whose lower left is `corner`.
    """

    cells: Ints  # (n, 2): x and y
    moves: Ints  # (5, n): where each action leads; a blocked move stays
    corner: Cell
    _within: Ints  # the rectangle: each cell's number, or -1
    _map_shape: tuple[int, ...]
    _leads: dict[Cell, tuple[Cell, ...]] = field(default_factory=dict)

    @classmethod
    def of(cls, free: Mask, rectangle: Rectangle | None = None) -> "Floor":
        """The cells of a (width, height) mask, or those of them in a rectangle."""
        (left, bottom), (right, top) = rectangle or ((0, 0), free.shape)
        own = free[left : right + 1, bottom : top + 1]
        x, y = np.nonzero(own)
        here = np.arange(len(x))
        fenced = np.full(np.add(own.shape, 2), -1, dtype=np.intp)
        fenced[x + 1, y + 1] = here
        aimed = np.array([fenced[x + 1 + dx, y + 1 + dy] for dx, dy in _OFFSETS])
        cells, moves = np.column_stack([x + left, y + bottom]), np.where(aimed < 0, here, aimed)
        return cls(cells, moves, (left, bottom), fenced[1:-1, 1:-1].copy(), free.shape)

    @cached_property
    def number(self) -> Ints:
        """Each cell's number, or -1, as large as the map. For zones, `numbers` is far smaller."""
        if self._within.shape == self._map_shape:
            return self._within
        number = np.full(self._map_shape, -1, dtype=np.intp)
        number[tuple(self.cells.T)] = np.arange(len(self))
        return number

    def __len__(self) -> int:
        return len(self.cells)

    def __contains__(self, cell: Cell) -> bool:
        return self.index(cell) >= 0

    def index(self, cell: Cell) -> int:
        """A cell's number, or -1."""
        x, y = cell[0] - self.corner[0], cell[1] - self.corner[1]
        width, height = self._within.shape
        return self._within.item(x, y) if 0 <= x < width and 0 <= y < height else -1

    def numbers(self, cells: Ints) -> Ints:
        """The number, or -1, of each cell in an array of shape (..., 2)."""
        x, y = cells[..., 0] - self.corner[0], cells[..., 1] - self.corner[1]
        width, height = self._within.shape
        inside = (x >= 0) & (x < width) & (y >= 0) & (y < height)
        return np.where(inside, self._within[x * inside, y * inside], -1)

    def cell(self, number: int) -> Cell:
        return self.cells.item(number, 0), self.cells.item(number, 1)

    def moved(self, cell: Cell, action: int) -> Cell:
        """Each answer is made once, so that a long drive's states share their cells."""
        if (leads := self._leads.get(cell)) is None:
            leads = self._leads[cell] = tuple(map(self.cell, self.moves[:, self.index(cell)]))
        return leads[action]

    def walks_from(self, sources: Ints | Sequence[int], closed: Mask | None = None) -> Ints:
        """Steps to each cell from the nearest of the numbered ones, or n where there is no way.

        No walk enters a cell that is `closed`.
        """
        moves = self.moves[: Action.WAIT]
        if closed is not None:
            moves = np.where(closed[moves], np.arange(len(self)), moves)
        far, beside = len(self), moves.T.ravel().tolist()
        steps, frontier = [far] * far, np.asarray(sources).tolist()
        for source in frontier:
            steps[source] = 0
        for here in frontier:
            for there in beside[4 * here : 4 * here + 4]:
                if steps[there] == far:
                    steps[there] = steps[here] + 1
                    frontier.append(there)
        return np.array(steps, dtype=np.intp)


class Rules:
    """Get one from `rules_of`, which builds each room's tables once."""

    def __init__(self, room: Room):
        self.room = room
        letters = room.letters
        self.floor = Floor.of(letters != WALL)
        self.hazard: Mask = letters[letters != WALL] == HAZARD
        self.target: Mask = letters[letters != WALL] == TARGET
        self.targets: Ints = self.floor.cells[self.target]
        # heading[a, m]: the probability that command a makes the wheelchair try move m
        self.heading: Floats = np.eye(len(room.actions), len(Action))
        for action, sides in _SIDES.items():
            self.heading[action, [action, *sides]] = 1 - room.slip, room.slip / 2, room.slip / 2
        cleanable, rectangles = (letters != WALL) & (letters != HAZARD), map(room.zone, room.vacuum)
        zone = cache(lambda rectangle: Floor.of(cleanable, rectangle))
        self.zones: list[Floor] = [zone(rectangle) for rectangle in rectangles]
        self.odds: list[Floats] = [
            np.array(vacuum.moves.by_action) / sum(vacuum.moves.by_action) for vacuum in room.vacuum
        ]
        self.start = State(room.start, tuple(vacuum.start for vacuum in room.vacuum))

    @cached_property
    def distance(self) -> Ints:
        """Steps from each cell to the nearest target, around walls but blind to hazards.

        A walled-in cell gets the number of cells, which is more than any real distance.
        """
        return self.floor.walks_from(np.flatnonzero(self.target))

    def in_place(self, name: str) -> Mask:
        """Which of the floor's cells lie in a named place."""
        low, high = self.room.places[name]
        return np.logical_and.reduce((self.floor.cells >= low) & (self.floor.cells <= high), axis=1)

    def likeliest_tries(self) -> tuple[Ints, Floats]:
        """The three moves that each command can make the wheelchair try, and their odds, (A, 3)."""
        tried = np.argsort(-self.heading, axis=1, kind="stable")[:, :3]
        return tried, np.take_along_axis(self.heading, tried, axis=1)

    def likeliest_moves(self) -> tuple[Ints, Floats]:
        """Each command's three possible landings, (A, cells, 3), and their odds, (A, 3)."""
        tried, odds = self.likeliest_tries()
        return np.ascontiguousarray(self.floor.moves[tried].transpose(0, 2, 1)), odds

    def outcome(self, state: State) -> Outcome | None:
        letter = self.room.at(state.cell)
        if letter == HAZARD or state.cell in state.vacuums or state.met is not None:
            return "crash"
        return "target" if letter == TARGET else None

    def state_named(self, name: str, anywhere: bool = False) -> State:
        """The state that `State.name` spells. One that the room cannot be in is refused.

        With `anywhere`, only the number of its cells has to be right.
        """
        parts = name.replace(" ", "").split("|")
        last = Action.__members__.get(parts[-1].upper())
        try:
            pairs = [part.split(",") for part in parts[: None if last is None else -1]]
            cell, *vacuums = ((int(x), int(y)) for x, y in pairs)
        except ValueError:
            fault: str | None = "that is no list of cells"
        else:
            state = State(cell, tuple(vacuums), last)
            fits = anywhere and len(vacuums) == len(self.zones)
            if fits or not (fault := self.fault_in_state(state)):
                return state
        mend = f"Name the wheelchair's cell and then each vacuum's, as in {self.start.name[:200]}."
        raise InputError(f"{self.room.name} has no state {name[:200]!r}: {fault}. {mend}")

    def landings(self, cell: Cell, command: Action) -> dict[Cell, float]:
        """Where a command can take the wheelchair, with the probabilities."""
        return _spread(self.floor, cell, self.heading[command])

    def vacuum_landings(self, number: int, cell: Cell) -> dict[Cell, float]:
        """Where one vacuum can be after its next move, with the probabilities."""
        return _spread(self.zones[number], cell, self.odds[number])

    def fault_in_state(self, state: State) -> str | None:
        """Why the room can never look like this, or None if it can."""
        if state.cell not in self.floor:
            return f"the wheelchair cannot be at {list(state.cell)}"
        if len(state.vacuums) != len(self.zones):
            return f"the room's number of vacuums is {len(self.zones)}, not {len(state.vacuums)}"
        for number, (zone, cell) in enumerate(zip(self.zones, state.vacuums, strict=True), 1):
            if cell not in zone:
                return f"vacuum {number} cannot be at {list(cell)}"
        return None

    def fault_in_step(
        self, state: State, command: Action, after: State, any_moves: bool = False
    ) -> str | None:
        """Why a command cannot lead from a possible state to `after`, or None if it can.

        With `any_moves` a vacuum may make a move that its odds rule out, as under a habit.
        """
        if command >= len(self.heading):
            return "the room does not allow waiting"
        if self.outcome(state):
            return "the episode has already ended"
        if len(after.vacuums) != len(self.zones):
            return self.fault_in_state(after)
        if after.cell not in self.landings(state.cell, command):
            fault = f"{command.word} cannot lead from {list(state.cell)} to {list(after.cell)}"
            return self.fault_in_state(after) or fault
        ended = self.outcome(State(after.cell, state.vacuums))
        for number, (old, new) in enumerate(zip(state.vacuums, after.vacuums, strict=True)):
            landings = _spread(self.zones[number], old, self.odds[number] + any_moves)
            if not (new == old if ended else new in landings):
                fault = f"vacuum {number + 1} cannot go from {list(old)} to {list(new)}"
                return self.fault_in_state(after) or fault
        return None


@lru_cache(maxsize=32)
def rules_of(room: Room) -> Rules:
    return Rules(room)


def _spread(floor: Floor, cell: Cell, odds: Floats) -> dict[Cell, float]:
    landings: dict[Cell, float] = {}
    for move, chance in enumerate(odds.tolist()):
        if chance > 0:
            landing = floor.moved(cell, move)
            landings[landing] = landings.get(landing, 0.0) + chance
    return landings

"""The chair that steps from cell to cell, one step for each key."""

import operator
from collections.abc import Sequence
from itertools import repeat
from typing import TYPE_CHECKING, Annotated, Any, Literal

import msgspec
import numpy as np

from world.arrays import Floats
from world.chairs.chair import Chair, Fault, Leeway, Move, Ride
from world.chairs.columns import Columns
from world.chairs.grid_check import first_wrong_step
from world.errors import InputError, suggest
from world.rooms.exits import exit_at
from world.rooms.map_text import HAZARD
from world.rooms.room import Action, Room
from world.rooms.rules import Rules, State, rules_of
from world.rooms.seen_people import NOBODY, People

if TYPE_CHECKING:  # movers run on compiled code, and reading a recording needs none
    from world.rooms.movers.interface import Movers, Passing

_ACTIONS = tuple(Action)
_WORDS = tuple(action.word for action in Action)
_BY_WORD = dict(zip(_WORDS, Action, strict=True))
_Coordinate = Annotated[int, msgspec.Meta(ge=-(2**31), le=2**31)]


class GridChair(Chair):
    """Its states are `State`s, and its keys `Action`s. It begins by facing right."""

    written_key = Literal["up", "down", "left", "right", "wait"]
    repeats_state = True

    def __init__(self, room: Room):
        super().__init__(room)
        self.rules, self.step_seconds = rules_of(room), room.scale.step
        self.words = _WORDS[: len(room.actions)]
        self._keys = {name: key for key in room.actions for name in (key, key.word)}
        self._cells = 1 + len(room.vacuum)  # in a state
        size = msgspec.Meta(min_length=self._cells, max_length=self._cells)
        self.written_state = Annotated[tuple[tuple[_Coordinate, _Coordinate], ...], size]

    def __reduce__(self) -> tuple:
        return GridChair, (self.room,)  # its written types cannot be pickled

    def begin(self, movers: "Movers", rng: np.random.Generator, give_way: bool = False) -> Ride:
        return _GridRide(self.rules, movers.begin(rng), rng)

    def state(self, given: Any, people: Any = None) -> State:
        state: State = self.rules.state_named(given) if isinstance(given, str) else given
        return state if people is None else state._replace(people=People.of(people))

    def key(self, given: Any) -> Action:
        known = self._keys.get(given) if isinstance(given, (str, Action)) else None
        return _ACTIONS[key_number(given, self.words)] if known is None else known

    def spoken(self, key: Action) -> str:
        return _WORDS[key]

    def is_held(self, state: State, key: Action, command: Action, after: State) -> bool:
        here, moved = state.cell, self.rules.floor.moved
        stayed, aimed = moved(here, command) == here == after.cell, moved(here, key)
        return stayed and aimed != here and self.room.at(aimed) != HAZARD

    def poses(self, columns: Columns) -> Floats:
        cells, scale = columns.states[:, :2], self.room.scale
        moves = np.vstack([(1, 0), np.diff(cells, axis=0)])
        last_move = np.maximum.accumulate(np.arange(len(moves)) * moves.any(axis=1))
        dx, dy = moves[last_move].T
        return np.column_stack([(cells + 0.5) * scale.cell + scale.origin, np.arctan2(dy, dx)])

    def exit_taken(self, columns: Columns) -> str | None:
        return exit_at(self.room, (columns.states.item(-1, 0), columns.states.item(-1, 1)))

    def states(self, columns: Columns) -> list[State]:
        across, up = columns.states[:, 0::2].T.tolist(), columns.states[:, 1::2].T.tolist()
        chair, *vacuums = map(zip, across, up)
        lasts = [None, *self.keys(columns.commands)]
        people = columns.sightings.people if columns.sightings else repeat(NOBODY)
        others = zip(*vacuums, strict=True) if vacuums else repeat(())
        states = list(map(State, chair, others, lasts, people))
        return [*states[:-1], states[-1]._replace(met=columns.met)] if columns.met else states

    def keys(self, column: np.ndarray) -> list[Action]:
        return [_ACTIONS[number] for number in column.tolist()]

    def write_state(self, state: State) -> Any:
        return state.cell, *state.vacuums

    def write_states(self, rows: np.ndarray) -> list[Any]:
        return list(rows.reshape(len(rows), self._cells, 2).tolist())

    def write_keys(self, column: np.ndarray) -> list[Any]:
        return [_WORDS[number] for number in column.tolist()]

    def read_keys(self, written: Sequence[Any]) -> np.ndarray:
        return np.fromiter(map(_BY_WORD.__getitem__, written), np.intp, len(written))

    def first_fault(self, episodes: Sequence[Columns], leeway: Leeway) -> Fault | None:
        for episode, columns in enumerate(episodes):
            seen = len(columns.sightings.people) if columns.sightings else 0
            if seen != (0 if self.room.movers.has_model else len(columns.states)):
                return Fault(episode, 0, "each step lists `people` if, and only if, there are some")
        if not episodes or (wrong := first_wrong_step(self.rules, episodes, leeway.habit)) is None:
            return None
        return Fault(*wrong, self._why(episodes[wrong[0]], wrong[1], leeway.habit))

    def _why(self, columns: Columns, step: int, any_moves: bool) -> str:
        state, after = self.states(columns)[step : step + 2]
        command = Action(columns.commands[step])
        return (
            ("the room does not allow waiting" if columns.keys[step] >= len(self.words) else None)
            or self.rules.fault_in_state(state)
            or self.rules.fault_in_step(state, command, after, any_moves)
            or "the outcome is not the room's"
        )


def key_number(key: str | int, words: Sequence[str]) -> int:
    """A key's position among the words of a state's commands. It may be given by that number."""
    if isinstance(key, str):
        for spelling in (key, key.strip().lower()):
            if spelling in words:
                return words.index(spelling)
    elif hasattr(key, "__index__") and 0 <= (number := operator.index(key)) < len(words):
        return number
    raise InputError(f"There is no key {key!r} here. {suggest(str(key), words)}")


class _GridRide(Ride):
    def __init__(self, rules: Rules, passing: "Passing", rng: np.random.Generator):
        # Compiled code is slow to load, and reading a recording needs none.
        from world.machine.draws import draw
        from world.rooms.grid_contact import GridContacts

        self._rules, self._passing, self._movers_rng, self._draw = rules, passing, rng, draw
        self._scale, self.moment = rules.room.scale, passing.moment
        self.state = rules.start._replace(people=passing.people)
        start = self._scale.centre(self.state.cell)
        self._contacts = GridContacts(start, passing.people, self._scale.step)

    @property
    def seen(self) -> State:
        return self._passing.as_seen(self.state)

    def people_soon(self) -> People:
        return self._passing.soon

    def step(self, command: Action, rng: np.random.Generator) -> Move:
        rules, passing, here = self._rules, self._passing, self.state.cell
        tried = self._draw(rules.heading[command], rng)
        cell = rules.floor.moved(here, tried)
        bumped = cell == here and tried != Action.WAIT
        passing.step(cell, self._movers_rng)
        if passing.people is NOBODY:
            self.state = State(cell, passing.vacuums, command)
            return Move(self.state, rules.outcome(self.state), bumped)
        met, *others = self._contacts.step(self._scale.centre(cell), passing.people)
        self.state = State(cell, (), command, passing.people, met)
        return Move(self.state, rules.outcome(self.state), bumped, *others)  # type: ignore[arg-type]

"""Following an episode in a room with a protocol's or a guard's memory."""

import numpy as np

from world.errors import InputError
from world.models.automaton import Automaton, Status
from world.rooms.room import Action, Room
from world.rooms.rules import State, rules_of


def labels_at(room: Room, state: State) -> list[str]:
    outcome = rules_of(room).outcome(state)
    return [*room.places_at(state.cell), *([outcome, "done"] if outcome else [])]


class Progress:
    """One episode. Without an automaton the memory stays 0, and there is no status.

    A protocol's arrays have the column `memory * S + s` for the room's state number s.
    """

    def __init__(self, automaton: Automaton | None, room: Room, start: State | None = None):
        self._automaton, self._room, self.memory = automaton, room, 0
        self.begin_in(start or rules_of(room).start)

    def begin_in(self, start: State) -> None:
        self.memory = 0
        self._read(start, {})

    @property
    def status(self) -> Status | None:
        """The steps left and the errand to do. Once the episode is over, how it turned out."""
        if self._automaton is None:
            return None
        if "done" not in self._labels:
            return self._automaton.statuses[self.memory]
        return self._automaton.statuses[self._automaton.at_rest(self.memory, self._labels)]

    def advance(self, state: State, command: Action, after: State) -> None:
        paid = {}
        if self._automaton and self._automaton.costs:
            rules = rules_of(self._room)
            cell = rules.floor.number[state.cell]
            blocked = rules.floor.moves[:, cell] == cell
            blocked[Action.WAIT] = False
            paid = {
                "steps": 1.0,
                "bumps": round(float(np.dot(rules.heading[command], blocked)), 12),
            }
        self._read(after, paid)

    def _read(self, state: State, paid: dict[str, float]) -> None:
        if self._automaton:
            self._labels = labels_at(self._room, state)
            try:
                self.memory = self._automaton.step(self.memory, self._labels, paid)
            except KeyError:
                name = self._room.name
                raise InputError(f"This help's memory was not made for {name}.") from None

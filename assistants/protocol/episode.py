"""One episode under a protocol: each key is kept or replaced at random, as its arrays say."""

import copy
from collections.abc import Callable

import numpy as np

from assistants.interface import AssistedEpisode, Display, Facts, Reply, as_action, as_state
from assistants.progress import Progress
from assistants.protocol.arbitration import Arbitration
from world.arrays import Floats
from world.machine.draws import draw
from world.rooms.room import Action
from world.rooms.rules import State
from world.rooms.states import RoomStates

# A protocol's key odds, confidence and rule in one column, which is a state with a memory
Column = Callable[[int], tuple[Floats, float, Arbitration]]


class ProtocolEpisode(AssistedEpisode):
    def __init__(
        self, column: Column, space: RoomStates, progress: Progress, rng: np.random.Generator
    ):
        self._column, self._space, self._progress, self._rng = column, space, progress, rng
        self._room = space.rules.room
        self._last: tuple[State, Action] | None = None  # the last step's state and command

    def __deepcopy__(self, memo: dict) -> "ProtocolEpisode":
        twin = copy.copy(self)
        twin._rng = copy.deepcopy(self._rng, memo)
        return twin

    def _arrive(self, state: State | str) -> tuple[State, Progress, int]:
        """The state with the last command in it, the memory there, and their column."""
        state, progress = as_state(self._room, state), copy.copy(self._progress)
        if self._last:
            last = self._last[1] if state.last is None else state.last
            state = State(state.cell, state.vacuums, last)
            progress.advance(*self._last, state)
        else:
            progress.begin_in(state)
        return state, progress, progress.memory * self._space.count + self._space.index(state)

    def decide(self, state: State | str, key: str | int) -> Reply:
        command = pressed = as_action(self._room, key)
        state, self._progress, column = self._arrive(state)
        expected, confidence, rule = self._column(column)
        if self._rng.random() >= rule.keep[pressed]:
            command = Action(draw(rule.instead, self._rng))
        self._last = state, command
        self._last_facts = Facts(confidence, float(expected @ rule.keep), tuple(expected.tolist()))
        return Reply(command.word)

    def display(self, state: State) -> Display:
        """The trust is for someone who drives as the protocol's human does."""
        expected, _, rule = self._column(self._arrive(state)[2])
        return Display(trust=float(expected @ rule.keep))

"""Help that is written once, for n rounds, and so serves both a live drive and a fleet."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar, Self

import numpy as np

from assistants.inferring import facts_of_goals
from assistants.interface import AssistedEpisode, Facts, Reply, RoomAssistant
from assistants.stick.belief import StickBelief
from assistants.stick.causes import cause_in_words
from assistants.stick.watch import FleetWatch, LiveWatch, Outlook
from world.arrays import Floats
from world.chairs.fleet import Fleet
from world.chairs.stick import Stick, as_chair_state, as_stick
from world.chairs.terrain import figures_in
from world.rooms.chair_figures import POWERED
from world.rooms.room import Room
from world.rooms.seen_people import People


class Rule(ABC):
    """How the sticks of n rounds become commands.

    Attributes
    ----------
    notes : n values of the last tick, for a field of `Facts`, or for "cause" as the guard's are
    belief : over the exits, if it keeps one
    """

    notes: Mapping[str, np.ndarray]
    belief: StickBelief | None = None

    def restart(self, k: int, rng: np.random.Generator) -> None:
        """Begin round k."""
        if self.belief:
            self.belief.restart(k)

    @abstractmethod
    def commands(self, outlook: Outlook, sticks: Floats) -> Floats:
        """Take a tick. Both the sticks and the commands are (n, 2)."""


class StickAssistant(RoomAssistant):
    """A kind of help for the powered chair that is given by a `Rule`."""

    chairs: ClassVar[tuple[str, ...]] = (POWERED,)

    @abstractmethod
    def rule(self, rounds: int) -> Rule: ...

    def begin(
        self, rng: np.random.Generator | None = None, *, strict: bool = True
    ) -> AssistedEpisode:
        return RuleEpisode(self.room, self.rule(1), rng)

    def steering(self, fleet: Fleet) -> "_Steering":
        return _Steering(fleet, self.rule(len(fleet)))


class RuleEpisode(AssistedEpisode):
    """One round. Call `decide` once in every tick."""

    def __init__(self, room: Room, rule: Rule, rng: np.random.Generator | None):
        self.room, self.rule, self._facts = room, rule, Facts()
        self.watch = LiveWatch(figures_in(room).tick)
        rule.restart(0, np.random.default_rng(rng))

    def __deepcopy__(self, memo: dict) -> Self:
        twin = copy.copy(self)
        twin.rule, twin.watch = copy.deepcopy(self.rule, memo), copy.copy(self.watch)
        return twin

    def decide(self, state: Any, key: Any) -> Reply:
        state, sticks = as_chair_state(state), np.array([as_stick(key)])
        command = self.rule.commands(self.watch.look(state), sticks)[0]
        notes = {name: values.item() for name, values in self.rule.notes.items()}
        self._facts = facts_of(self.room, notes, People.of(state.people))
        return Reply(Stick(*command.tolist()))

    @property
    def goals(self) -> dict[str, float] | None:
        return self.rule.belief.goals if self.rule.belief else None

    def facts(self) -> Facts:
        return self._facts._replace(own={**self._facts.own, **facts_of_goals(self.goals or {})})


def facts_of(room: Room, notes: dict[str, Any], people: People) -> Facts:
    cause = cause_in_words(room, notes.pop("cause"), people.ids) if "cause" in notes else None
    return Facts(**notes, own={"cause": cause} if cause else {})


class _Steering:
    def __init__(self, fleet: Fleet, rule: Rule):
        self._fleet, self._rule, self._watch = fleet, rule, FleetWatch(len(fleet))

    def restart(self, k: int, rng: np.random.Generator) -> None:
        self._watch.restart(k)
        self._rule.restart(k, rng)

    def __call__(self, sticks: Floats) -> Floats:
        return self._rule.commands(self._watch.look(self._fleet), sticks)

    @property
    def notes(self) -> Mapping[str, np.ndarray]:
        return self._rule.notes

"""What `slow-down` and `stop` share: help that lets a share of the stick through, on either chair.

On the grid a key is a full stick in its direction, for a chair that starts and stops at once. As
it cannot go slowly, it moves at that share of the steps, and else waits.
"""

import math
from abc import abstractmethod
from collections.abc import Mapping
from copy import copy
from typing import Any, Self

import numpy as np

from assistants.interface import AssistedEpisode, Facts, Reply, as_action, as_state
from assistants.stick.causes import NO_CAUSE
from assistants.stick.rule import Rule, StickAssistant, facts_of
from assistants.stick.watch import LiveWatch, Outlook
from world.arrays import Floats, Ints
from world.chairs.stick import ChairState
from world.errors import InputError
from world.rooms.chair_figures import GRID, POWERED, Dynamics
from world.rooms.contact import USUAL_CAPSULE
from world.rooms.room import Action, Room
from world.rooms.seen_people import People

_TICKS_A_STEP = 10  # in which a step on the grid is followed
_AT_ONCE = 1e9  # m/s² and rad/s²


class Slowing(StickAssistant):
    """A kind of help that only finds the share.

    Attributes
    ----------
    chair : the figures by which to foresee its way
    committed : the ticks for which a command lasts, before another can take effect
    """

    chairs = (GRID, POWERED)

    def __init__(self, room: Room, **options: Any):
        super().__init__(room, **options)
        if room.chair:
            self.chair = room.chair.dynamics
            self.committed = self.chair.lag + 1
        elif room.wait:
            speed, tick = room.scale.cell / room.scale.step, room.scale.step / _TICKS_A_STEP
            self.chair = Dynamics(
                *USUAL_CAPSULE, speed, speed, 0.0, _AT_ONCE, _AT_ONCE, _AT_ONCE, tick, 0
            )
            self.committed = _TICKS_A_STEP
        else:
            raise InputError(f"{self.kind} holds the chair, and in {room.name} it cannot wait.")

    @abstractmethod
    def find_shares(self, outlook: Outlook, sticks: Floats, shares: Floats, causes: Ints) -> None:
        """Lower each round's share from 1 where that is needed, and say for whom or what."""

    def rule(self, rounds: int) -> "_Scaling":
        return _Scaling(self)

    def begin(
        self, rng: np.random.Generator | None = None, *, strict: bool = True
    ) -> AssistedEpisode:
        return super().begin(rng) if self.room.chair else _OnTheGrid(self)


class _Scaling(Rule):
    def __init__(self, assistant: Slowing):
        self._assistant = assistant

    def commands(self, outlook: Outlook, sticks: Floats) -> Floats:
        shares, causes = np.ones(len(sticks)), np.full(len(sticks), NO_CAUSE)
        self._assistant.find_shares(outlook, sticks, shares, causes)
        self.notes = {"cause": causes}
        return sticks * shares[:, None]


class _OnTheGrid(AssistedEpisode):
    def __init__(self, assistant: Slowing):
        self._room, self._rule, self._facts = assistant.room, assistant.rule(1), Facts()
        self._watch, self._earned = LiveWatch(assistant.room.scale.step), 0.0

    def __deepcopy__(self, _: dict) -> Self:
        twin = copy(self)
        twin._watch = copy(self._watch)
        return twin

    def decide(self, state: Any, key: Any, people: Mapping | None = None) -> Reply:
        room, centre = self._room, self._room.scale.centre
        now, action = as_state(room, state, people), as_action(room, key)
        seen = now.people or People.of(dict(enumerate(map(centre, now.vacuums))))
        heading = math.atan2(*action.offset[::-1])
        chair = ChairState(*centre(now.cell), heading, people=seen, seen_ago=now.seen_ago)
        outlook = self._watch.look(chair)
        stick = np.array([[float(action != Action.WAIT), 0.0]])
        share = self._rule.commands(outlook, stick).item(0)
        self._earned = self._earned + share if 0 < share < 1 else share
        if action == Action.WAIT or self._earned >= 1:
            self._earned, self._facts = self._earned % 1, Facts()
            return Reply(action.word)
        self._facts = facts_of(room, {"cause": self._rule.notes["cause"].item()}, seen)
        return Reply(Action.WAIT.word)

    def facts(self) -> Facts:
        return self._facts

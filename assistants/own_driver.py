"""A user's own class as a simulated driver, with `begin(rng)` and `steer(state)`."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from assistants.loading import OwnClass, from_anywhere, load_class
from assistants.steering import Hand, SteeringHuman
from assistants.users_code import call, command_in, require_method
from world.chairs.kinds import chair_of
from world.rooms.room import Room


class OwnDriver(SteeringHuman):
    """From "FILE.py:Class", "module:Class", the class itself or an object of it."""

    source = "simulated"

    def __init__(self, given: Any):
        if isinstance(given, str):
            own, given = load_class(given, "driver"), from_anywhere(given)
        else:
            own = OwnClass.of(given if inspect.isclass(given) else type(given))
        self._given, self._make = given, own.make
        self.name, self.source_digest = own.name.rpartition(":")[2], own.source_digest
        self._who = f"the driver {own.name}"

    def __reduce__(self) -> tuple:
        return OwnDriver, (self._given,), {"goal": self.goal}

    def seated(self, room: Room) -> "_OwnSeated":
        made = self._given
        if isinstance(made, str) or inspect.isclass(made):
            takes_room = bool(inspect.signature(self._make).parameters)
            made = call(self._who, self._make, *[room] * takes_room)
        require_method(self._who, made, "begin", "begin(self, rng)")
        return _OwnSeated(made, room, self._who)


class _OwnSeated:
    def __init__(self, made: Any, room: Room, who: str):
        self._made, self._chair, self._who = made, chair_of(room), who
        self._takes_goal = "goal" in inspect.signature(made.begin).parameters

    def begin(self, rng: np.random.Generator, goal: str | None = None) -> Hand:
        told = {"goal": goal} if self._takes_goal else {}
        hand = call(self._who, self._made.begin, rng, **told)
        hand = self._made if hand is None else hand
        require_method(self._who, hand, "steer", "steer(self, state)")
        self._steer: Callable[[Any], Any] = hand.steer
        return self

    def steer(self, state: Any) -> Any:
        return command_in(self._chair, call(self._who, self._steer, state), self._who, self._steer)

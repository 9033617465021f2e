"""The classical shield, a baseline: it forbids each command whose risk is above a fixed level.

A command's risk is how much it lowers the best chance of arriving, as for the guard. But a shield
has no memory, so risks below the level add up over a long episode, and a level that is safe
for everyone is very strict on a slippery floor. See Alshiekh and others, arxiv.org/abs/1708.08611.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from assistants.interface import (
    Assistant,
    AssistedEpisode,
    Facts,
    RoomAssistant,
    as_action,
    as_state,
)
from world.errors import InputError
from world.rooms.room import Room
from world.rooms.rules import State

_DIGITS = 10  # of a risk, so that rounding does not tell equal ones apart


class ShieldReply(NamedTuple):
    command: str
    risk: float  # of the key


class Shield(RoomAssistant):
    """In place of a forbidden key it takes the allowed command that gets nearest to an exit.

    Parameters
    ----------
    build_guard : gives a guard of the room, whose quotes are the risks
    risk : the highest risk that is allowed. At 0 the best chance of arriving is never given up
    """

    kind = "shield"

    def __init__(self, room: Room, build_guard: Callable[[], Assistant], risk: float):
        if not room.movers.has_model:
            raise InputError(
                f"The shield needs a finite model, and {room.name} has people. Use --safety."
            )
        if not isinstance(risk, int | float) or not 0 <= risk <= 1:
            raise InputError(f"The shield's risk is {risk!r}. Use a number from 0 to 1.")
        super().__init__(room, risk=risk)
        self.level = float(risk)
        self._quotes: Any = build_guard().begin()
        self.risks = lru_cache(2**16)(self._risks)

    def _risks(self, state: State) -> list[float]:
        """Each command's risk, as a guard that begins in this state would quote it."""
        quoted = (self._quotes.preview(state, key.word) for key in self.room.actions)
        return [round(quote.risk, _DIGITS) for quote in quoted]

    def begin(self, rng: np.random.Generator | None = None, *, strict: bool = True) -> "_Episode":
        return _Episode(self)


class _Episode(AssistedEpisode):
    def __init__(self, shield: Shield):
        self._shield = shield

    def decide(self, state: State | str, key: str | int) -> ShieldReply:
        shield, rules = self._shield, self._shield.rules
        state, command = as_state(shield.room, state), as_action(shield.room, key)
        risks = shield.risks(State(state.cell, state.vacuums))
        self._last_facts = Facts(risk=(risk := risks[command]))
        if risk > (level := max(shield.level, min(risks))):
            away = rules.distance[rules.floor.moves[:, rules.floor.index(state.cell)]]
            allowed = (other for other in shield.room.actions if risks[other] <= level)
            command = min(allowed, key=lambda other: away[other] + risks[other])
        return ShieldReply(command.word, risk)

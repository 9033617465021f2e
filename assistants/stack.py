"""Any assistant with a guard behind it, so that the guard's promise holds for the two together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from assistants.description import AssistantRecord, Description
from assistants.interface import Assistant, AssistedEpisode, Display, Facts, HasCommand
from world.errors import InputError
from world.rooms.room import Room


@dataclass(frozen=True, eq=False)
class Stack(Assistant):
    """The guard takes the first assistant's command as its key.

    Its promise holds for any keys, and so whatever the first assistant makes of the person's.
    """

    first: Assistant
    guard: Assistant

    def __post_init__(self) -> None:
        if not self.guard.description.holds_for_any_keys:
            raise InputError(
                "Only a guard can stand behind an assistant, as no other promise holds for any "
                "keys. Give --safety, or a guard's file as --protocol."
            )

    def begin(
        self, rng: np.random.Generator | None = None, *, strict: bool = True
    ) -> AssistedEpisode:
        return _StackEpisode(self.first.begin(rng, strict=strict), self.guard.begin(strict=strict))

    def for_room(self, room: Room) -> Assistant:
        return Stack(self.first.for_room(room), self.guard.for_room(room))

    def in_real_time(self) -> Assistant:
        return Stack(self.first.in_real_time(), self.guard)

    def without_users_code(self) -> Assistant:
        return self if self.first.without_users_code() else self.guard

    @property
    def record(self) -> AssistantRecord:
        return self.first.record

    @property
    def description(self) -> Description:
        return behind(self.record, self.guard.description)

    def header_fields(self) -> dict[str, Any]:
        return self.guard.header_fields() | {"assistant": self.record}


def behind(first: AssistantRecord, guard: Description) -> Description:
    """Behind another assistant a guard's promise stands, but not what it expected of a driver."""
    return replace(guard, kind=first.name, success=None, steps=None, overrides=None)


class _StackEpisode(AssistedEpisode):
    def __init__(self, first: AssistedEpisode, guard: AssistedEpisode):
        self._first, self._guard = first, guard
        self._proposed: Any = ""

    def decide(self, state: Any, key: Any) -> HasCommand:
        return self._guard.decide(state, self._pass_on(self._first.decide(state, key)))

    def decide_unpressed(self, state: Any, key: Any) -> HasCommand:
        proposed = self._pass_on(self._first.decide_unpressed(state, key))
        return self._guard.decide_unpressed(state, proposed)

    def go_on(self, state: Any) -> HasCommand:
        return self._guard.decide_unpressed(state, self._pass_on(self._first.go_on(state)))

    def _pass_on(self, answer: HasCommand) -> Any:
        if goals := self._first.goals:
            self._guard.take_goals(goals)
        self._proposed = answer.command
        return answer.command

    def open_keys(self, state: Any, keys: Sequence[str]) -> tuple[bool, ...]:
        return self._guard.open_keys(state, keys)

    def next_key(self, state: Any) -> str | None:
        return self._first.next_key(state)

    @property
    def covered(self) -> bool:  # type: ignore[override]
        return self._guard.covered

    @property
    def goals(self) -> dict[str, float] | None:
        return self._first.goals or self._guard.goals

    def take_goals(self, goals: Mapping[str, float]) -> None:
        self._guard.take_goals(goals)

    def keep_no_one_waiting(self) -> None:
        self._first.keep_no_one_waiting()

    def facts(self) -> Facts:
        """The guard's, beside the first assistant's own and the command that it `proposed`."""
        first, guard, proposed = self._first.facts(), self._guard.facts(), self._proposed
        own = {f"own_{name}" if name in _TAKEN else name: fact for name, fact in first.own.items()}
        if isinstance(proposed, str):
            own["proposed"] = proposed
        else:
            own["proposed_forward"], own["proposed_left"] = map(float, proposed)
            guard = guard._replace(confidence=first.confidence)
        return guard._replace(own={**own, **guard.own}, late=first.late)

    def display(self, state: Any) -> Display:
        first = self._first.display(state)
        return self._guard.display(state)._replace(asking=first.asking, ways_to=first.ways_to)


# The names of facts that the guard's side may record.
_TAKEN = ("proposed", "proposed_forward", "proposed_left", "cause", "covered")

"""A user's own class as an assistant, on either chair."""

import copy
import dataclasses
import json
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from assistants.awaited import Awaited
from assistants.description import AssistantRecord
from assistants.interface import (
    NO_FACTS,
    Assistant,
    AssistedEpisode,
    Fact,
    Facts,
    HasCommand,
    Positions,
    Reply,
    require_same_room,
)
from assistants.timed import Timed
from assistants.users_code import (
    UsersCodeError,
    call,
    command_in,
    require_method,
    shown,
    written_at,
)
from world.chairs.kinds import chair_of
from world.rooms.room import Room

MAX_FACTS, MAX_FACT_LENGTH = 64, 1000


class OwnAssistant(Assistant):
    """Wraps an object with `begin(rng)`. It promises nothing, whatever it says of itself."""

    def __init__(self, made: Any, room: Room, record: AssistantRecord):
        self.made, self.room, self._record = made, room, record
        self._who = f"the assistant {record.name}"
        require_method(self._who, made, "begin", "begin(self, rng)")

    @property
    def record(self) -> AssistantRecord:
        return self._record

    def for_room(self, room: Room) -> Assistant:
        require_same_room(self._record.name, self.room, room)
        return self

    def in_real_time(self) -> Assistant:
        return Timed(self, self.room.chair.tick) if self.room.chair else Awaited(self)

    def without_users_code(self) -> None:
        return None

    def begin(
        self, rng: np.random.Generator | None = None, *, strict: bool = True
    ) -> AssistedEpisode:
        """It gets a random stream of its own, so it can neither move nor foresee the room's."""
        who, own_rng = self._who, np.random.default_rng(rng).spawn(1)[0]
        episode = call(who, self.made.begin, own_rng)
        if not callable(getattr(episode, "decide", None)):
            raise UsersCodeError(
                f"`begin` of {who} returned {shown(episode)}. Return something "
                "with decide(self, state, key), such as self.",
                *written_at(self.made.begin),
            )
        return _OwnEpisode(episode, self.room, who)


class _OwnEpisode(AssistedEpisode):
    """Only `decide` is needed. `preview`, `goals`, `next_key` and `go_on` are used if there."""

    def __init__(self, episode: Any, room: Room, who: str):
        self._episode, self._chair, self._who = episode, chair_of(room), who
        self._facts = NO_FACTS

    def __deepcopy__(self, memo: dict) -> "_OwnEpisode":
        room = memo[id(self._chair.room)] = self._chair.room
        return _OwnEpisode(call(self._who, copy.deepcopy, self._episode, memo), room, self._who)

    def decide(self, state: Any, key: Any, people: Positions | None = None) -> HasCommand:
        reply, self._facts = self._ask(self._episode.decide, self._chair.state(state, people), key)
        return reply

    def preview(self, state: Any, key: Any, people: Positions | None = None) -> HasCommand:
        state = self._chair.state(state, people)
        if preview := getattr(self._episode, "preview", None):
            return self._ask(preview, state, key)[0]
        return super().preview(state, key)

    def next_key(self, state: Any) -> str | None:
        if not (self._chair.words and (next_key := getattr(self._episode, "next_key", None))):
            return None
        key = call(self._who, next_key, self._chair.state(state))
        return None if key is None else str(command_in(self._chair, key, self._who, next_key))

    def go_on(self, state: Any) -> HasCommand:
        if not (go_on := getattr(self._episode, "go_on", None)):
            return super().go_on(state)
        reply, self._facts = self._ask(go_on, self._chair.state(state))
        return reply

    def facts(self) -> Facts:
        return Facts(own=self._facts)

    @property
    def goals(self) -> dict[str, float] | None:
        """An attribute of that name may be anything of the user's, so only a belief is taken."""
        goals = call(self._who, getattr, self._episode, "goals", None)
        if isinstance(goals, Mapping) and all(
            isinstance(chance, float | int) and 0 <= chance <= 1 for chance in goals.values()
        ):
            return {str(name): float(chance) for name, chance in goals.items()}
        return None

    def _ask(
        self, method: Callable[..., Any], state: Any, *key: Any
    ) -> tuple[Reply, Mapping[str, Fact]]:
        chair, who = self._chair, self._who
        answer = call(who, method, state, *(chair.spoken(chair.key(one)) for one in key))
        command = call(who, getattr, answer, "command", answer)
        reply = Reply(command_in(chair, command, who, method))
        return reply, NO_FACTS if command is answer else call(who, _facts_of, answer)


def _facts_of(answer: Any) -> dict[str, Fact]:
    """An answer's other fields, and the entries of its `facts` if that is a dict."""
    if dataclasses.is_dataclass(answer):
        fields = {field.name: getattr(answer, field.name) for field in dataclasses.fields(answer)}
    elif isinstance(answer, tuple):
        fields = dict(zip(getattr(answer, "_fields", ()), answer, strict=False))
    else:
        fields = dict(getattr(answer, "__dict__", {}))
    if isinstance(facts := getattr(answer, "facts", None), Mapping):
        fields.pop("facts", None)
        fields |= facts
    kept = {
        _text(str(name))[:64]: _as_fact(value)
        for name, value in fields.items()
        if value is not None and name != "command" and not str(name).startswith("_")
    }
    if len(kept) > MAX_FACTS:
        raise ValueError(f"a step has {len(kept)} facts, and the limit is {MAX_FACTS}")
    return kept


def _as_fact(value: Any) -> Fact:
    """A number or a truth stays one. Anything else becomes text."""
    value = as_json(value)
    if isinstance(value, int | float):
        return value
    return (value if isinstance(value, str) else json.dumps(value))[:MAX_FACT_LENGTH]


def as_json(value: Any) -> Any:
    """A value as a recording can hold it. What JSON has no form for becomes text."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {_text(str(name)): as_json(entry) for name, entry in value.items()}
    if isinstance(value, list | tuple):
        return [as_json(entry) for entry in value]
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, int) and abs(value) <= 2**53:
        return int(value)
    if isinstance(value, float) and math.isfinite(value):
        return float(value)
    return _text(str(value))


def _text(text: str) -> str:
    """Without the stray halves of characters that UTF-8 cannot hold."""
    return text.encode("utf-8", "replace").decode()

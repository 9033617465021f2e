"""A user's own class as an assistant. Whatever it does wrong is reported with its file and line."""

import copy
import dataclasses
import inspect
import json
import math
import traceback
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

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
    as_action,
    as_state,
    require_same_room,
)
from world.errors import InputError
from world.rooms.room import Room
from world.rooms.rules import State

MAX_FACTS, MAX_FACT_LENGTH = 64, 1000


class AssistantError(InputError):
    """A user's assistant raised an error, or answered nonsense."""


def failure(name: str, error: BaseException, file: Path | str | None) -> AssistantError:
    """A user's error, at the last line of `file` that ran, or else where it was raised."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if file and Path(frame.filename) == Path(file)]
    where: tuple[Path | str | None, int | None] = (file, None)
    if isinstance(error, SyntaxError) and error.filename:
        where = error.filename, error.lineno
    elif own or len(frames) > 1:
        where = (own or frames)[-1].filename, (own or frames)[-1].lineno
    said = error.msg if isinstance(error, SyntaxError) else str(error)[:500]
    cause = f"{type(error).__name__}: {said}" if said else type(error).__name__
    in_package = isinstance(error, ImportError) and "relative import" in said
    mend = " Name it by its module, as in lab.methods:Cautious." * in_package
    return AssistantError(f"the assistant {name} raised {cause.rstrip('.')}.{mend}", *where)


def call(name: str, function: Callable[..., Any], /, *arguments: Any, **options: Any) -> Any:
    """Run a user's function. Not even `sys.exit` in it ends the program without a message."""
    try:
        return function(*arguments, **options)
    except (Exception, SystemExit) as error:
        file, line = written_at(function)
        if error.__traceback__ and error.__traceback__.tb_next is None:  # it was never entered
            message = f"the assistant {name} cannot be called as it is written: {error}."
            raise AssistantError(message, file, line) from error
        raise failure(name, error, file) from error


def written_at(code: Any) -> tuple[str | None, int | None]:
    """The file and line where a function or a class is written, as far as Python knows."""
    function = code.__init__ if inspect.isclass(code) else code
    compiled = getattr(inspect.unwrap(function), "__code__", None)
    if compiled and compiled.co_filename != "<string>":  # as a dataclass's `__init__` has
        return compiled.co_filename, compiled.co_firstlineno
    try:
        return inspect.getfile(code), inspect.getsourcelines(code)[1]
    except (OSError, TypeError):
        return None, None


class OwnAssistant(Assistant):
    """Wraps an object with `begin(rng)`. It promises nothing, whatever it says of itself."""

    def __init__(self, made: Any, room: Room, record: AssistantRecord):
        self.made, self.room, self._record = made, room, record
        _require_method(record.name, made, "begin", "begin(self, rng)")

    @property
    def record(self) -> AssistantRecord:
        return self._record

    def for_room(self, room: Room) -> Assistant:
        require_same_room(self._record.name, self.room, room)
        return self

    def begin(
        self, rng: np.random.Generator | None = None, *, strict: bool = True
    ) -> AssistedEpisode:
        """It gets a random stream of its own, so it can neither move nor foresee the room's."""
        name, own_rng = self._record.name, np.random.default_rng(rng).spawn(1)[0]
        episode = call(name, self.made.begin, own_rng)
        if not callable(getattr(episode, "decide", None)):
            raise AssistantError(
                f"`begin` of the assistant {name} returned {_shown(episode)}. Return something "
                "with decide(self, state, key), such as self.",
                *written_at(self.made.begin),
            )
        return _OwnEpisode(episode, self.room, name)


def _require_method(name: str, made: Any, method: str, example: str) -> None:
    if not callable(getattr(made, method, None)):
        message = f"{name} is no assistant, as it has no `{method}`. Give it {example}."
        raise AssistantError(message, *written_at(type(made)))


class _OwnEpisode(AssistedEpisode):
    """Only `decide` is needed. `preview`, `goals`, `next_key` and `go_on` are used if there."""

    def __init__(self, episode: Any, room: Room, name: str):
        self._episode, self._room, self._name = episode, room, name
        self._words = [action.word for action in room.actions]
        self._facts = NO_FACTS

    def __deepcopy__(self, memo: dict) -> "_OwnEpisode":
        memo[id(self._room)] = self._room
        episode = call(self._name, copy.deepcopy, self._episode, memo)
        return _OwnEpisode(episode, self._room, self._name)

    def decide(
        self, state: State | str, key: str | int, people: Positions | None = None
    ) -> HasCommand:
        state = as_state(self._room, state, people)
        reply, self._facts = self._ask(self._episode.decide, state, key)
        return reply

    def preview(
        self, state: State | str, key: str | int, people: Positions | None = None
    ) -> HasCommand:
        state = as_state(self._room, state, people)
        if preview := getattr(self._episode, "preview", None):
            return self._ask(preview, state, key)[0]
        return super().preview(state, key)

    def next_key(self, state: State | str) -> str | None:
        if not (next_key := getattr(self._episode, "next_key", None)):
            return None
        key = call(self._name, next_key, as_state(self._room, state))
        return None if key is None else self._command(key, next_key)

    def go_on(self, state: State | str) -> HasCommand:
        if not (go_on := getattr(self._episode, "go_on", None)):
            return super().go_on(state)
        reply, self._facts = self._ask(go_on, state)
        return reply

    def facts(self) -> Facts:
        return Facts(own=self._facts)

    @property
    def goals(self) -> dict[str, float] | None:
        """An attribute of that name may be anything of the user's, so only a belief is taken."""
        goals = call(self._name, getattr, self._episode, "goals", None)
        if isinstance(goals, Mapping) and all(
            isinstance(chance, float | int) and 0 <= chance <= 1 for chance in goals.values()
        ):
            return {str(name): float(chance) for name, chance in goals.items()}
        return None

    def _ask(
        self, method: Callable[..., Any], state: State | str, *key: str | int
    ) -> tuple[Reply, Mapping[str, Fact]]:
        words = [as_action(self._room, one).word for one in key]
        answer = call(self._name, method, as_state(self._room, state), *words)
        if isinstance(answer, str):
            return Reply(self._command(answer, method)), NO_FACTS
        command = call(self._name, getattr, answer, "command", answer)
        return Reply(self._command(command, method)), call(self._name, _facts_of, answer)

    def _command(self, answer: Any, method: Callable[..., Any]) -> str:
        if isinstance(answer, str) and (word := answer.strip().lower()) in self._words:
            return word
        waits = isinstance(answer, str) and answer.strip().lower() == "wait"
        reason = f", but {self._room.name} does not allow waiting" if waits else ""
        raise AssistantError(
            f"the assistant {self._name} answered {_shown(answer)}{reason}. Return one of "
            f"{', '.join(map(repr, self._words))}, or something with such a `.command`.",
            *written_at(method),
        )


def _shown(value: Any) -> str:
    try:
        return f"{value!r:.80}"
    except Exception:
        return f"a {type(value).__name__}"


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

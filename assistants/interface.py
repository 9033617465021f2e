"""The one interface of all help. Whatever drives, shows or analyses an episode knows only this."""

import copy
import hashlib
import inspect
import typing
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import numpy as np

from assistants.description import AssistantRecord, Description
from world.chairs.kinds import chair_of
from world.errors import InputError
from world.rooms.chair_figures import GRID, POWERED
from world.rooms.room import Action, Room
from world.rooms.rules import State, rules_of

Positions = Mapping[Any, Sequence[float]]  # each person's x and y in metres, by id
Fact = bool | int | float | str
NO_FACTS: Mapping[str, Fact] = {}  # shared by all steps that have none


class HasCommand(typing.Protocol):
    """An answer to a key."""

    @property
    def command(self) -> Any: ...


class Reply(NamedTuple):
    """The plainest answer to a key."""

    command: Any  # a word, or on the powered chair a stick


class Facts(NamedTuple):
    """What an assistant says about the step that it has just decided. All of it is recorded."""

    confidence: float | None = None  # the weight of the person in a blend, b(s)
    trust: float | None = None  # how likely a key was to be kept
    expected: tuple[float, ...] | None = None  # the key probabilities that it assumed
    risk: float | None = None  # of the key
    allowance: float | None = None  # what was left after the command
    own: Mapping[str, Fact] = NO_FACTS  # anything else, by name
    late: bool = False  # it had no answer within the tick, and so the chair brakes or stands


class Display(NamedTuple):
    """What a screen may show before the next key."""

    trust: float | None = None  # how likely that key is to be kept
    allowance: float | None = None  # the risk that may still be taken
    danger: tuple[float, ...] | None = None  # each key's chance of a crash, if rules cannot tell
    asking: tuple[str, ...] = ()  # the keys that it has stopped to ask about, likeliest first
    ways_to: tuple[tuple[str, ...], ...] = ()  # for each of those, the exits that it leads to
    way: np.ndarray | None = None  # (n, 3), the poses through which a powered chair plans to go
    cause: str | None = None  # whom or what it last slowed for, as in the fact of that name


class NoAnswerYet(Exception):
    """Help is still thinking, and nothing has changed. Make the same call again."""


class AssistedEpisode(ABC):
    """One episode with an assistant. Call `decide` once a step, and execute its command.

    Only `decide` has to be written. On the grid a state is a `State` or its name, and a key is a
    word. On the powered chair they are a `ChairState` and a stick.

    Attributes
    ----------
    covered : False once something has happened that the promise does not allow for
    """

    covered: bool = True
    _last_facts = Facts()  # which `decide` may replace

    @abstractmethod
    def decide(self, state: Any, key: Any) -> HasCommand:
        """Take a step: the answer to a key, whose `.command` is to be executed."""

    def preview(self, state: Any, key: Any) -> HasCommand:
        """The answer that `decide` would give, with no step taken."""
        return copy.deepcopy(self).decide(state, key)

    def open_keys(self, state: Any, keys: Sequence[str]) -> tuple[bool, ...]:
        """Whether each key would be executed as it is, for a screen to mark the open moves."""
        return tuple(self.preview(state, key).command == key for key in keys)

    def facts(self) -> Facts:
        """What to record about the last step."""
        return self._last_facts

    def display(self, state: Any) -> Display:
        """What a screen may show in a state. Asking changes nothing."""
        return Display()

    @property
    def goals(self) -> dict[str, float] | None:
        """Each exit's probability of being the person's goal, if the assistant infers that."""
        return None

    def next_key(self, state: Any) -> str | None:
        """The key that the chair would go on with by itself, or None if it waits for a press."""
        return None

    def go_on(self, state: Any) -> HasCommand:
        """Take the step of `next_key`, with no press."""
        return self.decide_unpressed(state, self.next_key(state))

    def decide_unpressed(self, state: Any, key: Any) -> HasCommand:
        """As `decide`, for a key that nobody pressed just now, and so tells nothing of the goal."""
        return self.decide(state, key)

    def take_goals(self, goals: Mapping[str, float]) -> None:  # noqa: B027
        """Hear another assistant's belief over the exits. No promise may depend on it."""

    def keep_no_one_waiting(self) -> None:  # noqa: B027
        """From now on, a user's code that takes long raises `NoAnswerYet` in place of blocking."""


class Assistant(ABC):
    """Help for a driver: it answers each key with the command to execute.

    A protocol, a guard and whatever `sharewheel.assistant` makes are assistants. A class of your
    own need not derive from this one. It needs `__init__(room, **options)`, and `begin(rng)`,
    which returns something with `decide(state, key)`.

    Examples
    --------
    >>> guard = sharewheel.guard("ward", safety=0.7).protocol
    >>> isinstance(guard, sharewheel.Assistant), guard.description.promise.chance
    (True, 0.7)
    >>> guard.begin().decide("0,0|4,1", "up").command
    'up'
    """

    @abstractmethod
    def begin(
        self, rng: np.random.Generator | None = None, *, strict: bool = True
    ) -> AssistedEpisode:
        """Start an episode.

        Parameters
        ----------
        rng : the source of its random draws, if it makes any
        strict : whether a state that cannot follow is refused. If not, the episode goes on as
            safely as it can, and its `covered` turns false
        """

    def for_room(self, room: Room) -> "Assistant":
        """This help, ready to drive in a room. One that it was not made for is refused."""
        return self

    def in_real_time(self) -> "Assistant":
        """This help for one live drive, in which no call may take longer than a tick."""
        return self

    def without_users_code(self) -> "Assistant | None":
        """The part of it that is ours, which may be tried out with nobody noticing."""
        return self

    @property
    def record(self) -> AssistantRecord:
        """Its name, its options and the digest of its source."""
        return AssistantRecord(name=type(self).__name__, source_digest=source_digest(type(self)))

    @property
    def description(self) -> Description:
        """Its kind, what it promises and what it expects."""
        return Description(self.record.name)

    def header_fields(self) -> dict[str, Any]:
        """What a recording's header stores of it, and makes the same `description` from."""
        return {"assistant": self.record}

    def __deepcopy__(self, _: dict) -> "Assistant":
        return self  # an assistant never changes, so copies of an episode share it


class RoomAssistant(Assistant):
    """A built-in kind of help that is made for one room, with options that are recorded."""

    kind: ClassVar[str]  # its name in the registry
    chairs: ClassVar[tuple[str, ...]] = (GRID,)  # that it can drive

    def __init__(self, room: Room, **options: Any):
        if (POWERED if room.chair else GRID) not in self.chairs:
            mend = "Leave out --chair." if room.chair else "Add --chair powered."
            raise InputError(f"The assistant {self.kind} is for the {self.chairs[0]} chair. {mend}")
        self.room, self.rules, self.options = room, rules_of(room), options

    def for_room(self, room: Room) -> Assistant:
        require_same_room(self.kind, self.room, room)
        return self

    @property
    def record(self) -> AssistantRecord:
        digest = source_digest(type(self))
        return AssistantRecord(name=self.kind, options=self.options, source_digest=digest)


def require_same_room(kind: str, made_for: Room, room: Room) -> None:
    if made_for.fingerprint != room.fingerprint:
        raise InputError(
            f"The assistant {kind} was made for {made_for.name!r}, and not for {room.name!r} as "
            "it is now. Make one for this room and its chair."
        )


def as_state(room: Room, state: State | str, people: Positions | None = None) -> State:
    """A state, which may be given by its name, with the people beside it."""
    checked: State = chair_of(room).state(state, people)
    return checked


def as_action(room: Room, key: str | int) -> Action:
    """A key of a room, given as a word or by number."""
    return Action(chair_of(room).key(key))


def source_digest(defined: type) -> str | None:
    """SHA-256 of the file that defines a class, or None if there is no such file."""
    try:
        return hashlib.sha256(Path(inspect.getfile(defined)).read_bytes()).hexdigest()
    except (OSError, TypeError):
        return None

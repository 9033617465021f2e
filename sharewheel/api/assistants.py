"""Making help by name: the built-in kinds, a user's own class, and a guard behind it."""

import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from assistants.description import AssistantRecord
from assistants.interface import Assistant
from assistants.loading import OwnClass, load_class
from assistants.own import OwnAssistant, as_json
from assistants.shield import Shield
from assistants.stored import load_protocol
from assistants.users_code import call
from sharewheel.api.inputs import HumanLike, RoomLike, as_room, load_human
from world.errors import InputError, suggest
from world.rooms.chair_figures import ChairLike
from world.rooms.room import Room


def _shield(room: Room, risk: float = 0.0) -> Shield:
    from sharewheel.api.guarding import require_guard  # the solver is slow to load

    return Shield(room, lambda: require_guard(room, 0.0, storm=False, episodes=1), risk)


def _blend(
    room: Room, human: HumanLike | None = None, mix: str = "mean", least: float = 0.0
) -> Assistant:
    from assistants.blend import Blend, Person
    from learning.stick.human import StickHuman

    if human is None or room.chair is None:
        return Blend(room, Person(), mix, least)
    if not isinstance(human, str | Path | StickHuman) or not isinstance(
        learned := load_human(human), StickHuman
    ):
        raise InputError("The option human takes a file that `learn` made on the powered chair.")
    return Blend(room, Person(learned.file.delay, learned.file.wobble), mix, least)


# A new kind of help is one file, and one line here. Most are slow to import, and so only named.
_PACKAGE = Assistant.__module__.rpartition(".")[0]
BUILT_IN: dict[str, str] = {
    "shield": f"{__name__}:_shield",
    "predictive": f"{_PACKAGE}.predictive:Predictive",
    "hindsight": f"{_PACKAGE}.hindsight:Hindsight",
    "keep-going": f"{_PACKAGE}.keep_going:KeepGoing",
    "slow-down": f"{_PACKAGE}.slow_down:SlowDown",
    "blend": f"{__name__}:_blend",
    "stop": f"{_PACKAGE}.stop:Stop",
}

AssistantLike = Any  # a name, a class, or an object with `begin`


def assistant(
    name: AssistantLike, room: RoomLike, *, chair: ChairLike = None, **options: Any
) -> Assistant:
    """Make an assistant for a room.

    Parameters
    ----------
    name : a built-in kind ("slow-down", "stop", "blend", "keep-going", "shield", "predictive" or
        "hindsight"), your own class as "FILE.py:Class" or "module:Class", or that class itself.
        Naming a file or a module runs it. An object of your class, and a protocol or a guard or
        its `.npz` file, are taken too
    room : a bundled name, a room file or a `Room`
    chair : "powered" or a chair file, for an assistant of the powered chair
    options : passed on to the class, and recorded

    Returns
    -------
    An `Assistant`, for `simulate(assistant=...)` or for a simulator of your own.

    Examples
    --------
    >>> episode = sharewheel.assistant("shield", "ward", risk=0.01).begin()
    >>> episode.decide("0,0|4,1", "up").command
    'up'
    """
    return assistant_for(name, as_room(room, chair), options)


def assistant_for(name: AssistantLike, where: Room, options: Mapping[str, Any]) -> Assistant:
    """As `assistant`, where an option may have any name."""
    if isinstance(name, str | Path):
        text = str(name).strip()
        if text.lower().endswith(".npz"):
            return _already_made(load_protocol(text), where, options)
        if kind := built_in_named(text):
            return _built_in(kind, where, options)
        return _own(load_class(text), where, options)
    if inspect.isclass(name) and f"{name.__module__}:{name.__name__}" in BUILT_IN.values():
        return _built_in(vars(name)["kind"], where, options)
    if inspect.isclass(name) or (callable(name) and not hasattr(name, "begin")):
        return _own(OwnClass.of(name), where, options)
    return _already_made(name, where, options)


def built_in_named(name: str) -> str | None:
    """The built-in kind of that name, or None if the name is that of a user's class.

    A name of neither form is refused. No code is run.
    """
    kind = name.strip().lower().replace("_", "-")
    if kind in BUILT_IN:
        return kind
    home, _, attribute = name.rpartition(":")
    if home.strip() and attribute.strip().isidentifier():
        return None
    if kind.endswith(".py"):
        raise InputError(f"Name the class in the file too, as in {name.strip()}:Cautious.")
    guard = " The guard is --safety, and a protocol is --protocol." * (
        kind in ("guard", "protocol")
    )
    raise InputError(
        f"There is no assistant {name!r}. {suggest(kind, BUILT_IN)} "
        f"A class of your own is named as in mine.py:Cautious.{guard}"
    )


def _built_in(kind: str, room: Room, options: Mapping[str, Any]) -> Assistant:
    make: Callable[..., Assistant] = resolve_name(BUILT_IN[kind])
    known = list(inspect.signature(make).parameters)[1:]
    if unknown := [option for option in options if option not in known]:
        raise InputError(f"{kind} has no option {unknown[0]!r}. {suggest(unknown[0], known)}")
    return make(room, **options)


def _own(own: OwnClass, room: Room, options: Mapping[str, Any]) -> Assistant:
    record = AssistantRecord(
        name=own.name, options=as_json(options), source_digest=own.source_digest
    )
    return OwnAssistant(call(f"the assistant {own.name}", own.make, room, **options), room, record)


def _already_made(made: Any, room: Room, options: Mapping[str, Any]) -> Assistant:
    """Only our own classes are taken at their word. A user's is wrapped, even if it derives."""
    if options:
        raise InputError("This assistant is already made, and so takes no options. Give its class.")
    ours = {module.partition(".")[0] for module in (__name__, Assistant.__module__)}
    if isinstance(made, Assistant) and type(made).__module__.partition(".")[0] in ours:
        return made.for_room(room)
    own, kept = OwnClass.of(type(made)), getattr(made, "options", None)
    recorded = as_json(kept) if isinstance(kept, Mapping) else {}
    record = AssistantRecord(name=own.name, options=recorded, source_digest=own.source_digest)
    return OwnAssistant(made, room, record)

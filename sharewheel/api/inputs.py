"""Turning names, paths and arrays into models, humans and protocols."""

from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from assistants.human import Human
from assistants.interface import Assistant
from assistants.own_driver import OwnDriver
from assistants.stored import load_protocol
from assistants.strategy_tables import ArrayHuman, TableHuman
from driving import recording_file
from driving.recording import Recording
from learning.drivers import driver
from learning.weighted import HumanFile, WeightedHuman
from world.errors import InputError, suggest
from world.files.documents import read_document
from world.machine.clock import Clock
from world.models.mdp_file import load_mdp
from world.models.model import Constants, Model, assignments
from world.models.room_model import RoomModel
from world.rooms.chair_figures import ChairLike, load_chair
from world.rooms.exits import goal_named
from world.rooms.room import Room, load_room

RoomLike = Room | str | Path
ModelLike = Model | RoomLike
HumanLike = Human | np.ndarray | str | Path
Goals = str | Sequence[str] | None
ProtocolLike = Assistant | str | Path
RecordingsLike = Iterable[Recording | str | Path] | Recording | str | Path

_ROOM_SUFFIXES = (".toml", ".txt")
_STORM_SUFFIXES = (".nm", ".pm", ".prism", ".jani", ".drn")


def load_model(source: ModelLike, constants: Constants = None, momentum: bool = False) -> Model:
    """Read a room or an MDP as a model that can be solved.

    Parameters
    ----------
    source : a room, a `.json` MDP, or a PRISM, JANI or DRN file
    constants : the values of a PRISM or JANI file's open constants, as a dict or as "K=2,N=3"
    momentum : make a room's states also hold the last command executed

    Returns
    -------
    A `Model`, which `verify` and `synthesize` accept in place of its source.

    Examples
    --------
    >>> sharewheel.load_model("ward").states
    680
    """
    return build_model(source, constants, momentum, Clock())


def build_model(
    source: ModelLike,
    constants: Constants,
    momentum: bool,
    clock: Clock,
    others: Collection[str] = (),
) -> Model:
    """`others` are the constants of a property file, which the model need not have."""
    suffix = Path(source).suffix.lower() if isinstance(source, str | Path) else ""
    if suffix not in _STORM_SUFFIXES[:-1] and (extra := assignments(constants).keys() - others):
        mend = suggest(min(extra), others) if others else "Leave out --const."
        raise InputError(f"Only PRISM and JANI models and property files have constants. {mend}")
    if isinstance(source, RoomModel) and momentum and not source.momentum:
        return RoomModel(source.room, momentum)
    if isinstance(source, Model):
        return source
    if room := room_in(source):
        return RoomModel(room, momentum)
    if suffix == ".json":
        return load_mdp(Path(str(source)))
    if suffix in _STORM_SUFFIXES:
        from synthesis.storm.reading import load_storm_model

        return load_storm_model(Path(str(source)), constants, clock, others)
    known = ", ".join((*_ROOM_SUFFIXES, ".json", *_STORM_SUFFIXES))
    raise InputError(f"this is no kind of model. Use one of: {known}.", str(source))


def load_human(source: HumanLike) -> Human:
    """Read a model of a person.

    Parameters
    ----------
    source : a `.json` file that `learn` wrote, a strategy table, a (states, actions) array, or a
        simulated driver: "uniform", "hasty", "careful", "tired" or "direct:BETA" on the grid, and
        "steady", "shaky" or "late" on the powered chair

    Returns
    -------
    A `Human`. Every function that takes one also takes its source.

    Examples
    --------
    >>> to_the_kitchen = sharewheel.load_human("careful").for_goal("kitchen")
    >>> sharewheel.simulate("home", to_the_kitchen, 10, seed=1).episodes
    10
    """
    if isinstance(source, Human):
        return source
    if not isinstance(source, str | Path):
        return ArrayHuman(source)
    if _names_a_class(source):
        raise InputError(
            f"This needs a finite model of a person, and the class {source} can only be simulated. "
            "Simulate it with --out, and `learn` from that."
        )
    path = Path(source)
    if path.suffix.lower() != ".json":
        return driver(str(source))
    document = read_document(path)
    entries = document.data if isinstance(document.data, dict) else {}
    if "sharewheel-stick" in entries.values():
        from learning.stick.human import StickFile, StickHuman  # compiled code is slow to load

        return StickHuman(document.parse(StickFile))
    with_text = {key.strip().lower() for key, value in entries.items() if isinstance(value, str)}
    if with_text & {"format", "source"}:
        return WeightedHuman(document.parse(HumanFile))
    return TableHuman(document)


def only_goal(goal: Goals) -> str | None:
    """The goal of a job that needs one strategy of the human."""
    if len(names := names_in(goal)) > 1:
        raise InputError("This needs one strategy of the human, so give one --goal at a time.")
    return names[0] if names else None


def heading_for(human: HumanLike, goal: str | None, model: ModelLike) -> Human:
    """The human, on the way to that exit of the room if one is named."""
    if goal is None:
        return load_human(human)
    if (room := room_in(model)) is None:
        raise InputError("A goal is an exit of a room, and this model is none. Leave out --goal.")
    return load_human(human).for_goal(goal_named(room, goal))


def load_driver(source: Any) -> Human:
    """A human, or a user's own driver. Naming a class runs its file: never pass stored data."""
    is_own = hasattr(source, "begin") and not isinstance(source, Human)
    if is_own or _names_a_class(source):
        return OwnDriver(source if is_own else str(source))
    if str(source).strip().lower().endswith(".py"):
        raise InputError(f"Name the class in the file too, as in {source}:Hurried.")
    return load_human(source)


def _names_a_class(source: Any) -> bool:
    home, _, name = str(source).rpartition(":") if isinstance(source, str | Path) else ("", "", "")
    return name.strip().isidentifier() and home.strip().lower() not in ("", "direct")


def load_recordings(sources: RecordingsLike) -> list[Recording]:
    """Read recordings, each once.

    Parameters
    ----------
    sources : files, folders that hold them at any depth, or `Recording`s

    Returns
    -------
    A list of `Recording`s: one for each sitting, with its `header` and its `episodes`.

    Notes
    -----
    A file has a header, and then a line of JSON for each step, event or answer. Its fields are:

    - The setting: `room`, with its `chair`; `seed`, `participant`, `condition`, `site`, `block`,
      `enrolled`; `habit`, `tracks`, `give_way`, `crash_rule`; for real drives `imported_log` and
      `mapless`.
    - The help: `protocol` or `guard` (their terms) with `protocol_digest`; `assistant` with its
      `name`, `options` and `source_digest`; `auto_wait`.
    - An episode's first step: `started`, `goal`, `people_before`, and the `moment` of the tracks.
    - Each step: `episode`, `step`, `before`, `key`, `command`, `after`, `outcome`; whom it `met`,
      `bumped`, other `contacts` begun, `in_the_way`, and the `clearance` in metres.
    - The input: `device`, `reaction` and a browser's `round_trip` in seconds; `automatic` if nobody
      pressed.
    - Its help: `confidence`, `trust`, `expected`, `risk`, `allowance`, `late`, and any other
      `facts`.
    - A new sighting: `people`, by id in metres, and their `seen_ago` at the step's end.

    A field that is 0, false or unknown is left out. On the grid a state is the cells of the
    wheelchair and the vacuums. On the powered chair a step is a tick, a state is `[x, y, heading,
    speed, turn]`, a key is `[forward, left]`, and only the first step has `before`.

    Examples
    --------
    >>> run = sharewheel.simulate("ward", "hasty", 3, seed=1, out="rounds")
    >>> len(sharewheel.load_recordings("rounds")[0].episodes)
    3
    """
    given = [sources] if isinstance(sources, Recording | str | Path) else list(sources)
    paths = [source for source in given if not isinstance(source, Recording)]
    loaded = [source for source in given if isinstance(source, Recording)]
    return loaded + recording_file.load_recordings(paths)


def as_room(source: RoomLike, chair: ChairLike = None) -> Room:
    """The room, with the `chair` in it if one is named."""
    room = source if isinstance(source, Room) else load_room(source)
    return room if chair is None else room.with_chair(load_chair(chair))


def room_in(model: ModelLike) -> Room | None:
    """The room that a model is or names, or None for any other kind of model."""
    if isinstance(model, Model):
        return model.room if isinstance(model, RoomModel) else None
    is_room = isinstance(model, Room) or Path(model).suffix.lower() in ("", *_ROOM_SUFFIXES)
    return as_room(model) if is_room else None


def in_chair(model: ModelLike, chair: ChairLike) -> ModelLike:
    """A model as it is, or with a `chair` named, the room that it must then be."""
    if chair is None or (load_chair(chair) is None and not isinstance(model, Room)):
        return model
    source = model.room if isinstance(model, RoomModel) else model
    if isinstance(source, Model):
        raise InputError(f"A --chair drives in a room, and {source.name} is no room.")
    return as_room(source, chair)


def as_protocol(source: ProtocolLike | None) -> Assistant | None:
    return load_protocol(source) if isinstance(source, str | Path) else source


def names_in(given: str | Iterable[str] | None) -> list[str]:
    """One name, several or none, as a list."""
    return [given] if isinstance(given, str) else list(given or ())


def require_share(name: str, value: float) -> float:
    if not 0 <= value <= 1:
        raise InputError(f"The {name} is {value:g}. Use a number from 0 to 1.")
    return float(value)

"""The `goal` of `verify`, `synthesize` and `export_model`: which exit the human heads for."""

from collections.abc import Sequence
from pathlib import Path

from assistants.human import Human
from sharewheel.api.inputs import HumanLike, ModelLike, as_room, load_human
from world.errors import InputError
from world.models.model import Model
from world.models.room_model import RoomModel
from world.rooms.exits import goal_named

Goals = str | Sequence[str] | None


def goals_listed(goal: Goals) -> list[str]:
    return [goal] if isinstance(goal, str) else list(goal or ())


def only_goal(goal: Goals) -> str | None:
    """The goal of a job that needs one strategy of the human."""
    if len(names := goals_listed(goal)) > 1:
        raise InputError("This needs one strategy of the human, so give one --goal at a time.")
    return names[0] if names else None


def heading_for(human: HumanLike, goal: str | None, model: ModelLike) -> Human:
    """The human, on the way to that exit of the room if one is named."""
    if goal is None:
        return load_human(human)
    room = model.room if isinstance(model, RoomModel) else model
    is_file = isinstance(room, str | Path) and Path(room).suffix.lower() not in (
        "",
        ".toml",
        ".txt",
    )
    if is_file or isinstance(room, Model):
        raise InputError("A goal is an exit of a room, and this model is none. Leave out --goal.")
    return load_human(human).for_goal(goal_named(as_room(room), goal))

"""The `goal` of `verify`, `synthesize` and `export_model`: which exit the human heads for."""

from collections.abc import Sequence

from assistants.human import Human
from sharewheel.api.inputs import HumanLike, ModelLike, load_human, names_in, room_in
from world.errors import InputError
from world.rooms.exits import goal_named

Goals = str | Sequence[str] | None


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

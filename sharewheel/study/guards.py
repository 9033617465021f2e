"""A study's guards. They are kept in its folder, so that everyone there gets the same ones."""

from collections.abc import Iterator
from pathlib import Path

from assistants.description import Description
from assistants.interface import Assistant
from assistants.stored import load_protocol, save_protocol
from sharewheel.api.guarding import require_guard
from sharewheel.study.conditions import FEWEST_OVERRIDES, GuardChoice, PlanCondition
from world.errors import InputError, log
from world.files.storage import file_name
from world.rooms.room import Room

_BUILT_ANEW = (
    "This study began among the people of %s with %s, whose safety did not hold. It goes on with "
    "a guard that is built anew, and with the new rule for a crash. Its report keeps the rounds "
    "from before apart."
)


def kept_guard(choice: GuardChoice, room: Room, folder: Path) -> Assistant:
    """The guard from the study's `folder`. If it is not there yet, it is built and saved.

    One among people that no longer drives stays as a record, and a new one is kept beside it.
    """
    path = folder / _file_name(choice, room)
    if path.exists() and getattr(load_protocol(path).terms, "outdated", None):
        log.warning(_BUILT_ANEW, room.name, path.name)
        path = path.with_stem(f"{path.stem}-anew")
    if not path.exists():
        save_protocol(require_guard(room, **choice._asdict(), storm=False), path)
    guard = load_protocol(path)
    try:
        if _is_chosen(guard.description, choice):
            return guard.for_room(room)
    except InputError:  # it is another room's
        pass
    raise InputError("this is not the plan's guard. Delete it, and it is built again.", path)


def cautions(guard: Assistant, condition: PlanCondition) -> Iterator[str]:
    """What a researcher should know of a condition's guard before someone drives with it."""
    terms = guard.header_fields()["guard"]
    if long_waits := getattr(terms, "wait_warning", None):
        mend = "" if condition.auto_wait else " With auto_wait = true a wait costs one press."
        yield long_waits + mend
    if not getattr(terms, "confirmed", True):
        yield f"The evidence of the people in {terms.model} is too thin to confirm this safety."


def _is_chosen(guard: Description, choice: GuardChoice) -> bool:
    return (
        guard.promise is not None
        and guard.promise.any_keys
        and guard.promise.chance in (choice.safety, 1)  # where only walls can be met, none is
        and guard.doubt == choice.doubt
        and guard.objective in (None, choice.objective)  # among people there is no choice
    )


def _file_name(choice: GuardChoice, room: Room) -> str:
    """A guard of the one kind that studies of version 2 had keeps the name that it has there."""
    parts = ["guard", file_name(room.name), room.fingerprint[:8], repr(choice.safety)]
    if choice.objective != FEWEST_OVERRIDES:
        parts.append(choice.objective)
    if choice.doubt:
        parts.append(f"doubt-{choice.doubt!r}")
    return "-".join(parts) + ".npz"

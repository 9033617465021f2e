"""Playing a drive's next episodes in compiled rounds, where its driver and its help allow that."""

from itertools import tee
from typing import Any

from assistants.stack import Stack
from driving.drive import Drive
from driving.powered.rounds import AT_ONCE, play
from world.chairs.fleet import Fleet


def can_play_in_bulk(drive: Drive, seated: Any) -> bool:
    """Whether the driver has `hands`, and each help a `steering`, for a whole fleet."""
    steers = all(hasattr(one, "steering") for one in _helps(drive))
    return drive.room.chair is not None and hasattr(seated, "hands") and steers and not drive.steps


def play_in_bulk(drive: Drive, seated: Any, count: int, longest: int) -> None:
    """Add so many episodes to the drive. They are those that it would give tick by tick."""
    fleet = Fleet(drive.room, drive.movers, min(count, AT_ONCE), drive.header.give_way)
    helps = [one.steering(fleet) for one in _helps(drive)]
    rounds = [drive.round(ahead) for ahead in range(count)]
    episodes, moments = tee(play(fleet, seated.hands(len(fleet)), helps, rounds, longest))
    is_recorded = drive.room.movers.is_recorded
    drive.add((one[0] for one in episodes), (one[1] if is_recorded else None for one in moments))


def _helps(drive: Drive) -> list[Any]:
    helper = drive.assistant
    if isinstance(helper, Stack):
        return [helper.first, helper.guard]
    return [helper] if helper else []

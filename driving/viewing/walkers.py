"""People in a scene, each on the straight line that the rule for a crash has them walk."""

import zlib

from driving.view import Mark, Walker
from world.rooms.seen_people import People

LOOKS = 8  # the pictures person-0 and onward


def is_robot(name: str) -> bool:
    return name.lower().startswith("robot")


def _picture(name: str) -> str:
    look = zlib.crc32(name.encode(errors="replace")) % LOOKS
    return "robot" if is_robot(name) else f"person-{look}"


def walkers(before: People, after: People) -> list[Walker]:
    """Everyone on their way from one moment to the next."""
    return [
        Walker(_picture(name), *before.get(name, end), *end, name not in before)
        for name, end in after.items()
    ]


def ring(before: People, after: People, name: str | None, size: float) -> list[Mark]:
    """Round one of them, if they are in sight."""
    if name is None or name not in after:
        return []
    return [Mark("danger", (*after[name], 0), size, before=(*before.get(name, after[name]), 0))]

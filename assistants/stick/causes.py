"""Why a stick was changed, as a number for compiled code and in words for a recording."""

from collections.abc import Sequence

from world.rooms.room import Room

# Any other cause is someone's place among the walkers.
NO_CAUSE, BY_WALL, BY_HAZARD = -1, -2, -3
BY_AIM = -4  # after a detour, the chair is turned back to where the driver was heading

_WORDS = {NO_CAUSE: None, BY_WALL: "wall", BY_HAZARD: "hazard", BY_AIM: "aim"}


def cause_in_words(room: Room, cause: int, ids: Sequence[str]) -> str | None:
    """`ids` are those of the sighting that the help was looking at."""
    if cause < 0:
        return _WORDS[cause]
    return f"vacuum:{cause}" if room.vacuum else f"person:{ids[cause]}"

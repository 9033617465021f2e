"""What a room's file says of its movers. It takes no tracks to know this."""

from collections.abc import Mapping
from pathlib import Path
from typing import Literal, NamedTuple

PERSON_RADIUS, VACUUM_RADIUS = 0.25, 0.17  # metres


class MoverFacts(NamedTuple):
    """Ask for the fact that matters, and not for the kind."""

    word: Literal["vacuums", "people"]  # for users
    radius: float  # metres
    has_model: bool  # whether their odds are known, so that the room has a finite model
    is_recorded: bool  # whether all rounds share one recording of them
    files: Mapping[str, Path]  # the tracks that they are read from, by their names in the room file
    identity: str  # who they are, as far as the room's fingerprint leaves it out


VACUUMS = MoverFacts("vacuums", VACUUM_RADIUS, True, False, {}, "")

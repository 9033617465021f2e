"""What a person can tell a session."""

import math
from typing import NamedTuple

from world.chairs.stick import Stick, as_stick
from world.rooms.room import Action

MOVES = {action.word: action for action in Action}
PACES = {"slower": 1, "faster": -1}
INPUTS = frozenset(
    (
        *MOVES,
        *PACES,
        "stick",  # the powered chair's, which is held until the next
        *("confirm", "stop", "pause", "resume", "leave"),
        "escape",  # leaves, but in a study it only pauses
        *("away", "back"),  # the screen has lost the focus, or has it again
        "quiet",  # nothing is heard from a distant screen: the chair brakes, and the round pauses
        *("select", "next"),  # a switch chooses what is highlighted, or moves the highlight on
    )
)
_DEAD_ZONE, _FULL_TILT = 0.15, 0.95  # of each axis


class Input(NamedTuple):
    """One of `INPUTS`. One that means nothing at the moment is ignored."""

    name: str
    device: str = "keyboard"
    reaction: float | None = None  # seconds since the view came on screen, by the screen's clock
    stick: tuple[float, float] = (0.0, 0.0)  # forward and left, as the device has it


def past_dead_zone(tilt: tuple[float, float]) -> Stick:
    """Each axis has its own, so that a hand which is a little off still drives straight."""
    shares = ((abs(part) - _DEAD_ZONE) / (_FULL_TILT - _DEAD_ZONE) for part in as_stick(tilt))
    return as_stick(
        [math.copysign(round(s, 3), t) if s > 0 else 0 for s, t in zip(shares, tilt, strict=True)]
    )

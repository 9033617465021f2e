"""What the powered chair is told, and what is known of it. Neither needs compiled code."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from world.errors import InputError
from world.rooms.seen_people import NOBODY, People


class Stick(NamedTuple):
    """A stick's position, or a command. Each part is from −1 to 1."""

    forward: float
    left: float


AT_REST = Stick(0.0, 0.0)


class ChairState(NamedTuple):
    """The powered chair at one tick, and the latest sighting of everyone.

    Attributes
    ----------
    x, y : its middle, in metres
    heading : in radians, anticlockwise from x
    speed, turn : in metres and in radians a second. Backward and to the right are negative
    people : each one's x and y by id, when last seen. Vacuums are among them
    seen_ago : the age of that sighting, in seconds
    met : whom the chair has just crashed into

    Examples
    --------
    >>> state = sharewheel.ChairState(1.5, 0.5, 0.0, 0.8, 0.0, {"17": (4.0, 0.5)}, seen_ago=0.3)
    >>> state.people["17"]
    (4.0, 0.5)
    """

    x: float
    y: float
    heading: float
    speed: float = 0.0
    turn: float = 0.0
    people: Mapping[Any, Sequence[float]] = NOBODY
    seen_ago: float = 0.0
    met: str | None = None

    @property
    def row(self) -> tuple[float, ...]:
        """The chair's five numbers."""
        return self[:5]


def as_stick(given: Any) -> Stick:
    """Any pair of numbers, held to −1 and 1. Anything else is refused."""
    if type(given) is Stick and -1 <= given.forward <= 1 and -1 <= given.left <= 1:
        return given
    numbers = _finite(given)
    if len(numbers) != 2:
        raise InputError(
            f"A stick is two numbers from -1 to 1, as in (1.0, -0.2), and not {given!r:.60}."
        )
    forward, left = numbers
    return Stick(max(-1.0, min(forward, 1.0)), max(-1.0, min(left, 1.0)))


def as_chair_state(given: Any) -> ChairState:
    """A state whose numbers are checked, and whose people are a `People`."""
    if not isinstance(given, ChairState):
        raise InputError(
            f"The powered chair's state is a sharewheel.ChairState, and not {given!r:.60}."
        )
    numbers = _finite((*given.row, given.seen_ago))
    if not numbers or numbers[-1] < 0:
        raise InputError(
            "A state's x, y, heading, speed and turn are numbers, and seen_ago is 0 or more. Here "
            f"they are {(*given.row, given.seen_ago)!r:.200}."
        )
    x, y, heading, speed, turn, seen_ago = numbers
    return ChairState(x, y, heading, speed, turn, People.of(given.people), seen_ago, given.met)


def _finite(values: Any) -> list[float]:
    """The values as floats, or none at all unless each is a finite number."""
    try:
        ordered = not isinstance(values, (bytes, dict, set))
        return list(map(float, values)) if ordered and all(map(math.isfinite, values)) else []
    except (TypeError, ValueError, OverflowError):
        return []

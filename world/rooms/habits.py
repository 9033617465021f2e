"""Habits of vacuums that their room's file does not mention, for trying help against a wrong model.

In a share of its steps a vacuum follows the habit, and otherwise its file. A habit only ever picks
one of the five moves within the vacuum's zone, so a guard whose doubt is at least that share keeps
its promise against it.
"""

import math
from typing import NamedTuple

from world.errors import InputError, suggest
from world.files.text import number_or_nan
from world.rooms.room import Action, Cell
from world.rooms.rules import Floor

_KINDS = "pausing", "straight", "drawn"
_MOVES = {action.offset: action for action in Action if action != Action.WAIT}


class Habit(NamedTuple):
    """What all the vacuums do in a `share` of their steps. `parse_habit` makes one."""

    kind: str
    share: float

    def __str__(self) -> str:
        return f"{self.kind}:{self.share:g}"

    def move(self, zone: Floor, was: Cell, at: Cell, chair: Cell) -> Action | None:
        """The move of a vacuum that came from `was` to `at`, or None to follow its file."""
        if self.kind == "straight":  # it goes on as it came, unless it has just stood still
            return _MOVES.get((at[0] - was[0], at[1] - was[1]))
        if self.kind == "drawn":  # it gets as near to the wheelchair as one move can take it
            return min(Action, key=lambda move: math.dist(zone.moved(at, move), chair))
        return Action.WAIT


def parse_habit(text: str) -> Habit:
    """The habit that `text` names: `pausing`, `straight` or `drawn`, a colon, and a share of steps.

    >>> parse_habit("drawn:0.3").share
    0.3
    """
    kind, _, number = (part.strip() for part in str(text).lower().partition(":"))
    if kind not in _KINDS:
        raise InputError(f"Vacuums have no habit {kind[:40]!r}. {suggest(kind, _KINDS)}")
    share = number_or_nan(number)
    if not 0 <= share <= 1:
        raise InputError(f"The habit {kind} needs a share of steps from 0 to 1, as in {kind}:0.3.")
    return Habit(kind, share)

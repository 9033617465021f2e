"""Habits of vacuums that their room's file does not mention, for trying help against a wrong model.

In a share of its steps a vacuum follows the habit, and otherwise its file. A habit only ever picks
one of the five moves within the vacuum's zone, so a guard whose doubt is at least that share keeps
its promise against it.
"""

import math
from abc import ABC, abstractmethod
from typing import ClassVar

from world.errors import InputError, suggest
from world.files.text import number_or_nan
from world.rooms.room import Action, Cell
from world.rooms.rules import Floor

_MOVES = {action.offset: action for action in Action if action != Action.WAIT}


class Habit(ABC):
    """What all the vacuums do in a `share` of their steps. `parse_habit` makes one."""

    kind: ClassVar[str]

    def __init__(self, share: float):
        self.share = share

    def __str__(self) -> str:
        return f"{self.kind}:{self.share:g}"

    @abstractmethod
    def move(self, zone: Floor, was: Cell, at: Cell, chair: Cell) -> Action | None:
        """The move of a vacuum that came from `was` to `at`, or None to follow its file."""


class _Pausing(Habit):
    """It stands still."""

    kind = "pausing"

    def move(self, zone: Floor, was: Cell, at: Cell, chair: Cell) -> Action:
        return Action.WAIT


class _Straight(Habit):
    """It goes on as it came, unless it has just stood still."""

    kind = "straight"

    def move(self, zone: Floor, was: Cell, at: Cell, chair: Cell) -> Action | None:
        return _MOVES.get((at[0] - was[0], at[1] - was[1]))


class _Drawn(Habit):
    """It gets as near to the wheelchair as one move can take it."""

    kind = "drawn"

    def move(self, zone: Floor, was: Cell, at: Cell, chair: Cell) -> Action:
        return min(Action, key=lambda move: math.dist(zone.moved(at, move), chair))


_HABITS = {habit.kind: habit for habit in (_Pausing, _Straight, _Drawn)}


def parse_habit(text: str) -> Habit:
    """The habit that `text` names: `pausing`, `straight` or `drawn`, a colon, and a share of steps.

    >>> parse_habit("drawn:0.3").share
    0.3
    """
    kind, _, number = (part.strip() for part in str(text).lower().partition(":"))
    if kind not in _HABITS:
        raise InputError(f"Vacuums have no habit {kind[:40]!r}. {suggest(kind, list(_HABITS))}")
    share = number_or_nan(number)
    if not 0 <= share <= 1:
        raise InputError(f"The habit {kind} needs a share of steps from 0 to 1, as in {kind}:0.3.")
    return _HABITS[kind](share)

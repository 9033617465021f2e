"""What help did with the powered chair's stick, and why, in a participant's words."""

from collections.abc import Sequence
from typing import NamedTuple

from driving.steps import Step
from driving.viewing.walkers import is_robot
from world.language.words import Words

_NOTICED = 0.2  # of the stick's reach: a smaller change is not told of
_STANDS = 0.05  # of it
_READING_SECONDS = 0.5  # for which the words stay as they are
_REMEMBERED = 2  # so many of those times are looked back on


class Blame(NamedTuple):
    """A tick at which the stick was changed, and what for."""

    step: Step
    what: str  # such as "wall" or "person", for the words why.for_wall; "" if it is not known
    who: str | None = None  # the mover's id


def change(step: Step) -> float:
    """How far the command is from the stick, on the worse axis."""
    return float(max(abs(step.key[0] - step.command[0]), abs(step.key[1] - step.command[1])))


def is_changed(step: Step) -> bool:
    return change(step) >= _NOTICED


def blame(steps: Sequence[Step], taken: int, tick: float) -> Blame | None:
    """The largest change of late, after so many steps. It stays long enough to be read."""
    block = max(1, round(_READING_SECONDS / tick))
    edge = taken - taken % block
    earlier = filter(is_changed, reversed(steps[max(0, edge - _REMEMBERED * block) : edge]))
    since = filter(is_changed, steps[edge:taken])
    if (step := max(earlier, key=change, default=None) or next(since, None)) is None:
        return None
    cause = step.facts.get("cause") or step.facts.get("own_cause", "")  # the guard's comes first
    what, _, which = str(cause).partition(":")
    if what == "vacuum" and which.isdecimal():
        return Blame(step, what, f"vacuum{int(which) + 1}")
    if what == "person":
        return Blame(step, "robot" if is_robot(which) else what, which)
    return Blame(step, "late" if step.late else what if what in ("wall", "hazard", "aim") else "")


def told(words: Words, blamed: Blame) -> str:
    """Such as "Slowed and steered left: a danger spot is in the way"."""
    (forward, left), (goes, turns) = blamed.step.key, blamed.step.command
    slowed, side = abs(forward) - abs(goes) >= _NOTICED, "left" if turns > left else "right"
    if max(abs(goes), abs(turns)) < _STANDS:
        did = "stopped"
    elif abs(turns - left) < _NOTICED:
        did = "slowed" if slowed else "went_on" if goes > 0 else "backed"
    else:
        did = f"slowed_{side}" if slowed else side
    if not blamed.what:
        return words(f"did.{did}")
    return words("help.because", did=words(f"did.{did}"), why=words(f"why.for_{blamed.what}"))


def has_bumped(steps: Sequence[Step], taken: int, tick: float) -> bool:
    """Whether a wall has just stopped the chair."""
    recent = round((_REMEMBERED + 1) * _READING_SECONDS / tick)
    return any(step.bumped for step in steps[max(0, taken - recent) : taken])

"""What happened and what is promised, in a participant's words. Play and replays share it."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from assistants.description import Assurance
from assistants.keep_going import LIKELY
from assistants.protocol.protocol import promised_percent
from driving.errand import EXIT
from driving.reasons import Reason, carried_out, slid
from driving.recording import Step
from game.people import is_robot
from world.language.words import Words
from world.rooms.exits import exit_at, exits_of
from world.rooms.room import TARGET, Action, Cell, Room
from world.rooms.rules import rules_of

_SURE_ENOUGH = 0.55  # the belief in an exit from which it is named


class Ending(NamedTuple):
    """How an episode ended."""

    well: bool
    title: str
    lines: tuple[str, ...]


def place_name(words: Words, place: str) -> str:
    return words("errand.exit") if place == EXIT else words.name(place)


def exit_name(words: Words, room: Room, name: str, otherwise: str) -> str:
    """An exit that no place holds has only coordinates, so it gets the words `otherwise`."""
    return words.name(name) if name in room.places else words(otherwise)


@lru_cache(maxsize=32)
def has_choice_of_exits(room: Room) -> bool:
    """False for one exit, and for several that lie side by side as one wide door."""
    corners = [cells[0] for cells in exits_of(room).values()]
    return bool(np.ptp(corners, axis=0).sum() >= len(corners))


def likeliest(room: Room, goals: Mapping[str, float] | None) -> str | None:
    """The exit that an assistant believes in, if there is a choice and it is fairly sure."""
    if not goals or not has_choice_of_exits(room):
        return None
    best, *others = sorted(goals, key=goals.__getitem__, reverse=True)
    stands_out = bool(others) and goals[others[0]] < LIKELY * goals[best]  # as for keep-going
    is_clear = stands_out or goals[best] >= _SURE_ENOUGH
    return best if is_clear and best in exits_of(room) else None


def opening(words: Words, trust: float | None) -> str:
    """The line under the room before any step. Only help that blends has a `trust`."""
    return words("help.idle" if trust is None else "help.idle_blended")


def last_step(words: Words, room: Room, step: Step, reason: Reason | None) -> str:
    """Such as "Waited: the vacuum could have hit you", or "Up, as you chose."."""
    if reason is None:
        how = "went_on" if step.automatic else "kept"
        if slid(room, step):
            how = "went_on_slid" if step.automatic else "slid"
        elif carried_out(room, step) != step.key:
            how = "blocked"
        return words(f"help.{how}", key=words(f"keys.{step.key.word}"))
    done = carried_out(room, step)
    is_no_wait = done not in room.actions or (done == Action.WAIT and reason.kind == "hazard")
    did = "stayed" if is_no_wait else done.word  # a hazard will not go away
    kind = "robot" if reason.person and is_robot(reason.person) else reason.kind
    why = words(f"why.{kind}", place=place_name(words, reason.place))
    return words("help.because", did=words(f"did.{did}"), why=why)


def question(words: Words, room: Room, cell: Cell, keys: Sequence[Action]) -> str:
    """What a chair that has stopped to ask wants to know."""
    *first, last = named = [words(f"keys.{key.word}") for key in keys]
    ahead = rules_of(room).floor.moved(cell, keys[0])
    if room.at(ahead) == TARGET:
        return words("going.ask_exit", key=named[0])
    listed = f"{words('going.comma')} ".join(first)
    ways = f"{listed} {words('going.or')} {last}" if first else last
    return words("going.ask", ways=ways)


def ending(
    words: Words, room: Room, steps: Sequence[Step], goal: str | None, blind: bool
) -> Ending:
    """For an episode that has ended. A crash says whose move it was, unless it is `blind`."""
    step = steps[-1]
    if step.outcome == "target":
        if goal is None or exit_at(room, step.after.cell) == goal:
            return Ending(True, words("drive.made_it"), (words("drive.out", count=len(steps)),))
        wanted = exit_name(words, room, goal, "errand.flagged")
        return Ending(False, words("drive.other_exit"), (words("drive.wanted", place=wanted),))
    if step.after.met is not None:
        met = "met_robot" if is_robot(step.after.met) else "met_person"
    elif step.after.cell in step.state.vacuums:
        met = "met_vacuum"
    elif step.after.cell in step.after.vacuums:
        met = "hit_by_vacuum"
    else:
        met = "slid_hazard" if slid(room, step) else "met_hazard"
    whose = "its_move" if step.overridden else "no_press" if step.automatic else "your_move"
    lines = (met,) if blind else (met, whose)
    return Ending(False, words("drive.crash"), tuple(words(f"drive.{line}") for line in lines))


def chance(words: Words, share: float) -> str:
    """A percentage that is 0 or 100 only if the chance is."""
    if 0 < share < 0.005:
        return "<" + words.percent(0.01)
    return words.percent(1.0 if share >= 1 - 1e-9 else min(share, 0.99))


def crash_odds(words: Words, safety: float) -> str:
    """Such as "10 in 100". It is rounded up, so that it never promises more than was proven."""
    total = 100 if 1 - safety > 0.01 - 1e-12 or safety == 1 else 1000
    number = max(math.ceil((1 - safety) * total - 1e-12), safety < 1)
    return words("common.odds", number=int(number), total=total)


def arrival_odds(words: Words, success: float) -> str:
    """A percentage, rounded down."""
    return words("common.percent", number=promised_percent(success).rstrip("%"))


def promise(words: Words, promised: Assurance | None, drifted: bool = False) -> str:
    """What help promises, or nothing. `drifted` says that the keys are not as it assumed."""
    if promised is None:
        return ""
    if not promised.any_keys:
        if promised.event != "arrival":
            return ""
        key = "results.drifted" if drifted else "results.protocol"
        return words(key, often=arrival_odds(words, promised.chance))
    key = "results.guard" if promised.event == "no_crash" else "results.guard_task"
    odds = crash_odds(words, promised.chance)
    return words(key if promised.proven else "results.measured", odds=odds)

"""What happened and what is promised, in a participant's words. Play and replays share it."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np

from assistants.description import Assurance
from assistants.protocol.protocol import promised_percent
from driving.errand import EXIT, Errand
from driving.reasons import Reason, carried_out, slid
from driving.recording import Header
from driving.sitting import Tally
from driving.steps import Step
from driving.view import Chip, Meter, Notice
from driving.viewing.bodies import is_to_scale
from driving.viewing.walkers import is_robot
from world.language.words import Words
from world.rooms.exits import exit_at, exits_of
from world.rooms.room import TARGET, Action, Cell, Room
from world.rooms.rules import rules_of

_SURE_ENOUGH = 0.55  # the belief in an exit from which it is named
_HELP_NAMES = {"none": "alone", "protocol": "blended", "blend": "blended", "keep-going": "going"}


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
    best = max(goals, key=goals.__getitem__)
    return best if goals[best] >= _SURE_ENOUGH and best in exits_of(room) else None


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
    kind = "robot" if reason.kind == "person" and is_robot(reason.person or "") else reason.kind
    why = words(f"why.{kind}", place=place_name(words, reason.place), count=len(reason.way) - 1)
    return words("help.because", did=words(f"did.{did}"), why=why)


def question(
    words: Words, room: Room, cell: Cell, keys: Sequence[Action], ways_to: Sequence[Sequence[str]]
) -> str:
    """What a chair that has stopped to ask wants to know, with the exits that each key leads to."""
    named = [words(f"keys.{key.word}") for key in keys]
    ahead = rules_of(room).floor.moved(cell, keys[0])
    if room.at(ahead) == TARGET:
        return words("going.ask_exit", key=named[0])
    return which_way(words, room, named, ways_to)


def which_way(
    words: Words, room: Room, named: Sequence[str], ways_to: Sequence[Sequence[str]]
) -> str:
    comma, ways = f"{words('going.comma')} ", list(named)
    for number, exits in enumerate(ways_to):
        if places := comma.join(words.name(name) for name in exits if name in room.places):
            ways[number] = words("going.way_to", key=named[number], places=places)
    *first, last = ways
    listed = f"{comma.join(first)} {words('going.or')} {last}" if first else last
    return words("going.ask", ways=listed)


def ending(
    words: Words, room: Room, steps: Sequence[Step], goal: str | None, blind: bool
) -> Notice | None:
    """If the episode has ended. A crash says whose move it was, unless it is `blind`."""
    if not steps or not (step := steps[-1]).outcome:
        return None
    if step.outcome == "target":
        if goal is None or exit_at(room, step.after.cell) == goal:
            said = words("drive.out", count=len(steps))
            return Notice("check", "good", [said], words("drive.made_it"))
        said = words("drive.wanted", place=exit_name(words, room, goal, "errand.flagged"))
        return Notice("flag", "focus", [said], words("drive.other_exit"))
    if step.after.met is not None:
        met = "met_robot" if is_robot(step.after.met) else "met_person"
    elif step.after.cell in step.state.vacuums:
        met = "met_vacuum"
    elif step.after.cell in step.after.vacuums:
        met = "hit_by_vacuum"
    else:
        met = "slid_hazard" if slid(room, step) else "met_hazard"
    whose = "its_move" if step.overridden else "no_press" if step.automatic else "your_move"
    if slid(room, step):
        whose = "you_slid" if whose == "your_move" else "it_slid"
    lines = (met,) if blind else (met, whose)
    return Notice("cross", "bad", [words(f"drive.{line}") for line in lines], words("drive.crash"))


def tallies(words: Words, room: Room, tally: Tally) -> list[Chip]:
    """Other contacts stand beside crashes, wherever bodies decide what a crash is."""
    return [
        Chip("check", words("drive.arrived", count=tally.arrived), "good"),
        Chip("cross", words("drive.crashed", count=tally.crashed), "bad"),
        *contacts(words, room, tally.contacts),
    ]


def contacts(words: Words, room: Room, count: int) -> list[Chip]:
    return [Chip("touch", words("drive.contacts", count=count), "focus")] * is_to_scale(room)


def help_name(words: Words, header: Header) -> str:
    """What a drive is called, after its help. An assistant of anyone's own goes by its name."""
    if header.source == "imported":
        return words("replay.imported")
    if header.assistant and header.help not in _HELP_NAMES:
        return header.assistant.short_name
    return words(f"replay.{_HELP_NAMES.get(header.help, 'helped')}")


def paused(words: Words, saved: bool, away: bool = False) -> Notice:
    keys = ["away"] if away else [*["saved"] * saved, "text"]
    return Notice("pause", "panel", [words(f"pause.{key}") for key in keys], words("pause.title"))


def demands(words: Words, room: Room, goal: str | None, errand: Errand) -> list[Chip]:
    """The goal, and what is left of the errand."""
    found = []
    if goal:
        place = exit_name(words, room, goal, "errand.flagged")
        found.append(Chip("flag", words("errand.goal", place=place), "accent"))
    if errand.missed:
        said = words("errand.late" if errand.late else "errand.missed")
        return [*found, Chip("cross", said, "danger")]
    if errand.to_do and (errand.to_do[0] != EXIT or errand.steps_left is None):
        place = place_name(words, errand.to_do[0])
        found.append(Chip("flag", words("errand.next", place=place), "accent"))
    if errand.avoid:
        places = ", ".join(map(words.name, errand.avoid))
        found.append(Chip("cross", words("errand.avoid", place=places), "danger"))
    if errand.steps_left is not None:
        found.append(Chip("clock", words("errand.steps_left", count=errand.steps_left), "raised"))
    return found


def caption(past: str, overridden: bool, coming: str = "", asks: bool = False) -> Notice:
    """What became of the last key, and what is `coming`. A question goes first."""
    if asks:
        return Notice("ask", "accent", (coming, past * overridden))
    if overridden:
        return Notice("shield", "help_on_floor", (past, coming))
    return Notice("onward" if coming else "dot", "panel", (past, coming))


def moves(words: Words, room: Room, step: Step | None, helped: bool) -> list[Chip]:
    """The last key, and beside it, if the driver may be `helped`, what the chair did."""
    key, done = (step.key.word, carried_out(room, step).word) if step else ("", "")
    first = words("help.unpressed" if step and step.automatic else "help.pressed")
    tone = "help_on_floor" if step and step.overridden else "background"
    return [Chip(key, first, "background"), Chip(done, words("help.done"), tone)][: 1 + helped]


def trust(words: Words, share: float, overridden: bool) -> Meter:
    """Where a key was just replaced, not all are kept, however near to 1 the trust is."""
    kept = min(int(100 * share + 1e-6), 100 - overridden)
    meaning = words("help.trust_there" if overridden else "help.trust_here", kept=kept)
    return Meter(words("help.trust"), kept / 100, meaning)


def belief(words: Words, room: Room, goals: Mapping[str, float]) -> Meter:
    """Where the assistant thinks that the person is going, and how sure it is."""
    share, meaning = 0.0, words("going.unsure")
    if best := likeliest(room, goals):
        share, place = goals[best], exit_name(words, room, best, "going.ringed")
        meaning = words("going.sure", place=place, sure=words.percent(min(share, 0.99)))
    return Meter(words("going.belief"), share, meaning, "belief")


def note(words: Words, room: Room, promised: Assurance | None) -> Chip | None:
    """That the safety is only measured, or else what the dashed line means."""
    if promised and not promised.proven:
        return Chip("person", words("drive.measured"))
    return Chip("zone", words("drive.zone")) if any(v.zone for v in room.vacuum) else None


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

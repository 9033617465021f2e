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
from driving.steps import Step, columns_of
from driving.view import Chip, Meter, Notice
from driving.viewing.bodies import is_to_scale
from driving.viewing.powered_story import is_changed
from driving.viewing.walkers import is_robot
from world.chairs.kinds import chair_of
from world.language.words import Words
from world.rooms.exits import exits_of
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
    if step.outcome == "crash":
        keys = _crash_of_powered(room, step) if room.chair else _crash_on_grid(room, step)
        lines = [words(f"drive.{key}") for key in keys[: 2 - blind]]
        return Notice("cross", "bad", lines, words("drive.crash"))
    if goal and not is_at_goal(room, step, goal):
        said = words("drive.wanted", place=exit_name(words, room, goal, "errand.flagged"))
        return Notice("flag", "focus", [said], words("drive.other_exit"))
    said = words("drive.out", count=len(steps))
    if room.chair:
        said = words("powered.out", seconds=words.number(round(step.time, 1)))
    return Notice("check", "good", [said], words("drive.made_it"))


def is_at_goal(room: Room, step: Step, goal: str | None) -> bool:
    """Whether a step has ended at the goal, or at any exit if there is none."""
    if step.outcome != "target":
        return False
    return goal is None or chair_of(room).exit_taken(columns_of([step])) == goal


def _crash_on_grid(room: Room, step: Step) -> tuple[str, str]:
    """The keys of the words for what was met, and for whose move it was."""
    if step.met is not None:
        met = "met_robot" if is_robot(step.met) else "met_person"
    elif step.after.cell in step.state.vacuums:
        met = "met_vacuum"
    elif step.after.cell in step.after.vacuums:
        met = "hit_by_vacuum"
    else:
        met = "slid_hazard" if slid(room, step) else "met_hazard"
    whose = "its_move" if step.overridden else "no_press" if step.automatic else "your_move"
    if slid(room, step):
        return met, "you_slid" if whose == "your_move" else "it_slid"
    return met, whose


def _crash_of_powered(room: Room, step: Step) -> tuple[str, str]:
    mover = "vacuum" if room.vacuum else "robot" if is_robot(step.met or "") else "person"
    whose = "stepping_in" if is_changed(step) else "no_press" if step.automatic else "your_move"
    return "met_hazard" if step.met is None else f"met_{mover}", whose


def going_on(words: Words, room: Room, believed: str | None) -> str:
    if believed is None:
        return words("going.on")
    return words("going.toward", place=exit_name(words, room, believed, "going.ringed"))


def tallies(words: Words, room: Room, tally: Tally) -> list[Chip]:
    """Other contacts stand beside crashes, wherever bodies decide what a crash is."""
    return [
        Chip("check", words("drive.arrived", count=tally.arrived), "good"),
        Chip("cross", words("drive.crashed", count=tally.crashed), "bad"),
        *touches(words, room, tally),
    ]


def touches(words: Words, room: Room, tally: Tally) -> list[Chip]:
    contacts = Chip("touch", words("drive.contacts", count=tally.contacts), "focus")
    bumps = Chip("bump", words("powered.bumps", count=tally.bumps), "focus")
    return [contacts] * has_contacts(room) + [bumps] * (room.chair is not None)


def has_contacts(room: Room) -> bool:
    return is_to_scale(room) and (bool(room.vacuum) or not room.movers.has_model)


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


def trust(words: Words, share: float | None, overridden: bool) -> Meter | None:
    """Where a key was just replaced, not all are kept, however near to 1 the trust is."""
    if share is None:
        return None
    kept = min(int(100 * share + 1e-6), 100 - overridden)
    meaning = words("help.trust_there" if overridden else "help.trust_here", kept=kept)
    return Meter(words("help.trust"), kept / 100, meaning)


def share_kept(words: Words, step: Step | None) -> Meter | None:
    """The weight of the stick, where the powered chair blends it with an autonomy."""
    if step is None or step.confidence is None:
        return None
    said = words("powered.share", share=words.percent(step.confidence))
    return Meter(words("help.trust"), step.confidence, said)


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
        return Chip("vacuum" if room.vacuum else "person", words("drive.measured"))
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


def promise(words: Words, room: Room, promised: Assurance | None, drifted: bool = False) -> str:
    """What help promises, or nothing. `drifted` says that the keys are not as it assumed."""
    if promised is None:
        return ""
    if not promised.any_keys:
        if promised.event != "arrival":
            return ""
        key = "results.drifted" if drifted else "results.protocol"
        return words(key, often=arrival_odds(words, promised.chance))
    if room.chair:
        odds, movers = crash_odds(words, promised.chance), room.movers.word
        measured = "" if promised.proven else words(f"results.among_{movers}", odds=odds)
        return f"{words('results.no_wall')} {measured}".strip()
    key = "results.guard" if promised.event == "no_crash" else "results.guard_task"
    odds = crash_odds(words, promised.chance)
    return words(key if promised.proven else "results.measured", odds=odds)

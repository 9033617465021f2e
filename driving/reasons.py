"""Why a key was replaced: what the help recorded as its cause, and what the room's rules tell.

It needs only the step and the errand, so a replay gives the same reason as play did. Where no
cause was recorded, a reason states a fact about the key and the command, and guesses at no motive.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

import numpy as np

from driving.errand import EXIT, Errand
from driving.steps import Step
from world.arrays import Ints
from world.rooms.exits import exits_of, steps_to_exit
from world.rooms.room import HAZARD, TARGET, Action, Cell, Room
from world.rooms.rules import Rules, State, rules_of

NEAR = 3  # steps from where a key leads, within which a vacuum or a hazard counts
_FORESIGHT = 12  # steps along the way, in which a danger further on is looked for
_TIE = 1e-12

Kind = Literal[
    "hazard",  # the key leads onto one
    "in_the_way",  # ... onto a vacuum
    "hit",  # ... to where a vacuum can come next
    "slide_hazard",  # it may slip onto one
    "slide_vacuum",  # ... onto a vacuum, or to where one can come
    "keep_out",  # it may enter a place to avoid
    "errand_first",  # it may leave by the exit before a place has been visited
    "deadline",  # it ends farther from the next aim than the command does, and steps are limited
    "errand",  # the same, with no limit, for a place
    "near_vacuum",  # it ends nearer to one than the command does
    "near_hazard",  # the same, on a slippery floor
    "vacuum_first",  # the chair is held until one has moved off
    "vacuum_ahead",  # a guard found it risky because of one, with no crash in this step
    "vacuum_further",  # either of those, where it can be said on which cell they may meet
    "exit_taken",  # someone stands in the exit's cell, and another is free
    "person",  # someone may walk into the cell
    "led",  # a guard takes the chair round what has long barred its way
    "toward",  # the assistant steers for the exit that it believes in
    "further_on",  # a guard found it risky, for where it leads
    "plan",  # it cannot crash now, and a protocol's plan does something else
    "unexplained",  # among people the rules cannot tell, and the assistant did not
]


@dataclass(frozen=True)
class Reason:
    """Why a key was replaced, with what to mark in the room."""

    kind: Kind
    cell: Cell | None = None  # where the crash would have been, or the hazard
    vacuum: int | None = None  # the number of the one to blame
    place: str = ""
    person: str | None = None  # the id of the one to blame
    way: tuple[Cell, ...] = ()  # from the chair to a danger that lies further on
    free: Cell | None = None  # of an exit in which someone stands


def explain(room: Room, step: Step, errand: Errand | None = None) -> Reason:
    """For a step whose command is not its key. The errand is the one before the step."""
    rules, state = rules_of(room), step.state
    proposed = Action.__members__.get(str(step.facts.get("proposed")).upper())
    if proposed is not None and proposed in room.actions and proposed != step.command:
        step = replace(step, key=proposed)  # the guard refused what another assistant made of it
    threats = sorted(_threats(rules, state, step.key), key=lambda threat: -threat[0])
    worst = threats[0][1] if threats else None
    is_graver = danger(rules, state, step.key) > danger(rules, state, step.command) + _TIE
    by_guard = step.risk is not None and proposed != step.command
    if not is_graver and errand and (spoiled := _spoils(rules, step, errand)):
        return spoiled
    recorded = _recorded(rules, step, [reason for _, reason in threats], by_guard)
    if step.facts.get("led") is True and not is_graver and carried_out(room, step) != Action.WAIT:
        return Reason("led", vacuum=recorded.vacuum if recorded else None)
    if recorded:
        return recorded
    if worst and is_graver:
        return worst
    found = _nearer(rules, step) or worst or _someone_there(rules, step)
    held = by_guard and carried_out(room, step) == Action.WAIT
    if held and state.vacuums and found and found.vacuum is None:
        # Only vacuums move, so a wait is never for a hazard.
        gaps = [math.dist(state.cell, vacuum) for vacuum in state.vacuums]
        return _further_on(rules, step, Reason("vacuum_first", vacuum=gaps.index(min(gaps))))
    otherwise: Kind = "plan" if room.movers.has_model else "unexplained"
    return found or Reason("further_on" if by_guard and step.risk else otherwise)


def _recorded(rules: Rules, step: Step, threats: list[Reason], by_guard: bool) -> Reason | None:
    """From the facts `cause` ("vacuum:0", "hazard:3,2", "person:17") and `likeliest_goal`.

    Anyone's assistant may record those, so one that names nothing in the room is passed over.
    """
    state, room = step.state, rules.room
    what, _, which = str(step.facts.get("cause", "")).partition(":")
    if what == "person" and which in state.people:
        free = _cell_named(step.facts.get("free_cell"))
        aimed = rules.floor.moved(state.cell, step.key)
        return Reason("exit_taken" if free else "person", aimed, person=which, free=free)
    if what == "vacuum" and which in map(str, range(len(state.vacuums))):
        held = carried_out(room, step) == Action.WAIT
        later = Reason("vacuum_first" if held else "vacuum_ahead", vacuum=int(which))
        at_once = next((threat for threat in threats if threat.vacuum == later.vacuum), None)
        return at_once or _further_on(rules, step, later)
    if what == "hazard" and (cell := _cell_named(which)):
        near = Reason("near_hazard", cell) if room.slip and room.at(cell) == HAZARD else None
        return next((t for t in threats if t.cell == cell and t.vacuum is None), near)
    goal = step.facts.get("likeliest_goal")
    if not by_guard and isinstance(goal, str) and goal in exits_of(room):
        away = steps_to_exit(room, goal)[rules.floor.moves[:, rules.floor.index(state.cell)]]
        if away[step.command] < away[step.key]:
            return Reason("toward", place=goal if goal in room.places else EXIT)
    return None


def _cell_named(text: object) -> Cell | None:
    named = re.fullmatch(r"(\d{1,9}),(\d{1,9})", str(text))
    return (int(named[1]), int(named[2])) if named else None


def _further_on(rules: Rules, step: Step, reason: Reason) -> Reason:
    """With the cell in which its vacuum is likeliest to meet a chair that goes on as keyed."""
    assert reason.vacuum is not None
    way, where = _way_on(rules, step.state.cell, step.key), {step.state.vacuums[reason.vacuum]: 1.0}
    chances = [0.0]
    for cell in way[1:]:
        met, before, where = where.get(cell, 0.0), where, defaultdict(float)
        for at, chance in before.items():
            for landing, odds in rules.vacuum_landings(reason.vacuum, at).items():
                where[landing] += chance * odds
        chances.append(met + where.get(cell, 0.0))
    if (worst := int(np.argmax(chances))) < 2 or way[0] == way[1]:
        return reason
    return replace(reason, kind="vacuum_further", cell=way[worst], way=tuple(way[: worst + 1]))


def _way_on(rules: Rules, start: Cell, key: Action) -> list[Cell]:
    """The key's move, and then a shortest way to an exit that goes straight on where it can."""
    floor, way = rules.floor, [start, rules.floor.moved(start, key)]
    while len(way) <= _FORESIGHT and rules.room.at(way[-1]) != TARGET:
        ahead = {move: floor.moved(way[-1], move) for move in (key, *Action)}
        key = min(ahead, key=lambda move: _walk(rules, ahead[move], EXIT))
        way.append(ahead[key])
    return way


def carried_out(room: Room, step: Step) -> Action:
    """The command, but WAIT for one that only held the wheelchair against a wall."""
    cell = step.state.cell
    blocked = rules_of(room).floor.moved(cell, step.command) == cell == step.after.cell
    return Action.WAIT if blocked else step.command


def slid(room: Room, step: Step) -> bool:
    """Whether the wheelchair ended elsewhere than its command would have taken it."""
    return step.after.cell != rules_of(room).floor.moved(step.state.cell, step.command)


def danger(rules: Rules, state: State, action: Action) -> float:
    """The chance of a crash in this very step."""
    spared = dict.fromkeys(landings := rules.landings(state.cell, action), 1.0)
    for chance, reason in _threats(rules, state, action):
        if reason.cell:
            spared[reason.cell] *= 1 - chance / landings[reason.cell]
    return sum(landings[cell] * (1 - spared[cell]) for cell in landings)


def _threats(rules: Rules, state: State, action: Action) -> Iterator[tuple[float, Reason]]:
    """Each way in which the action can end in a crash at once, with its chance."""
    (x, y), aimed = state.cell, rules.floor.moved(state.cell, action)
    near = [(n, at) for n, at in enumerate(state.vacuums) if abs(at[0] - x) + abs(at[1] - y) <= 2]
    for cell, chance in rules.landings(state.cell, action).items():
        slips, letter = cell != aimed, rules.room.at(cell)
        if letter == HAZARD:
            yield chance, Reason("slide_hazard" if slips else "hazard", cell)
        for number, at in near:
            if at == cell:
                yield chance, Reason("slide_vacuum" if slips else "in_the_way", cell, number)
            elif letter != TARGET and (odds := rules.vacuum_landings(number, at).get(cell)):
                yield chance * odds, Reason("slide_vacuum" if slips else "hit", cell, number)


def _spoils(rules: Rules, step: Step, errand: Errand) -> Reason | None:
    """How the key would serve the errand worse than the command."""
    room, here = rules.room, step.state.cell
    first = errand.to_do[0] if errand.to_do else EXIT
    for name in (*errand.avoid, *[EXIT] * (first != EXIT)):
        keyed, taken = (
            {c: p for c, p in rules.landings(here, way).items() if _walk(rules, c, name) == 0}
            for way in (step.key, step.command)
        )
        if sum(keyed.values()) > sum(taken.values()) + _TIE:
            cell = max(keyed, key=keyed.__getitem__)
            if name != EXIT:
                return Reason("keep_out", cell, place=name)
            if first not in room.places_at(cell):
                return Reason("errand_first", cell, place=first)
    if not errand.to_do or (first == EXIT and errand.steps_left is None):
        return None
    away = steps_to(rules, first)[rules.floor.moves[:, rules.floor.index(here)]]
    if away[step.key] > away[step.command]:
        return Reason("errand" if errand.steps_left is None else "deadline", place=first)
    return None


def _walk(rules: Rules, cell: Cell, name: str) -> int:
    return steps_to(rules, name).item(rules.floor.index(cell))


@lru_cache(maxsize=32)
def steps_to(rules: Rules, name: str) -> Ints:
    """Steps from each of the floor's cells to a place, or for EXIT to the nearest exit."""
    if name == EXIT:
        return rules.distance
    return rules.floor.walks_from(np.flatnonzero(rules.in_place(name)))


def _nearer(rules: Rules, step: Step) -> Reason | None:
    """The nearest thing that the key would have come nearer to than the command."""
    room, vacuums = rules.room, step.state.vacuums
    aimed, taken = (rules.floor.moved(step.state.cell, way) for way in (step.key, step.command))
    if room.at(aimed) == TARGET:
        return None
    otherwise = _walks(rules, taken)
    for cell, steps in _walks(rules, aimed).items():
        if steps < otherwise.get(cell, NEAR + 1):
            if cell in vacuums:
                return Reason("near_vacuum", vacuum=vacuums.index(cell))
            if room.slip and room.at(cell) == HAZARD:
                return Reason("near_hazard", cell)
    return None


def _someone_there(rules: Rules, step: Step) -> Reason | None:
    """Whoever stood in the cell that the key aimed at."""
    scale, people = rules.room.scale, step.state.people
    aimed = rules.floor.moved(step.state.cell, step.key)
    if not people or aimed == step.state.cell:
        return None
    there = np.flatnonzero((np.floor(scale.in_cells(people.positions)) == aimed).all(axis=1))
    return Reason("person", aimed, person=people.ids[there[0]]) if len(there) else None


def _walks(rules: Rules, start: Cell) -> dict[Cell, int]:
    """The cells within NEAR steps, nearest first."""
    steps, queue = {start: 0}, [start]
    for here in queue:
        for action in Action if steps[here] < NEAR else ():
            if (there := rules.floor.moved(here, action)) not in steps:
                steps[there] = steps[here] + 1
                queue.append(there)
    return steps

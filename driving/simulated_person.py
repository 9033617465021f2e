"""A simulated person at the keys, who heads for the episode's goal and sometimes slips."""

import math
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any

import numpy as np

from assistants.human import Human
from assistants.steering import Hand, Seated, SteeringHuman
from driving.drive import Drive
from driving.loop import Driver
from world.arrays import Floats
from world.chairs.stick import Stick
from world.errors import InputError
from world.machine.draws import draw
from world.rooms.exits import steps_to_exit
from world.rooms.room import Action, Room
from world.rooms.rules import State, rules_of

_ALIKE = 1.0  # the distance between two sticks, within which the chair is left to go on


def simulated_person(
    human: Human, room: Room, key_errors: float = 0.0, react_after: int = 0
) -> Driver:
    """A driver who steers as a human does, or whose keys are drawn from one.

    While the chair would go on by itself along a shortest way to the goal, or is waiting to carry
    out their key, they press nothing. A share `key_errors` of the presses hits another key.

    With `react_after` they are so many steps late: in seeing where vacuums and people are, and in
    correcting a chair that goes the wrong way by itself.
    """
    if isinstance(human, SteeringHuman):
        return steered_by(human.seated(room))
    if room.chair:
        raise InputError(
            f"{human.name} presses keys on the grid, and cannot steer the powered chair. Use "
            "steady, shaky, late, a person learned on that chair, or FILE.py:Class."
        )
    rules, keys = rules_of(room), tuple(Action)

    @cache
    def odds_for(goal: str | None) -> Callable[[State], Floats]:
        look_up = (human if goal is None else human.for_goal(goal)).in_room(room)
        remember = lru_cache(2**16 if room.movers.has_model else 0)  # or no state comes twice
        return remember(lambda state: look_up([state])[:, 0])

    def is_welcome(goal: str | None, state: State, key: Action) -> bool:
        away = rules.distance if goal is None else steps_to_exit(room, goal)
        here = rules.floor.index(state.cell)
        return bool(away[rules.floor.moves[key, here]] < away[here])

    def has_noticed(drive: Drive) -> bool:
        recent = drive.steps[-react_after:] if react_after else []
        astray = (s.automatic and not is_welcome(drive.goal, s.state, s.key) for s in recent)
        return sum(astray) == react_after

    def as_seen(drive: Drive) -> State:
        now: State = drive.state
        if not (react_after and drive.steps):
            return now
        then = drive.steps[-react_after:][0].state
        return now._replace(vacuums=then.vacuums, people=then.people)

    def driver(drive: Drive, rng: np.random.Generator) -> Action | None:
        if (coming := drive.next_key) is not None:
            is_theirs = drive.held_key is not None or is_welcome(drive.goal, drive.state, coming)
            if is_theirs or not has_noticed(drive):
                return None
        return keys[draw(with_slips(odds_for(drive.goal)(as_seen(drive)), key_errors), rng)]

    return driver


def with_slips(meant: Floats, share: float) -> Floats:
    """Key odds, (A, ...), where a share of the presses hits any other key than was meant."""
    return (1 - share) * meant + share * (1 - meant) / (len(meant) - 1) if share else meant


def steered_by(seated: Seated) -> Driver:
    hand: Hand | None = None

    def driver(drive: Drive, rng: np.random.Generator) -> Any:
        nonlocal hand
        if hand is None or not drive.steps:
            hand = seated.begin(rng, drive.goal)
        stick, coming = hand.steer(drive.state), drive.next_key
        return None if coming is not None and _will_do(coming, stick) else stick

    return driver


def _will_do(coming: Any, own: Any) -> bool:
    """Whether the chair would go on by itself much as they would steer it."""
    return coming == own or (isinstance(coming, Stick) and math.dist(coming, own) < _ALIKE)

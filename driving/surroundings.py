"""What moves round the wheelchair in an episode: vacuums, perhaps with a habit, or people."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from world.errors import InputError
from world.rooms.habits import parse_habit
from world.rooms.people.crowds import Crowd, crowd_of
from world.rooms.room import Action, Room
from world.rooms.rules import Rules, State, StateAmongPeople, rules_of


class Course(NamedTuple):
    """How one episode unfolds."""

    start: State
    step: Callable[[State, Action, np.random.Generator], State]  # the state after a command
    moment: int | None = None  # among recorded people, the step of their tracks at the start


def surroundings_of(
    room: Room, tracks: Path | str | None = None, habit: str | None = None
) -> Callable[[np.random.Generator], Course]:
    """A function that begins an episode. Its generator picks the people, and nothing else."""
    rules = rules_of(room)
    if habit is not None and not room.vacuum:
        raise InputError(f"{room.name} has no vacuums to have a habit. Leave out --vacuums.")
    if room.people or tracks is not None:
        return partial(_among_people, rules, crowd_of(room, tracks))
    step = rules.step if habit is None else partial(parse_habit(habit).step, rules)
    return lambda _: Course(rules.start, step)


def _among_people(rules: Rules, crowd: Crowd, rng: np.random.Generator) -> Course:
    walk = crowd.begin(rng)

    def step(state: State, command: Action, rng: np.random.Generator) -> State:
        cell = rules.move_chair(state.cell, command, rng)
        return rules.among_people(state, command, cell, next(walk))

    return Course(StateAmongPeople(rules.start.cell, next(walk)), step, walk.moment)

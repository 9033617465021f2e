"""What moves round the wheelchair in an episode: vacuums, perhaps with a habit, or people."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from world.machine.draws import draw
from world.rooms.movers.interface import Movers
from world.rooms.movers.kinds import movers_of
from world.rooms.room import Action, Room
from world.rooms.rules import Rules, State, StateAmongPeople, rules_of
from world.rooms.seen_people import NOBODY


class Course(NamedTuple):
    """How one episode unfolds."""

    start: State
    step: Callable[[State, Action, np.random.Generator], State]  # the state after a command
    moment: int | None = None  # among recorded people, the step of their tracks at the start


def surroundings_of(
    room: Room, tracks: Path | str | None = None, habit: str | None = None
) -> Callable[[np.random.Generator], Course]:
    """A function that begins an episode. Its generator picks the people, and nothing else."""
    return partial(_course, rules_of(room), movers_of(room, tracks, habit))


def _course(rules: Rules, movers: Movers, rng: np.random.Generator) -> Course:
    passing = movers.begin(rng)

    def step(state: State, command: Action, rng: np.random.Generator) -> State:
        cell = rules.floor.moved(state.cell, draw(rules.heading[command], rng))
        passing.vacuums = state.vacuums
        passing.step(cell, rng)
        if passing.people is NOBODY:
            return State(cell, passing.vacuums, command)
        return rules.among_people(state, command, cell, passing.people)

    if passing.people is NOBODY:
        return Course(rules.start, step)
    return Course(StateAmongPeople(rules.start.cell, passing.people), step, passing.moment)

"""Rounds of the powered chair in bulk: a driver, any help, and a fleet, in compiled ticks.

They are the very parts of a live drive, there with a fleet of one, so both give the same episodes.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Protocol

import numpy as np

from driving.drive import Round
from driving.powered.log import Log
from world.arrays import Floats
from world.chairs.columns import Columns
from world.chairs.fleet import Fleet

AT_ONCE = 64  # rounds in a fleet, which is enough to hide the time between its kernels


class Hands(Protocol):
    """A driver at the sticks of a fleet."""

    def restart(self, k: int, rng: np.random.Generator, goal: str | None) -> None: ...

    def sticks(self, fleet: Fleet) -> Floats: ...


class Steering(Protocol):
    """Help for each chair of a fleet: sticks go in, (n, 2), and commands come out."""

    def restart(self, k: int, rng: np.random.Generator) -> None: ...

    def __call__(self, sticks: Floats) -> Floats: ...

    @property
    def notes(self) -> Mapping[str, np.ndarray]:
        """n values of the last tick for each field of a step that it fills."""


def play(
    fleet: Fleet, hands: Hands, helps: Sequence[Steering], rounds: Sequence[Round], longest: int
) -> Iterator[tuple[Columns, int]]:
    """Each round's episode, in their order, with the sighting at which it began.

    Each of the `helps` takes the commands of the one before. A round is cut off after `longest`
    ticks. When one ends, the next takes its place in the fleet.
    """
    log, waiting, ticks = Log(fleet), iter(enumerate(rounds)), fleet.status["ticks"]
    playing: dict[int, tuple[int, int]] = {}  # at each place: the round's number and first sighting
    played: dict[int, tuple[Columns, int]] = {}

    def begin_next(k: int) -> None:
        number, coming = next(waiting, (0, None))
        fleet.live[k] = False
        if coming:
            fleet.restart(k, coming.movers)
            hands.restart(k, coming.driver, coming.goal)
            for steering in helps:
                steering.restart(k, coming.help)
            log.begin(k)
            playing[k] = number, fleet.clocks["frame"].item(k)

    for k in range(len(fleet)):
        begin_next(k)
    for wanted in range(len(rounds)):
        while wanted not in played:
            was_live = fleet.live.copy()
            _tick(fleet, hands, helps, log)
            for k in (was_live & (~fleet.live | (ticks >= longest))).nonzero()[0].tolist():
                number, moment = playing.pop(k)
                played[number] = log.end(k), moment
                begin_next(k)
        yield played.pop(wanted)


def _tick(fleet: Fleet, hands: Hands, helps: Sequence[Steering], log: Log) -> None:
    commands = sticks = hands.sticks(fleet)
    notes: dict[str, np.ndarray] = {}
    for number, steering in enumerate(helps):
        if number:  # as a stack records it, so that what its guard did can be told apart
            notes["proposed_forward"], notes["proposed_left"] = commands.T.copy()
        commands = steering(commands)
        notes |= steering.notes
    fleet.tick(commands)
    log.note(sticks, commands, notes)

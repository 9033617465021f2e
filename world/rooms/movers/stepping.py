"""People who are sighted at one rate, on a grid that steps at another.

A round begins with a sighting. Contacts, screens and recordings go by where everyone is at each
step. Help gets only the sightings, since a position between two would give the next one away.
"""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from world.rooms.movers.interface import Passing
from world.rooms.room import Cell
from world.rooms.rules import State
from world.rooms.seen_people import AGE_DECIMALS, SAME_TIME, People

_STEPS_TO_RECUR = 1000  # within which a sighting's age has been about all that it can be


class Rates(NamedTuple):
    """The seconds between two steps, and between two sightings."""

    step: float
    sighting: float

    def latest(self, steps: int) -> tuple[int, float]:
        """After so many steps: the latest sighting's number, counted from 0, and its age."""
        number = int((steps * self.step + SAME_TIME) / self.sighting)
        age = steps * self.step - number * self.sighting
        return number, round(age, AGE_DECIMALS) if age > SAME_TIME else 0.0

    @property
    def foresight(self) -> float:
        """The most seconds from the latest sighting to the end of a step."""
        return self.step + max(self.latest(steps)[1] for steps in range(_STEPS_TO_RECUR))


class _Now(NamedTuple):
    people: People  # where they are
    sightings: list[tuple[float, People]]  # with their ages: this step's, or else the last before


class Walking(Passing):
    """People on the grid walk on, whatever the wheelchair does."""

    def __init__(self, sightings: Iterator[People], rates: Rates, moment: int | None = None):
        self._steps, self.moment = _at_each_step(sightings, rates), moment
        self._coming = next(self._steps)
        self._go_on()

    def step(self, chair: Cell, rng: np.random.Generator) -> None:
        self._go_on()

    def _go_on(self) -> None:
        (self.people, self._sightings), self._coming = self._coming, next(self._steps)
        self.soon = self._coming.people

    def as_seen(self, state: State) -> State:
        *earlier, (age, latest) = self._sightings
        if latest is state.people and not earlier:
            return state
        return state._replace(people=latest, seen_ago=age, seen_earlier=tuple(earlier))


def _at_each_step(sightings: Iterator[People], rates: Rates) -> Iterator[_Now]:
    latest, coming, taken = next(sightings), next(sightings), 0
    for number, age in map(rates.latest, count()):
        made = []
        while taken < number:
            latest, coming, taken = coming, next(sightings), taken + 1
            made.append((round(age + (number - taken) * rates.sighting, AGE_DECIMALS), latest))
        now = _between(latest, coming, age / rates.sighting) if age else latest
        yield _Now(now, made or [(age, latest)])


def _between(before: People, after: People, share: float) -> People:
    """Those who are in both sightings, a share of the way from one to the other."""
    rows = dict(zip(after.ids, range(len(after)), strict=True))
    onward = np.array([rows.get(person, -1) for person in before.ids], np.intp)
    stay = np.flatnonzero(onward >= 0)
    starts, ends = before.positions[stay], after.positions[onward[stay]]
    ids = [before.ids[row] for row in stay.tolist()]
    return People(ids, (starts + share * (ends - starts)).round(3) + 0.0)  # with no -0.0

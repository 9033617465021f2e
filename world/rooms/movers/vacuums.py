"""How vacuums move: by their odds, within their zones, and perhaps by a habit."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from world.arrays import Floats, Ints
from world.machine.compiled import exact_kernel, exact_part
from world.machine.draws import drawn
from world.rooms.habits import Habit
from world.rooms.movers.interface import Movers, Passing
from world.rooms.room import Action, Cell, Room
from world.rooms.rules import Floor, Rules, State, rules_of


class Walks(NamedTuple):
    """The vacuums' moves as flat tables. Each vacuum numbers its own *positions* from 0."""

    first: Ints  # (vacuums,): where each one's positions start in the next two
    spot_at: Ints  # (positions,): the number of the floor's cell under each
    to: Ints  # (positions, 5): the position that each move leads to
    odds: Floats  # (vacuums, 5)

    @classmethod
    def of(cls, walks: Sequence[tuple[Ints, Ints, Floats]]) -> "Walks":
        """From each vacuum's spots (n,), moves (n, d) and odds (d,), for d of up to five moves."""
        first = np.cumsum([0, *(len(spots) for spots, _, _ in walks)])
        spot_at, to = np.zeros(first[-1], np.intp), np.zeros((first[-1], len(Action)), np.intp)
        odds = np.zeros((len(walks), len(Action)))
        for number, (spots, moves, chances) in enumerate(walks):
            own, tried = slice(first[number], first[number + 1]), slice(len(chances))
            spot_at[own], to[own, tried], odds[number, tried] = spots, moves, chances
        return cls(first[:-1], spot_at, to, odds)

    @classmethod
    def in_room(cls, rules: Rules) -> "Walks":
        """With the cells of its zone as each vacuum's positions. Equal zones share their rows."""
        zones = list(dict.fromkeys(rules.zones))
        unused = np.zeros(len(Action))
        once = cls.of([(rules.floor.numbers(zone.cells), zone.moves.T, unused) for zone in zones])
        first = once.first[[zones.index(zone) for zone in rules.zones]]
        return once._replace(first=first, odds=np.reshape(rules.odds, (-1, len(Action))))


@exact_kernel
def move_vacuums(walks: Walks, positions: Ints, luck: Floats) -> None:
    """Move each vacuum of one round, in place, by its own uniform number."""
    for vacuum in range(len(positions)):
        move = drawn(walks.odds[vacuum], luck[vacuum])
        positions[vacuum] = walks.to[walks.first[vacuum] + positions[vacuum], move]


@exact_part
def vacuum_at(walks: Walks, positions: Ints, spot: int) -> bool:
    """Whether any vacuum of one round is on a spot."""
    found = False
    for vacuum in range(len(positions)):
        found |= walks.spot_at[walks.first[vacuum] + positions[vacuum]] == spot
    return found


class Vacuums(Movers):
    def __init__(self, room: Room, habit: Habit | None):
        super().__init__(room)
        self._rules, self._habit = rules_of(room), habit
        self._walks = Walks.in_room(self._rules)

    def begin(self, rng: np.random.Generator) -> Passing:
        return _Roaming(self._rules, self._walks, self._habit)


class _Roaming(Passing):
    """They stay where they are in a step whose first half, the wheelchair's, ends the round."""

    def __init__(self, rules: Rules, walks: Walks, habit: Habit | None):
        self._rules, self._walks, self._habit = rules, walks, habit
        self.vacuums = self._earlier = rules.start.vacuums

    def step(self, chair: Cell, rng: np.random.Generator) -> None:
        zones = self._rules.zones
        if not zones or self._rules.outcome(State(chair, self.vacuums)):
            return
        positions = np.array(list(map(Floor.index, zones, self.vacuums)))
        move_vacuums(self._walks, positions, rng.random(len(zones)))
        cells = list(map(Floor.cell, zones, positions.tolist()))
        if habit := self._habit:
            for number in np.flatnonzero(rng.random(len(zones)) < habit.share):
                zone, was, at = zones[number], self._earlier[number], self.vacuums[number]
                if (move := habit.move(zone, was, at, chair)) is not None:
                    cells[number] = zone.moved(at, move)
        self._earlier, self.vacuums = self.vacuums, tuple(cells)

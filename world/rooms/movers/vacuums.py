"""How vacuums move: by their odds, within their zones, and perhaps by a habit."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from world.arrays import Floats, Ints
from world.errors import InputError
from world.machine.compiled import exact_kernel, exact_part, with_fixed_types
from world.machine.draws import drawn
from world.rooms.habits import Habit
from world.rooms.movers.interface import EVIDENCE_SEED, SAMPLE_SEED, Movers, Passing, sample_steps
from world.rooms.movers.paths import Paths
from world.rooms.people.frames import Frames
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


@exact_kernel
def _roam(walks: Walks, positions: Ints, luck: Floats, spots: Ints) -> None:
    """Note each vacuum's spot before each of its moves."""
    for step in range(len(spots)):
        for vacuum in range(len(positions)):
            spots[step, vacuum] = walks.spot_at[walks.first[vacuum] + positions[vacuum]]
        move_vacuums(walks, positions, luck[step])


class Vacuums(Movers):
    """In continuous time they glide from one cell's centre to the next, a cell in a step."""

    def __init__(self, room: Room, habit: Habit | None):
        super().__init__(room)
        self._rules, self._habit = rules_of(room), habit
        self._walks = Walks.in_room(self._rules)

    def begin(self, rng: np.random.Generator) -> Passing:
        return _Roaming(self._rules, self._walks, self._habit)

    def course(self, rng: np.random.Generator, seconds: float) -> tuple[Paths, int]:
        if self._habit:
            raise InputError("Vacuums have habits only on the grid. Leave out --vacuums.")
        steps = min(math.ceil(seconds / self.sighting_step), sample_steps(len(self.room.vacuum)))
        return self.paths_of(self._frames(int(rng.integers(2**63)), steps + 2)), 0

    @cached_property
    def paths(self) -> Paths:
        return self.paths_of(self._frames(SAMPLE_SEED, None))

    def sighted_evidence(self, steps: int | None = None) -> Frames:
        return self._frames(EVIDENCE_SEED, steps)

    def name(self, person: int) -> str:
        return f"vacuum{person + 1}"

    def _frames(self, seed: int, steps: int | None) -> Frames:
        rules, scale, count = self._rules, self.room.scale, len(self.room.vacuum)
        spots = np.empty((steps or sample_steps(count), count), np.intp)
        positions = np.array(list(map(Floor.index, rules.zones, rules.start.vacuums)), np.intp)
        _roam(self._walks, positions, np.random.default_rng(seed).random(spots.shape), spots)
        centres = (rules.floor.cells[spots.ravel()] + 0.5) * scale.cell + scale.origin
        starts, person = np.arange(len(spots) + 1) * count, np.tile(np.arange(count), len(spots))
        return Frames(starts, person, centres.round(3), tuple(map(self.name, range(count))))


_move_in_room = with_fixed_types(move_vacuums)


class _Roaming(Passing):
    """They stay where they are in a step whose first half, the wheelchair's, ends the round."""

    def __init__(self, rules: Rules, walks: Walks, habit: Habit | None):
        self._rules, self._walks, self._habit = rules, walks, habit
        self.vacuums = self._earlier = rules.start.vacuums

    def step(self, chair: Cell, rng: np.random.Generator) -> None:
        zones = self._rules.zones
        if not zones or self._rules.outcome(State(chair, self.vacuums)):
            return
        positions = np.array(list(map(Floor.index, zones, self.vacuums)), np.intp)
        _move_in_room(self._walks, positions, rng.random(len(zones)))
        cells = list(map(Floor.cell, zones, positions.tolist()))
        if habit := self._habit:
            for number in np.flatnonzero(rng.random(len(zones)) < habit.share):
                zone, was, at = zones[number], self._earlier[number], self.vacuums[number]
                if (move := habit.move(zone, was, at, chair)) is not None:
                    cells[number] = zone.moved(at, move)
        self._earlier, self.vacuums = self.vacuums, tuple(cells)

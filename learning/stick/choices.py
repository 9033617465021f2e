"""Recorded sticks as choices among positions, with the features of each."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from assistants.stick.watch import LiveWatch
from driving.recording import Episode, Recording
from learning.stick import features
from learning.stick.features import OF_EYE, OF_HAND, POSITIONS, Gaze, Manner, nearest_positions
from learning.stick.human import in_beats, ticks_a_beat
from world.arrays import Floats, Ints, Mask
from world.chairs.columns import Columns
from world.chairs.kinds import chair_of
from world.chairs.terrain import figures_in, terrain_of
from world.chairs.ways import way_to
from world.errors import InputError
from world.machine.compiled import with_fixed_types
from world.rooms.exits import exits_of
from world.rooms.room import Cell, Room

_LONGEST_STRETCH = 1200  # beats
_AT_AN_EXIT = 2.0  # m
_OF_WALLS = [features.NAMES.index(name) for name in features.OF_WALLS]


class Stretch(NamedTuple):
    """An episode, or a part of a long one."""

    recording: Recording
    episode: Episode
    ticks: range  # at which a position is chosen

    @property
    def goal(self) -> str | None:
        """The exit that was asked for, or else the one at which the episode ended."""
        episode, room = self.episode, self.recording.room
        if episode.goal or not (episode.arrived or self.recording.header.imported_log):
            return episode.goal
        nearest = chair_of(room).exit_taken(episode.columns)
        cells = exits_of(room)[nearest] if nearest else ()
        is_there = any(math.dist(self._end, room.scale.centre(at)) < _AT_AN_EXIT for at in cells)
        return nearest if is_there else None

    @property
    def bound_for(self) -> str | Cell | None:
        """The `goal`. A real drive that has none is taken to head for the cell where it ends."""
        if self.goal or not self.recording.header.imported_log:
            return self.goal
        return self.recording.room.scale.cell_at(*self._end)

    @property
    def _end(self) -> list[float]:
        return list(self.episode.columns.states[-1, :2].tolist())

    @property
    def steered(self) -> Mask:
        """For each choice, whether it was the person's, as the chair did not go by itself."""
        return np.asarray(self.episode.columns.counts("automatic")[self.ticks] == 0)


def stretches_of(recordings: Sequence[Recording]) -> list[Stretch]:
    """Those in which the person steered."""
    found = [stretch for one in recordings for stretch in _cut(one) if stretch.steered.any()]
    if not found:
        raise InputError("The recordings hold no stick: the chair took every tick by itself.")
    return found


def _cut(recording: Recording) -> Iterator[Stretch]:
    for episode in recording.episodes:
        ticks = range(0, len(episode.steps), ticks_a_beat(recording.room))
        for first in range(0, len(ticks), _LONGEST_STRETCH):
            yield Stretch(recording, episode, ticks[first : first + _LONGEST_STRETCH])


class Choices:
    """The choices of one stretch, made on the way to a `goal`.

    Attributes
    ----------
    sticks, steered : at each beat, the stick and whether it was the person's
    chosen, last : the position of each stick that was, and of the one before it
    """

    def __init__(self, stretch: Stretch, goal: str | Cell | None):
        room, columns = stretch.recording.room, stretch.episode.columns
        self._room, self._has_walls = room, not stretch.recording.header.mapless
        self._ground = terrain_of(room), figures_in(room).dynamics, way_to(room, goal)
        self._motions = np.ascontiguousarray(columns.states[stretch.ticks], float)
        self._eyes, self._glances = self._seen(stretch), dict[Gaze, Floats]()
        self.sticks: Floats = columns.keys[stretch.ticks].clip(-1, 1)
        self.steered: Mask = stretch.steered
        positions = nearest_positions(np.vstack([(0, 0), self.sticks]))
        self.chosen, self.last = positions[1:][self.steered], positions[:-1][self.steered]

    def glances(self, gaze: Gaze, delay: float) -> Floats:
        """At each beat, for someone who sees so many seconds late."""
        if gaze not in self._glances:
            self._glances[gaze] = glances = np.empty((len(self.sticks), features.GLANCE))
            features.glance_at(*self._ground, gaze, self._motions, glances)
            glances[:, features.STOPPED] *= self._has_walls
        return self._glances[gaze][self._late(delay)]

    def features(self, manner: Manner, delay: float) -> Floats:
        """(choices, positions, features)."""
        late, glances = self._late(delay), self.glances(manner.gaze, delay)
        firsts = np.arange(len(late)) == 0
        before, _ = memories(manner, glances, as_chosen(manner, self.sticks), firsts)
        hands = np.empty((len(late), len(POSITIONS), len(OF_HAND)), np.float32)
        features.feel_all(manner, before, glances, hands)
        return np.concatenate([self._eyes[late], hands], axis=2)[self.steered]

    def _late(self, delay: float) -> Ints:
        return np.maximum(np.arange(len(self.sticks)) - in_beats(delay, self._room), 0)

    def _seen(self, stretch: Stretch) -> Floats:
        """The eye's features at each beat."""
        ticks, see = stretch.ticks, with_fixed_types(features.see)
        watch = LiveWatch(ticks.step * figures_in(self._room).tick)
        states = _states(self._room, stretch.episode.columns)
        eyes = np.empty((len(ticks), len(POSITIONS), len(OF_EYE)))
        for tick, eye in zip(ticks, eyes, strict=True):
            see(*self._ground, watch.look(states[tick]), 0, eye)
        eyes[..., _OF_WALLS] *= self._has_walls
        return eyes.astype(np.float32)


@lru_cache(maxsize=1)
def _states(room: Room, columns: Columns) -> Sequence[Any]:
    """An episode's `steps` would all be kept, and each collection of garbage go through them."""
    return chair_of(room).states(columns)


def as_chosen(manner: Manner, sticks: Floats) -> Floats:
    """Each stick as a simulated copy would hold it, in the nearest position."""
    held = np.array([features.stick_at(manner, position) for position in range(len(POSITIONS))])
    return held[nearest_positions(sticks)]


def memories(
    manner: Manner, glances: Floats, sticks: Floats, firsts: Mask
) -> tuple[Floats, Floats]:
    """What the hand remembers before each beat, and after it. See `remember_all`."""
    before, after = np.empty((2, len(sticks), features.MEMORY))
    features.remember_all(manner, glances, sticks, firsts, before, after)
    return before, after

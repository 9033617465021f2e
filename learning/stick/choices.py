"""Recorded sticks as choices among positions, with the features of each."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from assistants.stick.watch import LiveWatch
from driving.recording import Episode, Recording
from learning.stick import features
from learning.stick.features import (
    OF_EYE,
    OF_HAND,
    POSITIONS,
    Manner,
    feel_all,
    nearest_positions,
    see,
)
from learning.stick.human import in_beats, ticks_a_beat
from world.arrays import Floats, Ints, Mask
from world.chairs.kinds import chair_of
from world.chairs.terrain import figures_in, terrain_of
from world.chairs.ways import way_to
from world.errors import InputError
from world.machine.compiled import with_fixed_types

_LONGEST_STRETCH = 1200  # beats
_OF_WALLS = [features.NAMES.index(name) for name in features.OF_WALLS]


class Stretch(NamedTuple):
    """An episode, or a part of a long one."""

    recording: Recording
    episode: Episode
    ticks: range  # at which a position is chosen

    @property
    def goal(self) -> str | None:
        """The exit that was asked for, or else the one at which the episode ended."""
        episode, is_whole = self.episode, self.recording.header.imported_log
        if episode.goal or not (episode.arrived or is_whole):
            return episode.goal
        return chair_of(self.recording.room).exit_taken(episode.columns)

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
    sticks, chosen : at each choice that was the person's, the stick and its position
    """

    def __init__(self, stretch: Stretch, goal: str | None):
        self._room, keys = stretch.recording.room, stretch.episode.columns.keys
        self._steered = np.flatnonzero(stretch.steered)
        self._positions = nearest_positions(keys[stretch.ticks])
        self._eyes, self._glances = _seen(stretch, goal)
        self.sticks: Floats = keys[stretch.ticks][self._steered].clip(-1, 1)
        self.chosen: Ints = self._positions[self._steered]

    def glances(self, delay: float) -> Floats:
        """At each choice, for someone who sees so many seconds late."""
        return self._glances[self._late(delay)[self._steered]]

    def features(self, manner: Manner, delay: float) -> Floats:
        """(choices, positions, features)."""
        late, memory = self._late(delay), np.zeros(features.MEMORY)
        hands = np.empty((len(late), len(POSITIONS), len(OF_HAND)), np.float32)
        feel_all(manner, memory, self._glances[late], self._positions, hands)
        return np.concatenate([self._eyes[late], hands], axis=2)[self._steered]

    def _late(self, delay: float) -> Ints:
        return np.maximum(np.arange(len(self._positions)) - in_beats(delay, self._room), 0)


def _seen(stretch: Stretch, goal: str | None) -> tuple[Floats, Floats]:
    """The eye's features and the glance at each beat."""
    room, ticks, look = stretch.recording.room, stretch.ticks, with_fixed_types(see)
    ground = terrain_of(room), figures_in(room).dynamics, way_to(room, goal)
    watch = LiveWatch(ticks.step * figures_in(room).tick)
    eyes = np.empty((len(ticks), len(POSITIONS), len(OF_EYE)))
    glances = np.empty((len(ticks), features.GLANCE))
    for tick, eye, glance in zip(ticks, eyes, glances, strict=True):
        look(*ground, watch.look(stretch.episode.steps[tick].state), 0, eye, glance)
    if stretch.recording.header.mapless:
        eyes[..., _OF_WALLS], glances[:, features.STOPPED] = 0, 0
    return eyes.astype(np.float32), glances

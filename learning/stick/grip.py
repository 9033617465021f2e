"""Keeping a simulated person from doing worse than the recorded one.

The weights foretell each stick from the person's real ones before it. Fed with its own, the model's
small errors add up, and at a narrow door it can take several times as long. So a simulated person
also has a *grip*, a further weight against straying from what they mean. It is the one with which
their pace and their bumps are most like those that were recorded. Scores are made without it.
"""

from collections.abc import Sequence
from contextlib import suppress
from statistics import mode

from driving.drive import Course, Drive
from driving.powered.bulk import play_in_bulk
from driving.recording import Episode
from learning.stick.choices import Stretch
from learning.stick.human import StickFile, StickHuman
from world.chairs.ways import metres_left, way_to
from world.errors import InputError
from world.rooms.room import Room

_GRIPS = 0.0, 1.0, 2.0, 3.0, 5.0, 8.0, 16.0
_ALIKE = 0.05  # an unlikeness at which no firmer grip is tried
_OF_BUMPS = 0.25  # their weight beside the pace, as a few rounds tell less of them
_ROUNDS = 40
_PATIENCE = 3  # times the longest recorded episode, after which a round is cut off


def with_grip(file: StickFile, stretches: Sequence[Stretch]) -> StickFile:
    """It is found in the room that they drove most without help, if that can be simulated."""
    alone = [
        one
        for one in stretches
        if not (
            one.ticks.start or one.recording.header.assisted or one.recording.header.imported_log
        )
    ]
    with suppress(InputError):  # such as a file of tracks that is gone
        if alone:
            room = mode(one.recording.room for one in alone)
            return _gripping(file, room, [one for one in alone if one.recording.room == room])
    return file


def _gripping(file: StickFile, room: Room, recorded: Sequence[Stretch]) -> StickFile:
    episodes, goals = [one.episode for one in recorded], [one.goal for one in recorded]
    pace, bumps = _pace(room, episodes, goals), _bumps(episodes)
    longest = _PATIENCE * max(len(episode.steps) for episode in episodes)
    course, unlikeness = Course([goal for goal in goals if goal]), {}
    for grip in _GRIPS:
        copy = StickHuman(file.model_copy(update={"grip": grip}))
        with Drive(room, "copy", "simulated", seed=0, course=course) as drive:
            play_in_bulk(drive, copy.seated(room), _ROUNDS, longest)
        played = drive.recording().episodes
        own_pace = _pace(room, played, [episode.goal for episode in played])
        unlikeness[grip] = _apart(own_pace, pace) + _OF_BUMPS * _apart(_bumps(played), bumps)
        if unlikeness[grip] < _ALIKE:
            break
    return file.model_copy(update={"grip": min(unlikeness, key=unlikeness.__getitem__)})


def _apart(one: float, other: float) -> float:
    """The difference of two figures, as a share of their mean."""
    return 2 * abs(one - other) / (one + other) if one != other else 0.0


def _bumps(episodes: Sequence[Episode]) -> float:
    """The mean of an episode's, and one more, so that rare ones count for little."""
    return 1 + sum(int(one.columns.counts("bumped").sum()) for one in episodes) / len(episodes)


def _pace(room: Room, episodes: Sequence[Episode], goals: Sequence[str | None]) -> float:
    """The metres of the way that a tick saves."""
    saved = 0.0
    for episode, goal in zip(episodes, goals, strict=True):
        way, (start, end) = way_to(room, goal), episode.columns.states[[0, -1], :2].tolist()
        saved += max(0.0, metres_left(way, *start) - metres_left(way, *end))
    return saved / sum(len(episode.steps) for episode in episodes)

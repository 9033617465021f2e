"""Keeping a simulated person from doing worse than the recorded one.

The weights foretell each stick from the person's real ones before it. Fed with its own, the model's
small errors add up, and at a narrow door it can take several times as long. So a simulated person
also has a *grip*, a further weight against straying from what they mean. It is the least with which
they get on about as fast as they were recorded to. Scores are made without it.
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

_GRIPS = 0.0, 1.0, 2.0, 4.0, 8.0, 16.0, 32.0
_ABOUT_AS_FAST = 0.9
_ROUNDS = 24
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
    wanted = _ABOUT_AS_FAST * _pace(room, episodes, goals)
    longest = _PATIENCE * max(len(episode.steps) for episode in episodes)
    course, paces = Course([goal for goal in goals if goal]), {}
    for grip in _GRIPS:
        copy = StickHuman(file.model_copy(update={"grip": grip}))
        with Drive(room, "copy", "simulated", seed=0, course=course) as drive:
            play_in_bulk(drive, copy.seated(room), _ROUNDS, longest)
        played = drive.recording().episodes
        paces[grip] = _pace(room, played, [episode.goal for episode in played])
        if paces[grip] >= wanted:
            break
    return file.model_copy(update={"grip": max(paces, key=paces.__getitem__)})


def _pace(room: Room, episodes: Sequence[Episode], goals: Sequence[str | None]) -> float:
    """The metres of the way that a tick saves."""
    saved = 0.0
    for episode, goal in zip(episodes, goals, strict=True):
        way, (start, end) = way_to(room, goal), episode.columns.states[[0, -1], :2].tolist()
        saved += max(0.0, metres_left(way, *start) - metres_left(way, *end))
    return saved / sum(len(episode.steps) for episode in episodes)

"""Which of a bag's topics hold the pose, what was asked, and the command."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from world.errors import InputError

POSES = (
    "Odometry",
    "PoseWithCovarianceStamped",
    "PoseStamped",
    "PoseWithCovariance",
    "Pose",
    "Pose2D",
)
TWISTS = ("Twist", "TwistStamped")

_NO_POSE_OF_THE_CHAIR = re.compile("goal|initial|target|waypoint|person|people|human")
_IN_A_MAP, _BY_ODOMETRY = "amcl|locali[sz]|map|slam|ground_?truth|pose", "odom"
# A speed passes these stages on its way from the stick to the motors. The first that fits counts.
_ASKED, _SMOOTHED, _PLAIN, _PASSED_ON = range(4)
_STAGES = (
    (_PASSED_ON, "safe|correct|filter|assist|shared|blend|command|final|[_/]out(put)?\\b"),
    (_ASKED, "joy|stick|teleop|user|ask|manual|human|desired|remote|key|raw|input|[_/]in\\b"),
    (_SMOOTHED, "smooth"),
    (_PLAIN, "cmd_vel$"),
)
_MOST_LISTED = 30


class Topics(NamedTuple):
    """Their names. None stands for the usual one."""

    pose: str | None = None
    asked: str | None = None
    command: str | None = None


def is_bag(path: Path) -> bool:
    """A ROS 2 bag is a folder, and may also be named by any file in it."""
    return path.is_dir() or path.suffix.lower() in (".bag", ".mcap", ".db3", ".yaml")


class Listing:
    """A bag's topics that have messages, each with its type's short name and their number."""

    def __init__(self, path: Path, topics: Mapping[str, tuple[str, int]]):
        self._path, self._topics = path, topics

    def chosen(self, named: Topics, has_map: bool) -> tuple[str, str, str]:
        """The pose's, the asked and the command's topic. With no command, the last two are one."""
        pose = self._named("pose", named.pose, POSES) or self._usual_pose(has_map)
        asked = self._named("asked", named.asked, TWISTS)
        command = self._named("command", named.command, TWISTS)
        twists = self._of(TWISTS)
        stages = {name: stage for name in twists if (stage := _stage(name)) is not None}
        if len(twists) == 1:
            return pose, twists[0], twists[0]
        if asked is None:
            last = stages.get(command or "", _PASSED_ON)
            asked = self._only("asked", {n: s for n, s in stages.items() if s < last})
        if command is None:
            first = stages.get(asked, _ASKED)
            later = {n: -s for n, s in stages.items() if s > first and n != asked}
            command = self._only("command", later)
        return pose, asked, command

    def _usual_pose(self, has_map: bool) -> str:
        """On a map, a pose in the map's frame; else odometry, which is smoother."""
        order = (_IN_A_MAP, _BY_ODOMETRY) if has_map else (_BY_ODOMETRY, _IN_A_MAP)
        names = [name for name in self._of(POSES) if not _NO_POSE_OF_THE_CHAIR.search(name.lower())]
        for pattern in order:
            if fitting := [name for name in names if re.search(pattern, name.lower())]:
                return self._only("pose", dict.fromkeys(fitting, 0))
        return self._only("pose", dict.fromkeys(names, 0))

    def _only(self, role: str, ranks: Mapping[str, int]) -> str:
        """The one topic with the lowest rank."""
        first = [name for name, rank in ranks.items() if rank == min(ranks.values())]
        if len(first) != 1:
            raise self._refusal(f"it is not clear which topic is meant for --{role}. Name one.")
        return first[0]

    def _named(self, role: str, name: str | None, types: tuple[str, ...]) -> str | None:
        if name is None:
            return None
        fitting = [own for own in self._of(types) if own.strip("/") == name.strip().strip("/")]
        if not fitting:
            kinds = ", ".join(types)
            raise self._refusal(f"--{role} {name[:200]} is no topic with messages of {kinds}.")
        return fitting[0]

    def _of(self, types: tuple[str, ...]) -> list[str]:
        return [name for name, (kind, _) in self._topics.items() if kind in types]

    def _refusal(self, said: str) -> InputError:
        names = sorted(self._topics, key=lambda name: self._topics[name][0] not in POSES + TWISTS)
        listed = [f"{name} ({self._topics[name][0]}, {self._topics[name][1]:,})" for name in names]
        more = f" and {len(listed) - _MOST_LISTED} more" if len(listed) > _MOST_LISTED else ""
        has = f"{', '.join(listed[:_MOST_LISTED])}{more}" or "no messages"
        return InputError(f"{said} The bag has {has}.", self._path)


def _stage(name: str) -> int | None:
    return next((stage for stage, words in _STAGES if re.search(words, name.lower())), None)

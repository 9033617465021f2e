"""A drive as a ROS 1 bag, a ROS 2 bag or an MCAP file. No ROS is needed to read one."""

import math
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from rosbags.highlevel import AnyReader
from rosbags.typesys import Stores, get_typestore
from rosbags.typesys.store import Typestore

from sharewheel.real_drives.log import Log, Stream
from sharewheel.real_drives.topics import Listing, Topics
from world.errors import InputError

_NANOSECOND = 1e-9


def read_bag(path: Path, named: Topics, has_map: bool, notes: list[str]) -> Log:
    """Times are those at which the bag took the messages in, as a `Twist` has no stamp."""
    if not path.exists():
        raise InputError("there is no such file. Check the name and the folder.", path)
    bag = path.parent if path.name == "metadata.yaml" else path
    try:
        with AnyReader([bag], default_typestore=_usual_types()) as reader:
            pose, asked, command = Listing(path, _topics(reader)).chosen(named, has_map)
            streams = _streams(reader, {pose: _pose, asked: _twist, command: _twist})
    except InputError:
        raise
    except Exception as error:  # the readers of three formats raise many kinds
        mend = "If its recorder was killed, mend it with `rosbag reindex` or `ros2 bag reindex`."
        raise InputError(f"this cannot be read as a bag ({error!s:.200}). {mend}", path) from None
    notes.append(f"{path.name}: read as --pose {pose} --asked {asked} --command {command}.")
    return Log(bag, streams[pose], streams[asked], streams[command])


@cache
def _usual_types() -> Typestore:
    """Bags of ROS 2 before Iron do not hold the definitions of their messages."""
    return get_typestore(Stores.ROS2_HUMBLE)


def _topics(reader: AnyReader) -> dict[str, tuple[str, int]]:
    return {
        name: ((topic.msgtype or "several types").rpartition("/")[2], topic.msgcount)
        for name, topic in reader.topics.items()
        if topic.msgcount
    }


def _streams(
    reader: AnyReader, readers: dict[str, Callable[[Any], tuple[float, ...]]]
) -> dict[str, Stream]:
    rows: dict[str, list[tuple[float, ...]]] = {topic: [] for topic in readers}
    wanted = [connection for connection in reader.connections if connection.topic in readers]
    for connection, time, data in reader.messages(wanted):
        values = readers[connection.topic](reader.deserialize(data, connection.msgtype))
        rows[connection.topic].append((time * _NANOSECOND, *values))
    tables = {topic: np.array(own, np.float64) for topic, own in rows.items()}
    return {topic: Stream.of(table[:, 0], table[:, 1:]) for topic, table in tables.items()}


def _pose(message: Any) -> tuple[float, float, float]:
    while hasattr(message, "pose"):
        message = message.pose
    if hasattr(message, "theta"):
        return message.x, message.y, message.theta
    at, q = message.position, message.orientation
    ahead = q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z
    return at.x, at.y, math.atan2(2 * (q.w * q.z + q.x * q.y), ahead)


def _twist(message: Any) -> tuple[float, float]:
    twist = getattr(message, "twist", message)
    return twist.linear.x, twist.angular.z

"""A simulated log of a chair on a circle, as a table and as bags. All is known in closed form."""

from pathlib import Path

import numpy as np
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_typestore

HEADER = "time,x,y,heading,asked_speed,asked_turn,command_speed,command_turn"
SPEED, TURN, UNIX = 0.6, 0.3, 1_700_000_000
BAGS = ("a.bag", "sqlite3", "mcap")


def on_circle(times):
    angle = TURN * np.asarray(times)
    wrapped = (angle + np.pi) % (2 * np.pi) - np.pi
    return np.column_stack(
        [SPEED / TURN * np.sin(angle), SPEED / TURN * (1 - np.cos(angle)), wrapped]
    )


def logged(seconds=20, rate=17):
    """Rows at uneven times. Full speed ahead is asked for, and the chair goes round a circle."""
    times = np.arange(seconds * rate + 1) / rate
    times[1:-1] += np.random.default_rng(0).uniform(-0.3, 0.3, len(times) - 2) / rate
    return np.column_stack(
        [times, on_circle(times), np.tile([1.2, 0, SPEED, TURN], (len(times), 1))]
    )


def as_table(rows, name="drive.csv"):
    np.savetxt(name, rows, "%.6f", ",", header=HEADER, comments="")
    return Path(name)


def as_bag(rows, name, topics=("/odom", "/cmd_vel_joy", "/cmd_vel")):
    """A ROS 1 bag if the name ends in .bag, and else a ROS 2 one, in MCAP if the name says so."""
    path, is_first = Path(name), str(name).endswith(".bag")
    store = get_typestore(Stores.ROS1_NOETIC if is_first else Stores.ROS2_HUMBLE)
    plugin = rosbag2.StoragePlugin.MCAP if "mcap" in path.name else rosbag2.StoragePlugin.SQLITE3
    serialize = store.serialize_ros1 if is_first else store.serialize_cdr

    def new(kind, *fields):
        return store.types["{}/msg/{}".format(*kind.split("/"))](*fields)

    def twist(speed, turn):
        vector = "geometry_msgs/Vector3"
        return new("geometry_msgs/Twist", new(vector, speed, 0.0, 0.0), new(vector, 0.0, 0.0, turn))

    head = new("std_msgs/Header", *[0] * is_first, new("builtin_interfaces/Time", 0, 0), "odom")
    still = new("geometry_msgs/TwistWithCovariance", twist(0.0, 0.0), np.zeros(36))

    def messages(x, y, heading, *speeds):
        turned = new("geometry_msgs/Quaternion", 0.0, 0.0, np.sin(heading / 2), np.cos(heading / 2))
        pose = new("geometry_msgs/Pose", new("geometry_msgs/Point", x, y, 0.0), turned)
        pose = new("geometry_msgs/PoseWithCovariance", pose, np.zeros(36))
        odometry = new("nav_msgs/Odometry", head, "base", pose, still)
        return (
            odometry,
            twist(*speeds[:2]),
            new("geometry_msgs/TwistStamped", head, twist(*speeds[2:])),
        )

    writer = (
        rosbag1.Writer(path) if is_first else rosbag2.Writer(path, version=9, storage_plugin=plugin)
    )
    with writer:
        kinds = [message.__msgtype__ for message in messages(*rows[0, 1:])]
        lines = [
            writer.add_connection(*each, typestore=store)
            for each in zip(topics, kinds, strict=False)
        ]
        for time, *values in rows.tolist():
            for line, message in zip(lines, messages(*values), strict=False):
                writer.write(
                    line, UNIX * 10**9 + round(time * 1e9), serialize(message, line.msgtype)
                )
    return path

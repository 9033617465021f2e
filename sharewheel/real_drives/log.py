"""What a real chair logged, at its own rates, and the same in the ticks of a recording."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from world.arrays import Floats
from world.chairs.columns import SAME_TIME, Columns
from world.errors import InputError
from world.rooms.chair_figures import ChairFigures

LARGEST = 1e8  # of any position or rate
_MOST_TICKS = 2_000_000
_RAREST = 5.0  # seconds between poses, beyond which the way between them is unknown
_STALE, _STALE_INTERVALS = 0.5, 3.0  # a speed holds for the longer of these, as in ROS's twist_mux
_TOO_FAST = 4.0  # times a chair's top value, for most of a drive: the unit is wrong
_OVER_THE_TOP, _WORTH_A_NOTE = 1.05, 0.02  # of a top value; and of the ticks
_SOME_WAY, _FAR_MORE = 1.0, 4.0  # m; and times
_DECIMALS = 5


class Stream(NamedTuple):
    """n samples, in order of time."""

    times: Floats  # (n,), seconds
    values: Floats  # (n, k)

    @classmethod
    def of(cls, times: Floats, values: Floats) -> "Stream":
        """From samples in any order. Those with a value missing are left out."""
        whole = np.flatnonzero(np.isfinite(times) & (np.abs(values) < LARGEST).all(axis=1))
        order = whole[np.argsort(times[whole], kind="stable")]
        return cls(times[order], values[order])

    @property
    def interval(self) -> float:
        """The usual seconds between two samples."""
        waits = np.diff(self.times)
        return float(np.median(waits[waits > 0])) if waits.any() else 0.0


class Log(NamedTuple):
    """One drive."""

    path: Path
    pose: Stream  # x and y in metres, and the heading in radians
    asked: Stream  # speed in m/s, and turn in rad/s
    command: Stream  # the same, as the chair's own controller passed them on


def in_ticks(log: Log, chair: ChairFigures, notes: list[str]) -> tuple[float, Columns]:
    """The time of the first tick on the log's clock, and the ticks.

    They cover the time in which poses were logged. A pose is interpolated, and a speed holds until
    the next one comes or it goes stale.
    """
    times = _tick_times(log, chair.tick)
    poses = np.column_stack([log.pose.values[:, :2], np.unwrap(log.pose.values[:, 2])])
    x, y, heading = (np.interp(times, log.pose.times, column) for column in poses.T)
    halfway = (heading[1:] + heading[:-1]) / 2
    speed = (np.diff(x) * np.cos(halfway) + np.diff(y) * np.sin(halfway)) / chair.tick
    turn = np.diff(heading) / chair.tick
    _require_units(log.path, speed, turn, chair)
    keys, commands = (_as_sticks(_held(each, times[:-1]), chair) for each in log[2:])
    if _faces_backward(speed, commands[:, 0], chair):
        heading, speed = heading + np.pi, -speed
        notes.append(
            f"{log.path.name}: the pose moves backward when the command is forward, as if its "
            "sensor faced the rear. So the heading was turned by half a turn."
        )
    rates = np.column_stack([speed, turn]).clip(-LARGEST, LARGEST)
    heading = (heading + np.pi) % (2 * np.pi) - np.pi
    states = np.column_stack([x, y, heading, np.vstack([rates[0], rates])])
    if not keys.any():
        notes.append(f"{log.path.name}: nothing is asked of the chair while its pose is logged.")
    elif not np.ptp(poses, axis=0).any():
        notes.append(f"{log.path.name}: the pose never changes, so its path says nothing.")
    if (over := (np.abs(keys) > _OVER_THE_TOP).any(axis=1).mean()) > _WORTH_A_NOTE:
        notes.append(
            f"{log.path.name}: in {over:.0%} of the ticks more is asked than the chair's top speed "
            "or turn. Check the chair's file, since agreement and contribution go by those."
        )
    states, keys, commands = (own.round(_DECIMALS) + 0.0 for own in (states, keys, commands))
    return float(times[0]), Columns(states, keys, commands)


def _tick_times(log: Log, tick: float) -> Floats:
    if any(len(stream.times) == 0 for stream in log[1:]) or np.ptp(log.pose.times) < tick:
        raise InputError(f"this has less than one tick ({tick:g} s) of poses and speeds.", log.path)
    first, lasts = log.pose.times[0], np.ptp(log.pose.times)
    if log.pose.interval > _RAREST:
        mend = "Give the time in seconds."
        raise InputError(f"the poses are {log.pose.interval:,.4g} s apart. {mend}", log.path)
    if lasts > _MOST_TICKS * tick:
        raise InputError(
            f"this lasts {lasts / 3600:,.4g} hours, and the limit is {_MOST_TICKS:,} ticks. Check "
            "for a stray time, or split it.",
            log.path,
        )
    return first + np.arange(int((lasts + SAME_TIME) / tick) + 1) * tick


def _held(stream: Stream, times: Floats) -> Floats:
    """The latest values at each time, or 0 where there are none or they are stale."""
    latest = np.searchsorted(stream.times, times + SAME_TIME) - 1
    age = times - stream.times[latest]
    is_fresh = (latest >= 0) & (age <= max(_STALE, _STALE_INTERVALS * stream.interval))
    return np.where(is_fresh[:, None], stream.values[latest], 0.0)


def _as_sticks(rates: Floats, chair: ChairFigures) -> Floats:
    """Over the top values. What exceeds them is kept, as clipping would change its direction."""
    speed, turn = rates.T
    top = np.where(speed < 0, chair.reverse_speed or chair.top_speed, chair.top_speed)
    return np.column_stack([speed / top, turn / chair.top_turn]).clip(-LARGEST, LARGEST)


def _faces_backward(speed: Floats, commanded: Floats, chair: ChairFigures) -> bool:
    """Whether the chair went some way against its commands, and hardly any with them."""
    metres = speed * np.sign(commanded) * chair.tick
    against, along = -metres[metres < 0].sum(), metres[metres > 0].sum()
    return bool(against > max(_SOME_WAY, _FAR_MORE * along))


def _require_units(path: Path, speed: Floats, turn: Floats, chair: ChairFigures) -> None:
    checks = (
        (speed, chair.top_speed, "drives at {:,.3g} m/s", "x and y in metres"),
        (turn, chair.top_turn, "turns at {:,.3g} rad/s", "the heading in radians"),
    )
    for rates, top, does, mend in checks:
        if (quick := np.percentile(np.abs(rates), 90)) > _TOO_FAST * top:
            said = f"the chair {does.format(quick)}, and its file allows {top:g}."
            raise InputError(f"{said} Give {mend}, and the time in seconds.", path)

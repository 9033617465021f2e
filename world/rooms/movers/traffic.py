"""One round's movers in continuous time: where they truly are, and where they were last seen.

Contacts and drawing go by the truth. An assistant gets only the sightings, when they are made,
since a position between two of them would give the next one away.
"""

import math
from typing import NamedTuple

import numpy as np

from world.machine.compiled import bare_kernel, bare_part
from world.rooms.movers.giving_way import give_way, is_heeding
from world.rooms.movers.obstacle import Obstacle
from world.rooms.movers.paths import Paths, on_the_way

CLOCK = np.dtype(
    [
        ("frame", np.int64),  # the latest sighting, as its number in the paths
        ("seen_ago", float),  # seconds
        ("count", np.int64),  # of the movers in that sighting
        ("sightings", np.int64),  # made in this round so far
        ("laps", np.int64),  # how often the paths have run out, and begun again
        ("give_way", np.bool_),
    ],
    align=True,
)
MOVER = np.dtype(
    [
        # What an assistant may see:
        ("person", np.int64),
        ("seen_x", float),
        ("seen_y", float),
        ("earlier", np.int64),  # their index in the sighting before, or -1
        # The truth:
        ("present", np.bool_),  # False once their last sighting is past
        ("x", float),
        ("y", float),
        ("last_x", float),  # a tick ago
        ("last_y", float),
        ("in_sight", float),  # seconds, a tick ago; infinite for those there from the start
        ("touching", np.bool_),  # kept for whoever judges contacts
        # See `giving_way.py`:
        ("is_aside", np.bool_),
        ("vx", float),
        ("vy", float),
        ("lag", float),  # seconds behind their own track
        ("held", float),  # seconds for which they have found no way round
    ],
    align=True,
)

_ON_TIME = 1e-9  # seconds: ticks that add up to a sighting may fall short of it by rounding


class Traffic(NamedTuple):
    """Begin a round with `restart`, and call `advance` once a tick."""

    paths: Paths
    clock: np.ndarray  # (1,) of CLOCK
    movers: np.ndarray  # of MOVER. The first `count` are in use, and the second half is scratch

    @classmethod
    def at(cls, paths: Paths, frame: int, give_way: bool) -> "Traffic":
        """A round that begins with one of the sightings."""
        clocks, movers = room_for(paths.most, 1)
        clocks["give_way"] = give_way
        restart(traffic := cls(paths, clocks, movers[0]), frame)
        return traffic

    @property
    def in_use(self) -> np.ndarray:
        return self.movers[: self.clock["count"][0]]


def room_for(most: int, rounds: int) -> tuple[np.ndarray, np.ndarray]:
    """Clocks (rounds,) and movers (rounds, ...), for sightings of up to `most` movers."""
    return np.zeros(rounds, (np.record, CLOCK)), np.zeros((rounds, 2 * most), (np.record, MOVER))


@bare_kernel
def restart(traffic: Traffic, frame: int) -> None:
    """Begin a round with one of the sightings, but for the last."""
    paths, clock = traffic.paths, traffic.clock[0]
    clock.frame, clock.seen_ago, clock.sightings, clock.laps = frame, 0.0, 1, 0
    clock.count = paths.starts[frame + 1] - paths.starts[frame]
    for index in range(clock.count):
        _appear(traffic.movers[index], paths, paths.starts[frame] + index, math.inf)


@bare_kernel
def advance(
    traffic: Traffic,
    seconds: float,
    x: float,
    y: float,
    heading: float,
    speed: float,
    half_spine: float,
    radius: float,
) -> bool:
    """Let a tick of so many `seconds` pass, and say whether a new sighting was made in it.

    The rest describes the chair at the end of the tick, for people to give way to.
    """
    paths, clock = traffic.paths, traffic.clock[0]
    chair = Obstacle(x, y, math.cos(heading), math.sin(heading), speed, half_spine, radius)
    clock.seen_ago += seconds
    is_sighted = clock.seen_ago >= paths.step - _ON_TIME
    clock.sightings += is_sighted
    for index in range(clock.count):
        mover = traffic.movers[index]
        mover.last_x, mover.last_y = mover.x, mover.y
        mover.in_sight += seconds
        mover.earlier = index if is_sighted else mover.earlier
    while clock.seen_ago >= paths.step - _ON_TIME:
        _next_sighting(traffic, seconds)
    for index in range(clock.count):
        mover, row = traffic.movers[index], paths.starts[clock.frame] + index
        mover.present = is_sighted or paths.onward[row] >= 0
        since = clock.seen_ago - mover.lag
        if clock.give_way and mover.present and is_heeding(mover, chair):
            give_way(mover, chair, paths, row, since, seconds)
        elif mover.present:
            mover.x, mover.y, mover.vx, mover.vy = on_the_way(paths, row, since)
        if is_sighted:
            _sight(mover, paths, row, clock.seen_ago)
    return is_sighted


@bare_part
def _next_sighting(traffic: Traffic, tick: float) -> None:
    """After the last sighting come the first one's movers, all new."""
    paths, clock, movers = traffic.paths, traffic.clock[0], traffic.movers
    scratch, before = len(movers) // 2, paths.starts[clock.frame]
    for index in range(clock.count):
        movers[scratch + index] = movers[index]
    clock.seen_ago = max(0.0, clock.seen_ago - paths.step)
    clock.frame = (clock.frame + 1) % (len(paths.starts) - 2)
    clock.laps += clock.frame == 0
    first = paths.starts[clock.frame]
    clock.count = paths.starts[clock.frame + 1] - first
    for index in range(clock.count):
        earlier = paths.earlier[first + index]
        if earlier >= 0:
            movers[index] = movers[scratch + earlier - before]
        else:
            _appear(movers[index], paths, first + index, clock.seen_ago - tick)


@bare_part
def _appear(mover: np.record, paths: Paths, row: int, in_sight: float) -> None:
    x, y, mover.vx, mover.vy = on_the_way(paths, row, 0.0)
    mover.x = mover.last_x = mover.seen_x = x
    mover.y = mover.last_y = mover.seen_y = y
    mover.person, mover.earlier, mover.present = paths.person[row], -1, True
    mover.in_sight, mover.touching = in_sight, False
    mover.is_aside, mover.lag, mover.held = False, 0.0, 0.0


@bare_part
def _sight(mover: np.record, paths: Paths, row: int, ago: float) -> None:
    """Note where they were when the sighting was made, to the millimetre as in a file of tracks."""
    mover.seen_x, mover.seen_y = paths.position[row, 0], paths.position[row, 1]
    if mover.is_aside:
        mover.seen_x = np.rint((mover.x - mover.vx * ago) * 1000) / 1000
        mover.seen_y = np.rint((mover.y - mover.vy * ago) * 1000) / 1000

"""Three halls of simulated people, each with a habit that only someone who knows the place expects.

In each, people cross a 40 m hall both ways, and a few do something else at one spot.
"""

import math
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

import sharewheel
from world.rooms.room import Room
from world.rooms.rules import State

Way = list[tuple[float, float, float]]  # x, y, and the seconds for which someone stays there
_SECONDS, _SIGHTED_EVERY, _NOISE = 3600, 0.5, 0.03


def _crossing(rng: np.random.Generator) -> Way:
    return [(0, rng.uniform(0, 6.5), 0), (40, rng.uniform(0, 6.5), 0)][:: rng.choice([1, -1])]


def _corner(rng: np.random.Generator) -> Way:
    """One in ten comes along the side, and turns into a door."""
    y = rng.uniform(7.2, 7.8)
    return [(0, y, 0), (10.5, y, 0), (10.5, 14, 0)] if rng.random() < 0.1 else _crossing(rng)


def _junction(rng: np.random.Generator) -> Way:
    """Half come along the side, and only one in twelve of those turns off."""
    y, luck = rng.uniform(7.2, 7.8), rng.random()
    if luck < 0.04:
        return [(0, y, 0), (24.5, y, 0), (24.5, 14, 0)]
    return [(0, y, 0), (40, y, 0)] if luck < 0.5 else _crossing(rng)


def _lift(rng: np.random.Generator) -> Way:
    """One in ten waits by a lift for up to ten seconds, and then sets off for it without a sign."""
    x, y = rng.uniform(19.3, 19.7), rng.uniform(7.3, 7.7)
    waits = [(0, 6, 0), (x, y, rng.uniform(3, 10)), (x, 14, 0)]
    return waits if rng.random() < 0.1 else _crossing(rng)


class Hall(NamedTuple):
    way: Callable[[np.random.Generator], Way]
    spot: tuple[float, float]  # where the few turn north, or set off


HALLS = {
    "corner": Hall(_corner, (10.4, 7.5)),
    "junction": Hall(_junction, (24.4, 7.5)),
    "lift": Hall(_lift, (19.5, 7.5)),
}


def hall_room(name: str, folder: Path) -> Room:
    """A room that is taught by one hour of a hall, and driven in another."""
    files = [folder / f"{name}-{seed}.csv" for seed in (1, 2)]
    for seed, file in enumerate(files, 1):
        file.write_text("\n".join(_rows(HALLS[name], seed)) + "\n", "utf-8")
    ends = {"from_": (0.5, 3.5), "to": (39.5, 3.5)}
    sharewheel.import_tracks(files[1], folder / f"{name}.toml", evidence=files[0], **ends)
    return sharewheel.load_room(folder / f"{name}.toml")


def _rows(hall: Hall, seed: int) -> list[str]:
    rng, began, rows = np.random.default_rng(seed), 0.0, ["time,id,x,y"]
    while (began := began + rng.exponential(3)) < _SECONDS:
        pace, who, way = rng.uniform(1, 1.4), len(rows), np.array(hall.way(rng))
        walks = np.append(0, np.hypot(*np.diff(way[:, :2], axis=0).T) / pace)
        times = np.cumsum(np.column_stack([walks, way[:, 2]]))
        for time in np.arange(0, times[-1], _SIGHTED_EVERY):
            x, y = (np.interp(time, times, way[:, n].repeat(2)) for n in (0, 1))
            x, y = rng.normal((x, y), _NOISE)
            rows.append(f"{seed * 86400 + began + time:.2f},{seed}{who:06},{x:.3f},{y:.3f}")
    return rows


class Local:
    """A driver who knows a hall. They wait north of its spot, and go south when someone is on it.

    They see no more than the guard does.
    """

    def __init__(self, room: Room, spot: tuple[float, float], metres: float):
        self._room, self._spot, self._post = room, spot, (spot[0] + 0.2, spot[1] + metres)

    def begin(self, rng: np.random.Generator) -> "Local":
        return self

    def steer(self, state: State) -> str:
        (x, y), (post_x, post_y) = state.cell, self._room.scale.cell_at(*self._post)
        if x != post_x:
            return "right" if x < post_x else "left"
        if y != post_y:
            return "up" if y < post_y else "down"
        is_sprung = any(math.dist(at, self._spot) < 0.45 for at in state.people.values())
        return "down" if is_sprung else "wait"

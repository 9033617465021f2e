"""Recorded people as a guard would have seen them, and how they then strayed."""

from typing import Any, NamedTuple

import numpy as np

from assistants.forecast.forecast import KNOT_SPREADS, Forecast
from assistants.forecast.walkers import WALKER, follow
from world.arrays import Floats, Ints
from world.rooms.movers.paths import Paths

_FIRST_LOOKS = (0.5, 1.0)  # seconds after a sighting at which strays are measured, and the horizon


class Watched(NamedTuple):
    """Recorded paths, with the walker that a guard would have made of each of their N rows."""

    paths: Paths
    walkers: Any  # (N,), a record array of WALKER

    @property
    def steps(self) -> int:
        """From one sighting to the next."""
        return len(self.paths.starts) - 2

    def frame_of(self, rows: Ints) -> Ints:
        return np.searchsorted(self.paths.starts, rows, side="right") - 1


def watch(forecast: Forecast, paths: Paths) -> Watched:
    """Follow everyone from sighting to sighting, as a guard with this forecast does."""
    walkers, starts = np.empty(len(paths.person), WALKER), paths.starts.tolist()
    earlier = paths.earlier - np.repeat([0, *starts[:-2]], np.diff(starts))
    before = walkers[:0]
    for rows in map(slice, starts[:-1], starts[1:]):
        follow(forecast, before, earlier[rows], paths.position[rows], paths.step, walkers[rows])
        before = walkers[rows]
    return Watched(paths, walkers.view(np.recarray))


class Moves(NamedTuple):
    """How the people of M sightings went on, as mean velocities until each of L later looks.

    Someone who is out of sight by a look keeps the figures of the look before.
    """

    rows: Ints  # (M,), of the sightings
    ahead: Floats  # (L, M), m/s along their heading
    left: Floats  # (L, M)

    def of(self, chosen: np.ndarray) -> "Moves":
        return Moves(self.rows[chosen], self.ahead[:, chosen], self.left[:, chosen])


def moves_in(seen: Watched, horizon: float) -> Moves:
    """The moves of everyone who stays in sight until the first look."""
    step = seen.paths.step
    looks = sorted({max(1, round(seconds / step)) for seconds in (*_FIRST_LOOKS, horizon)})
    at = seen.walkers.x + 1j * seen.walkers.y
    onward, reached = np.append(seen.paths.onward, -1), np.arange(len(at))
    velocities = [np.full(len(at), np.nan, complex)]
    for frames in range(1, looks[-1] + 1):
        reached = onward[reached]
        if frames in looks:
            velocity = (at[reached] - at) / (frames * step)
            velocities.append(np.where(reached >= 0, velocity, velocities[-1]))
    rows = np.flatnonzero(np.isfinite(velocities[1]))
    turned = (np.array(velocities[1:]) * (seen.walkers.cos - 1j * seen.walkers.sin))[:, rows]
    return Moves(rows, turned.real, turned.imag)


def strays_to_sides(moves: Moves, pace: Floats) -> Floats:
    """(SIDES, M): the farthest that each strayed ahead, behind, left and right, at any look."""
    ahead = moves.ahead - pace
    return np.array([side.max(axis=0) for side in (ahead, -ahead, moves.left, -moves.left)])


def chances_of(forecast: Forecast, seen: Watched, moves: Moves) -> Floats:
    """(SIDES, M): what the forecast by which they were watched made of each one's strays."""
    own = seen.walkers[moves.rows]
    shifts = [own.shift_ahead, own.shift_behind, own.shift_left, own.shift_right]
    spreads = [own.spread_ahead, own.spread_behind, own.spread_aside, own.spread_aside]
    strays = (strays_to_sides(moves, own.pace) - shifts) / spreads
    return chances_beyond(forecast.tails, own.kind, strays)


def chances_beyond(tails: Floats, kinds: Ints, spreads: Floats) -> Floats:
    """What the tails say of straying so many `spreads`, (..., M), for people of some `kinds`."""
    chances = np.empty(spreads.shape)
    for kind, tail in enumerate(tails):
        chances[..., kinds == kind] = np.interp(spreads[..., kinds == kind], KNOT_SPREADS, tail)
    return chances


def paces(seen: Watched) -> tuple[Ints, Floats]:
    """The first row and the mean speed of each person who is seen for at least three steps."""
    paths = seen.paths
    rows = np.flatnonzero(paths.onward >= 0)
    strides = np.hypot(*(paths.position[paths.onward[rows]] - paths.position[rows]).T)
    _, first, person, steps = np.unique_all(paths.person[rows])
    return rows[first][steps >= 3], (np.bincount(person, strides) / steps / paths.step)[steps >= 3]

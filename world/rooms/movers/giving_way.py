"""How people give way to a powered chair. This is a model, and was fitted to nobody.

Each follows the point where their own track has them. One who would come too near the chair within
two seconds takes the nearest heading and pace that clear it and the walls, as in the method of
velocity obstacles (Fiorini and Shiller, 1998), and afterwards catches up with their track.

Nobody leaps clear. They change their velocity only as fast as a walker can, and whoever stands
stays standing, so a careless driver still runs into people. Where there is no way round, as in a
door that the chair fills, they wait a few seconds and then squeeze past, which is a contact. With
no gap at all they wait on.

Crowd simulators such as RVO2 and JuPedSim would move everyone by their own rules, in place of the
recorded ways, and cannot be called from compiled rounds.
"""

import math

import numpy as np

from world.machine.compiled import bare_part
from world.rooms.movers.obstacle import Obstacle, capped, from_spine, length
from world.rooms.movers.paths import Paths, is_floor, on_the_way
from world.rooms.movers.squeezing import SIDEWAYS, squeezing_velocity

_NOTICED = 6.0  # metres from the chair's middle, beyond which nobody heeds it
_FORESIGHT = 2.0  # seconds
_BERTH = 0.2  # metres that they would like between themselves and the chair
_BRUSHING = 0.02  # metres, the least gap to which they come by their own steps
_ACCELERATION = 2.0  # m/s²
_HURRY = 0.5  # m/s, the most that they add to their own velocity to get back to their track
_RETURN_SECONDS = 0.7  # in which they would close the gap to their track
_BACK = 0.01  # metres from their track, within which they are on it again
_ON_TRACK = 0.3  # metres from their track, within which they need not mind the walls
_LEASH = 1.2  # metres: their point on the track waits for them at this distance
_CATCHING_UP = 0.2  # seconds of lag that they make up in a second
_PATIENCE = 3.0  # seconds held up, after which they squeeze past
_STANDING = 0.3  # m/s
_WALL_SECONDS = 0.3  # how far ahead a step aside must be on the floor
# The ways round that are weighed: so many turns to each side, each at these shares of the pace.
_TURN, _TURNS, _PACES = math.radians(15), 7, (1.0, 0.5)
# Their costs, beside the square of the turn in radians:
_SLOWING, _CHANGE, _TOO_NEAR = 3.5, 0.3, 8.0


@bare_part
def is_heeding(mover: np.record, chair: Obstacle) -> bool:
    return mover.is_aside or (mover.x - chair.x) ** 2 + (mover.y - chair.y) ** 2 < _NOTICED**2


@bare_part
def give_way(
    mover: np.record, chair: Obstacle, paths: Paths, row: int, since: float, seconds: float
) -> None:
    """Move one person for a tick, at whose end their point on the track is `since` after a row."""
    touch, (way_x, way_y, vx, vy) = chair.radius + paths.radius, on_the_way(paths, row, since)
    if mover.is_aside:
        vx, vy = _toward_track(mover, chair, touch, way_x, way_y, vx, vy, seconds)
    is_clear = _too_near(mover, chair, touch, vx, vy) == 0
    is_clear &= mover.is_aside or from_spine(chair, way_x, way_y)[0] > touch + _BRUSHING
    if is_clear and not mover.is_aside:
        mover.x, mover.y, mover.vx, mover.vy = way_x, way_y, vx, vy
        return
    # A track may clip a wall that is drawn in coarse cells, and whoever is on it does so too.
    minds_walls = is_floor(paths, mover.x, mover.y) and is_floor(paths, way_x, way_y)
    is_astray, nearest = length(way_x - mover.x, way_y - mover.y) > _ON_TRACK, touch + _BRUSHING
    minds_walls &= is_astray or not is_clear
    if mover.held > _PATIENCE and is_astray:
        vx, vy = squeezing_velocity(mover.x, mover.y, chair, paths, row, since)
        nearest = chair.radius + SIDEWAYS
    elif not is_clear or (minds_walls and _is_walled(mover, paths, vx, vy)):
        vx, vy = _way_round(mover, chair, paths, minds_walls, vx, vy)
    change_x, change_y = capped(vx - mover.vx, vy - mover.vy, _ACCELERATION * seconds)
    mover.vx, mover.vy = mover.vx + change_x, mover.vy + change_y
    if minds_walls:
        _slide(mover, paths, seconds)
    _keep_off(mover, chair, nearest, seconds)
    x, y = mover.x + mover.vx * seconds, mover.y + mover.vy * seconds
    if minds_walls and not is_floor(paths, x, y):  # wedged between the chair and a wall
        mover.vx = mover.vy = 0.0
    mover.x, mover.y = mover.x + mover.vx * seconds, mover.y + mover.vy * seconds
    _keep_track(mover, chair, touch, way_x, way_y, seconds)


@bare_part
def _toward_track(
    mover: np.record,
    chair: Obstacle,
    touch: float,
    way_x: float,
    way_y: float,
    way_vx: float,
    way_vy: float,
    seconds: float,
) -> tuple[float, float]:
    """The velocity that they want. Whoever has the chair on their spot stands beside it."""
    is_taken = from_spine(chair, way_x, way_y)[0] < touch + _BERTH
    if is_taken and length(way_vx, way_vy) < _STANDING:
        apart, out_x, out_y = from_spine(chair, mover.x, mover.y)
        if apart < touch + 2 * _BERTH:
            outward = _HURRY if apart < touch + _BRUSHING else 0.0
            return outward * out_x, outward * out_y
    off_x, off_y = way_x - way_vx * seconds - mover.x, way_y - way_vy * seconds - mover.y
    back_x, back_y = capped(off_x / _RETURN_SECONDS, off_y / _RETURN_SECONDS, _HURRY)
    if length(off_x, off_y) > _LEASH:  # the track's own velocity may lead round a corner
        return capped(off_x, off_y, length(way_vx, way_vy) + _HURRY)
    return way_vx + back_x, way_vy + back_y


@bare_part
def _way_round(
    mover: np.record, chair: Obstacle, paths: Paths, minds_walls: bool, vx: float, vy: float
) -> tuple[float, float]:
    """The cheapest velocity in place of the one wanted. Of two alike, the one to the right."""
    touch, best_x, best_y = chair.radius + paths.radius, 0.0, 0.0
    least = _SLOWING * (1 + 2 * mover.held) + _TOO_NEAR * _too_near(mover, chair, touch, 0.0, 0.0)
    for turns in range(2 * _TURNS + 1):
        turn = _TURN * ((turns + 1) // 2) * (-1 if turns % 2 else 1)
        if turn * turn >= least:
            break
        cos, sin = math.cos(turn), math.sin(turn)
        for pace in _PACES:
            x, y = pace * (vx * cos - vy * sin), pace * (vx * sin + vy * cos)
            cost = turn * turn + _SLOWING * (1 - pace) ** 2
            cost += _CHANGE * ((x - mover.vx) ** 2 + (y - mover.vy) ** 2)
            if cost < least and not (minds_walls and _is_walled(mover, paths, x, y)):
                cost += _TOO_NEAR * _too_near(mover, chair, touch, x, y)
                if cost < least:
                    least, best_x, best_y = cost, x, y
    return best_x, best_y


@bare_part
def _too_near(mover: np.record, chair: Obstacle, touch: float, vx: float, vy: float) -> float:
    """From 0 to 1, how deep and how soon a velocity would take them into the chair's berth."""
    vx, vy = vx - chair.speed * chair.cos, vy - chair.speed * chair.sin
    now, worst = from_spine(chair, mover.x, mover.y)[0], 0.0
    for along in (-chair.half_spine, 0.0, chair.half_spine):
        x, y = mover.x - chair.x - along * chair.cos, mover.y - chair.y - along * chair.sin
        soon = min(_FORESIGHT, -(x * vx + y * vy) / (vx * vx + vy * vy + 1e-9))
        depth = min(now, touch + _BERTH) - length(x + soon * vx, y + soon * vy)
        if soon > 0 and depth > 0:
            worst = max(worst, min(1.0, depth / _BERTH) * (1 - soon / (1.1 * _FORESIGHT)))
    return worst


@bare_part
def _is_walled(mover: np.record, paths: Paths, vx: float, vy: float) -> bool:
    ahead_x, ahead_y = vx * _WALL_SECONDS, vy * _WALL_SECONDS
    halfway = is_floor(paths, mover.x + ahead_x / 2, mover.y + ahead_y / 2)
    return not (halfway and is_floor(paths, mover.x + ahead_x, mover.y + ahead_y))


@bare_part
def _keep_off(mover: np.record, chair: Obstacle, nearest: float, seconds: float) -> None:
    """Take from their velocity what would carry them any nearer than so much to the spine."""
    apart, out_x, out_y = from_spine(chair, mover.x, mover.y)
    inward = -(mover.vx * out_x + mover.vy * out_y)
    excess = inward - max(0.0, apart - nearest) / seconds
    if excess > 0:
        mover.vx, mover.vy = mover.vx + excess * out_x, mover.vy + excess * out_y


@bare_part
def _slide(mover: np.record, paths: Paths, seconds: float) -> None:
    """Take from their velocity what would carry them into a wall."""
    if not is_floor(paths, mover.x + mover.vx * seconds, mover.y):
        mover.vx = 0.0
    if not is_floor(paths, mover.x + mover.vx * seconds, mover.y + mover.vy * seconds):
        mover.vy = 0.0


@bare_part
def _keep_track(
    mover: np.record, chair: Obstacle, touch: float, way_x: float, way_y: float, seconds: float
) -> None:
    """Their point on the track waits while they are far behind, though never on the chair."""
    behind = length(way_x - mover.x, way_y - mover.y)
    if behind > _LEASH and from_spine(chair, way_x, way_y)[0] > touch + _BERTH:
        mover.lag += seconds
        if length(mover.vx, mover.vy) < _STANDING or mover.lag > _PATIENCE:
            mover.held += seconds
    elif behind < _LEASH / 2:
        mover.lag = max(0.0, mover.lag - _CATCHING_UP * seconds)
        if from_spine(chair, mover.x, mover.y)[0] > touch:
            mover.held = 0.0
    is_near = from_spine(chair, mover.x, mover.y)[0] < touch + _BERTH
    mover.is_aside = behind > _BACK or mover.lag > 0 or is_near or not mover.is_aside

"""A simulated driver of the powered chair with a rule of their own, that no feature describes."""

import math

import numpy as np

from world.chairs.motion import angle_to
from world.chairs.stick import ChairState
from world.chairs.ways import ahead_on, way_to
from world.rooms.room import Room

_GLANCE = 0.3  # s from one look at the way to the next
_AIM = 0.7  # m along the way
_STRAIGHT, _ON_THE_SPOT = 0.15, 0.5  # rad off the way
_WARY = 1.5  # m to someone ahead
_STUCK, _BACKS_OFF = 3, 3  # glances


class Tapper:
    """They drive as with four keys: turn on the spot, or go on with a tap to the side.

    They look up only now and then, stand for whoever is ahead, and back off when they are stuck.
    """

    def __init__(self, room: Room):
        self._room, self._ticks_a_glance = room, round(_GLANCE / room.chair.tick)

    def begin(self, rng: np.random.Generator, goal: str | None = None) -> None:
        self._rng, self._way, self._ticks, self._stuck = rng, way_to(self._room, goal), 0, 0
        self._stick, self._before = (0.0, 0.0), (math.inf,) * 3

    def steer(self, state: ChairState) -> tuple[float, float]:
        if self._ticks % self._ticks_a_glance == 0:
            self._stick = self._glance(state)
        self._ticks += 1
        return self._stick

    def _glance(self, state: ChairState) -> tuple[float, float]:
        is_stuck = any(self._stick) and math.dist(self._before, state[:3]) < 0.02
        self._before = state[:3]
        self._stuck = self._stuck + 1 if is_stuck or self._stuck < 0 else 0
        self._stuck = -_BACKS_OFF if self._stuck == _STUCK else self._stuck
        if self._stuck < 0:
            return -1.0, 0.0
        x, y = ahead_on(self._way, state.x, state.y, _AIM)
        off = angle_to(state.heading, math.atan2(y - state.y, x - state.x))
        off += self._rng.normal(0, 0.08)
        ahead = state.x + math.cos(state.heading), state.y + math.sin(state.heading)
        is_wary = any(math.dist(ahead, at) < _WARY / 2 for at in state.people.values())
        forward = 0.0 if is_wary or abs(off) > _ON_THE_SPOT else 0.75
        return forward, 0.0 if abs(off) < _STRAIGHT else math.copysign(0.5, off)

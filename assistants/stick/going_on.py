"""`keep-going` with a stick: let go, and the chair follows the way on which the likely goals agree.

A stick that is pushed is executed as it is. The chair stops to ask where the ways part, when it
has come no nearer for a long time, and after a stick that was pulled back or led to no exit.
"""

import math
from typing import Any

import numpy as np

from assistants.interface import Display, Reply
from assistants.stick.belief import StickBelief, one_of
from assistants.stick.plans import KEPT_CLEAR, kept_clear
from assistants.stick.rule import Rule, RuleEpisode
from assistants.stick.watch import LiveWatch, Outlook
from world.arrays import Floats, Ints
from world.chairs.following import along_the_way
from world.chairs.motion import Motion, angle_to
from world.chairs.start import start_of
from world.chairs.stick import AT_REST, ChairState, Stick, as_chair_state
from world.chairs.terrain import Terrain, figures_in, terrain_of
from world.chairs.ways import Way, ahead_on, bearing, metres_left
from world.errors import InputError
from world.machine.compiled import exact_kernel
from world.rooms.chair_figures import Dynamics
from world.rooms.room import Room

_PARTED = math.radians(50)  # between two ways, from which they are two
_STRAIGHT_ON = math.radians(25)
_CHOICE_AHEAD = 1.5  # m along a way: what a question is about
_NEARER = 0.1  # m that count as progress


class _Listening(Rule):
    """Every stick is kept, and goes into the belief."""

    belief: StickBelief

    def __init__(self, room: Room):
        self.belief, self.notes = StickBelief(room, 1), {}

    def commands(self, outlook: Outlook, sticks: Floats) -> Floats:
        self.belief.update(outlook, sticks)
        return sticks


class GoingOn(RuleEpisode):
    """While the stick is at rest and `next_key` gives one, call `go_on` in place of `decide`.

    `patience` is in seconds.
    """

    def __init__(self, room: Room, likely: float, patience: float):
        super().__init__(room, _Listening(room), None)
        self._ground = terrain_of(room), figures_in(room).dynamics
        self._likely, self._patience, self._by_hand = likely, patience, True
        self._nearest, self._stalled = math.inf, 0.0
        # Its code is loaded now, or the first stick that is let go would stall a live drive.
        start = start_of(room)
        stick = _along(*self._ground, one_of(self._belief.ways, 0), start)
        _cleared(*self._ground, LiveWatch(1.0).look(ChairState(*start)), *stick, KEPT_CLEAR)

    @property
    def _belief(self) -> StickBelief:
        assert self.rule.belief
        return self.rule.belief

    def decide(self, state: Any, key: Any) -> Reply:
        reply = super().decide(state, key)
        if reply.command != AT_REST:
            self._by_hand = reply.command.forward < 0 or self._belief.chances.sum() < 0.5
            self._nearest, self._stalled = math.inf, 0.0
        return reply

    def next_key(self, state: Any) -> Any:
        now = as_chair_state(state)
        if self._by_hand or self._stalled >= self._patience or not len(goals := self._goals(now)):
            return None
        ways, chair = [one_of(self._belief.ways, goal) for goal in goals], self._ground[1]
        at = ahead_on(ways[0], now.x, now.y, now.speed**2 / (2 * chair.braking))
        first, *others = (bearing(way, *at) for way in ways)
        if any(abs(angle_to(first, other)) > _PARTED for other in others):
            self._by_hand = True  # or it would creep on, as a slower chair looks less far
            return None
        return Stick(*_along(*self._ground, ways[0], Motion(*now.row)))

    def go_on(self, state: Any) -> Reply:
        now = as_chair_state(state)
        if (stick := self.next_key(now)) is None:
            raise InputError("The chair has stopped to ask. Give `decide` a stick.")
        to_go = metres_left(one_of(self._belief.ways, self._goals(now)[0]), now.x, now.y)
        self._stalled += self._ground[1].tick
        if to_go < self._nearest - _NEARER:
            self._nearest, self._stalled = to_go, 0.0
        keep = KEPT_CLEAR + self.room.movers.radius
        outlook = self.watch.look(now)
        return Reply(Stick(*_cleared(*self._ground, outlook, stick.forward, stick.left, keep)))

    def display(self, state: Any) -> Display:
        now = as_chair_state(state)
        if self.next_key(now) is not None:
            return Display()
        ways_to: dict[str, tuple[str, ...]] = {}
        for goal in self._goals(now):
            x, y = ahead_on(one_of(self._belief.ways, goal), now.x, now.y, _CHOICE_AHEAD)
            off = angle_to(now.heading, math.atan2(y - now.y, x - now.x))
            word = "up" if abs(off) < _STRAIGHT_ON else "left" if off > 0 else "right"
            ways_to[word] = *ways_to.get(word, ()), self._belief.names[goal]
        return Display(asking=tuple(ways_to), ways_to=tuple(ways_to.values()))

    def _goals(self, now: ChairState) -> Ints:
        """The exits that count and can be reached, the likeliest first."""
        belief = self._belief
        ways = (one_of(belief.ways, goal) for goal in range(len(belief.names)))
        chances = belief.chances[0] * [metres_left(way, now.x, now.y) < math.inf for way in ways]
        order = np.argsort(-chances, kind="stable")
        return np.asarray(
            order[(chances[order] >= self._likely * chances.max()) & (chances[order] > 0)]
        )


@exact_kernel
def _along(terrain: Terrain, chair: Dynamics, way: Way, now: Motion) -> tuple[float, float]:
    return along_the_way(terrain, chair, way, now)


@exact_kernel
def _cleared(
    terrain: Terrain, chair: Dynamics, outlook: Outlook, forward: float, left: float, keep: float
) -> tuple[float, float]:
    return kept_clear(terrain, chair, outlook, 0, forward, left, keep)

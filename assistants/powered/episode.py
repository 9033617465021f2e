"""One episode under a powered chair's guard, for a live drive or for another simulator."""

import math
from typing import Any, NamedTuple

import numpy as np

from assistants.forecast.forecast import BLANK, Forecast
from assistants.interface import AssistedEpisode, Display, Facts
from assistants.powered.choice import Setting
from assistants.powered.guards import Guards
from assistants.powered.plans import SKIN, begin_plans, finish_plan
from assistants.powered.tuning import Tuning
from assistants.stick.causes import cause_in_words
from assistants.stick.watch import LiveWatch
from world.chairs.motion import Motion, angle_to, moved
from world.chairs.stick import AT_REST, ChairState, Stick, as_chair_state, as_stick
from world.errors import InputError
from world.rooms.room import Room
from world.rooms.seen_people import People

_ROUNDED = SKIN / 2  # m, rad, m/s and rad/s by which a state may differ from the one foreseen


class PoweredDecision(NamedTuple):
    """The guard's answer to a stick.

    Attributes
    ----------
    command : `(forward, left)`, to be executed for one tick
    risk : what the stick would have been charged
    allowance : the risk that may still be taken after the command
    cause : why the stick was changed: "wall", "hazard", "person:ID", "vacuum:N", or "aim" for
        the turn back after a detour. Else None
    """

    command: Stick
    risk: float
    allowance: float
    cause: str | None


class PoweredEpisode(AssistedEpisode):
    """Call `decide` once in every tick, also while the stick is at rest, and execute its command.

    A state that does not follow from the last command is not refused, as a real chair's never
    quite does. The guard plans afresh from it, and `covered` turns false.
    """

    def __init__(
        self, room: Room, forecast: Forecast, allowance: float, tuning: Tuning, strict: bool
    ):
        self._room, self._strict = room, strict
        self._guards = Guards(room, forecast, allowance, 1, tuning)
        self._watch, self._foreseen = LiveWatch(self._guards.setting.chair.tick), list[Motion]()
        self._last = PoweredDecision(AT_REST, 0.0, allowance, None)
        # So that no first tick waits for compiled code, one is decided for a round that is over.
        scene = LiveWatch(1.0).look(ChairState(0.0, 0.0, 0.0), forecast)
        self._guards.decide(scene._replace(live=~scene.live), np.zeros((1, 2)))

    @property
    def allowance(self) -> float:
        """The risk that may still be taken."""
        return self._last.allowance

    def decide(self, state: ChairState, key: Any) -> PoweredDecision:
        """Take a tick.

        Parameters
        ----------
        state : the chair as it is now, with the latest sighting of everyone and its age
        key : the stick, as `(forward, left)`
        """
        state, stick, guards = as_chair_state(state), as_stick(key), self._guards
        people, now = People.of(state.people), Motion(*state.row)
        if len(people) and guards.setting.forecast is BLANK:
            stick = self._stop_for_strangers()
        scene = self._watch.look(state, guards.setting.forecast)
        self.covered &= not self._foreseen or any(_is_near(now, one) for one in self._foreseen)
        sent = guards.pending[0].tolist()
        command = Stick(*guards.decide(scene, np.array([stick]))[0].tolist())
        self._foreseen = _may_follow(guards.setting, now, [*sent, command])
        account = guards.accounts[0]
        cause = cause_in_words(self._room, int(account["cause"]), people.ids)
        self._last = PoweredDecision(
            command, float(account["risk"]), float(account["allowance"]), cause
        )
        return self._last

    def facts(self) -> Facts:
        last = self._last
        facts = Facts(own={"cause": last.cause}) if last.cause else Facts()
        return facts._replace(risk=last.risk, allowance=last.allowance) if self._charges else facts

    def display(self, state: Any) -> Display:
        """Its `way` is the plan that it holds, which is proven clear."""
        chair, plan = self._guards.setting.chair, self._guards.desk.plan
        begin_plans(chair, plan, Motion(*as_chair_state(state).row), self._guards.pending[0])
        way = plan[: finish_plan(chair, plan, 0.0, 0.0) + 1, :3].copy()
        allowance = self.allowance if self._charges else None
        return Display(allowance=allowance, way=way, cause=self._last.cause)

    @property
    def _charges(self) -> bool:
        return self._guards.setting.forecast is not BLANK

    def _stop_for_strangers(self) -> Stick:
        if self._strict:
            raise InputError(
                f"{self._room.name} has no people or vacuums, so its guard has learned nothing of "
                "them, and would not see these. Build one for a room that has a [people] table."
            )
        self.covered = False
        return AT_REST


def _may_follow(setting: Setting, now: Motion, sent: list) -> list[Motion]:
    """With either lag. A chair that hardly moves may set off or brake, as rounding has it."""
    due = [sent[-1 - lag] for lag in {setting.chair.lag, setting.other_lag.lag}]
    if abs(now.speed) <= _ROUNDED:
        now, due = now._replace(speed=0.0), due + [(0.0, left) for _, left in due]
    return [moved(setting.chair, now, *command) for command in due]


def _is_near(motion: Motion, foreseen: Motion) -> bool:
    turned = angle_to(foreseen.heading, motion.heading)
    return math.dist(motion._replace(heading=turned), foreseen._replace(heading=0.0)) <= _ROUNDED

"""The episodes behind one environment: on compiled code where it covers the help, or driven."""

from collections.abc import Callable
from typing import Any

import numpy as np

from assistants.guard.rounds import GOING, Rounds
from assistants.interface import Assistant
from driving.drive import Drive
from sharewheel.environment import views
from world.arrays import Mask
from world.rooms.room import Action, Room
from world.rooms.rules import State

Info = dict[str, Any]
Stepped = tuple[np.ndarray, float, bool, bool, Info]


class DrivenEpisodes:
    """For any room and any help. `new_drive` takes a seed."""

    def __init__(self, new_drive: Callable[..., Drive]):
        self._new_drive, self._drive = new_drive, new_drive()

    @property
    def state(self) -> State:
        return self._drive.state

    def open_keys(self) -> Mask:
        return np.array(self._drive.open_keys)

    def reset(self, rng: np.random.Generator) -> tuple[np.ndarray, Info]:
        self._drive = drive = self._new_drive(seed=int(rng.integers(2**63)))
        return views.observe(drive.room, drive.state, drive.state), self._about_now()

    def step(self, key: int) -> Stepped:
        room, step = self._drive.room, self._drive.press(Action(key))
        info = {"command": int(step.command), "overridden": step.overridden} | self._about_now()
        if step.risk is not None:
            info["risk"] = step.risk
        if step.outcome and step.allowance is not None:
            info["allowance"] = step.allowance
        if step.facts:
            info["facts"] = dict(step.facts)
        if not room.movers.has_model:
            info["in_the_way"] = step.in_the_way
        observation = views.observe(room, step.after, step.state)
        return observation, views.REWARDS[step.outcome], step.outcome is not None, False, info

    def _about_now(self) -> Info:
        info: Info = {"action_mask": self.open_keys().astype(np.int8)}
        if (allowance := self._drive.display.allowance) is not None:
            info["allowance"] = allowance
        return info


class CompiledEpisodes:
    """The same, ten times as fast, among vacuums with a guard or no help."""

    def __init__(self, room: Room, guard: Assistant | None):
        self._rounds = rounds = Rounds(room, guard, 1)
        self._seen, self._keys = rounds.states[0], np.arange(len(room.actions))
        self._answers, self._allowances = self._keys, None
        if accounts := rounds.accounts:
            self._answers, self._allowances = accounts.answers[0], accounts.now["allowance"]

    @property
    def state(self) -> State:
        return views.state_seen(self._seen)

    def open_keys(self) -> Mask:
        return (self._answers == self._keys) | (self._rounds.outcomes.item(0) != GOING)

    def reset(self, rng: np.random.Generator) -> tuple[np.ndarray, Info]:
        self._rounds.rng = rng
        self._rounds.reset()
        info: Info = {"action_mask": self.open_keys().view(np.int8)}
        if self._allowances is not None:
            info["allowance"] = self._allowances.item(0)
        return self._seen.copy(), info

    def step(self, key: int) -> Stepped:
        rounds = self._rounds
        rounds.keys[0] = key
        rounds.press()
        commands, risks, left, outcomes = rounds.stepped
        command, outcome = commands.item(0), outcomes.item(0)
        mask = self._answers == self._keys if outcome == GOING else self.open_keys()
        info = {"command": command, "overridden": command != key, "action_mask": mask.view(np.int8)}
        if self._allowances is not None:
            info["risk"] = risks.item(0)
            info["allowance"] = (self._allowances if outcome == GOING else left).item(0)
        return self._seen.copy(), float(outcome), outcome != GOING, False, info  # a crash is −1

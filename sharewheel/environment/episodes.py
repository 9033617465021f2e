"""The episodes behind one environment: by a `Drive`, or on compiled code where that can be."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from assistants.guard.rounds import GOING, Rounds
from assistants.interface import Assistant
from driving.drive import Drive
from driving.steps import Step
from sharewheel.environment import views
from sharewheel.environment.powered_view import Lookout
from world.arrays import Mask
from world.rooms.room import Room
from world.rooms.rules import State
from world.rooms.seen_people import NOBODY

Info = dict[str, Any]
Stepped = tuple[np.ndarray, float, bool, bool, Info]


class DrivenEpisodes(ABC):
    """For any help. `new_drive` takes a seed."""

    def __init__(self, new_drive: Callable[..., Drive]):
        self._new_drive, self._drive = new_drive, new_drive()

    @property
    def state(self) -> Any:
        """As it is drawn."""
        return self._drive.state._replace(people=self._drive.people_now)

    def open_keys(self) -> Mask:
        return np.array(self._drive.open_keys)

    def reset(self, rng: np.random.Generator) -> tuple[np.ndarray, Info]:
        self._drive = self._new_drive(seed=int(rng.integers(2**63)))
        return self._observe(None), self._about_now(None)

    def step(self, action: Any) -> Stepped:
        step = self._drive.press(action)
        info = {"overridden": step.overridden} | self._about_now(step)
        if step.risk is not None:
            info["risk"] = step.risk
        if step.facts:
            info["facts"] = dict(step.facts)
        ended = step.outcome is not None
        return self._observe(step), views.REWARDS[step.outcome], ended, False, info

    @abstractmethod
    def _observe(self, step: Step | None) -> np.ndarray:
        """After a step, or at the start."""

    @abstractmethod
    def _about_now(self, step: Step | None) -> Info: ...


class GridEpisodes(DrivenEpisodes):
    def _observe(self, step: Step | None) -> np.ndarray:
        room, seen = self._drive.room, self._drive.seen
        if step is None:
            self._before, self._seconds = NOBODY, room.scale.step
        else:
            latest = self._seen.people
            for seconds, people in seen.sightings_since(self._seen, room.scale.step):
                self._before, self._seconds, latest = latest, seconds, people
        self._seen: State = seen
        return views.observe(room, seen, self._before, self._seconds)

    def _about_now(self, step: Step | None) -> Info:
        info: Info = {"action_mask": self.open_keys().astype(np.int8)}
        allowance = step.allowance if step and step.outcome else self._drive.display.allowance
        if allowance is not None:
            info["allowance"] = allowance
        if step:
            info["command"] = int(step.command)
        if step and not self._drive.room.movers.has_model:
            info |= {"in_the_way": step.in_the_way, "contacts": step.contacts}
        return info


class PoweredEpisodes(DrivenEpisodes):
    def _observe(self, step: Step | None) -> np.ndarray:
        state = self._drive.state
        if step is None:
            self._lookout = Lookout(1, self._drive.movers.sighting_step)
        if (before := step.state.people if step else NOBODY) is not state.people:
            places = {person: place for place, person in enumerate(before.ids)}
            earlier = np.array([places.get(person, -1) for person in state.people.ids], np.intp)
            self._lookout.see(0, state.people.positions, earlier)
        return self._lookout.observe(np.array([state.row], float), np.array([state.seen_ago]))[0]

    def _about_now(self, step: Step | None) -> Info:
        allowance = step.allowance if step else self._drive.display.allowance
        info: Info = {} if allowance is None else {"allowance": allowance}
        if step:
            info |= {"command": np.array(step.command), "contacts": step.contacts}
            info["bumped"] = step.bumped
        return info


class CompiledEpisodes:
    """As `GridEpisodes` but ten times as fast, among vacuums with a guard or no help."""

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

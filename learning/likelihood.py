"""How likely the recorded keys are under given parameters, with exact derivatives.

Each *pressed* key is scored in the state where it was pressed. In an assisted run that state, and
the last command in it, are the ones that the help led to, so the help's doing is never credited
to the person, as it would be by matching the features of whole paths. A step that the chair took
by itself has no key, and is not scored.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from driving.recording import Episode
from driving.steps import Step
from learning.features import LIKE_A_VACUUM, NAMES, OF_MOMENTUM
from learning.sight import StateBatch
from learning.soft_values import SoftPlanner, log_odds
from learning.weighted import MAX_FORESIGHT
from world.arrays import Floats, Ints, Mask
from world.rooms.room import Room
from world.rooms.rules import State


class RecordedRun(NamedTuple):
    """An episode, with whose it is, where it was, and the exit that it is taken to head for."""

    participant: str
    room: Room
    episode: Episode
    assisted: bool = False
    goal: str | None = None  # None is the nearest exit. One that was recorded is `episode.goal`

    @property
    def pressed(self) -> list[Step]:
        """The steps at which the person pressed a key."""
        return [step for step in self.episode.steps if not step.automatic]


class PressedKeys(NamedTuple):
    """K keys of one room and goal, with what the fit expected."""

    odds: Floats  # (A, K): of each key, in the state where this one was pressed
    keys: Ints
    cells: Ints  # the wheelchair's, by their number
    runs: Ints


@dataclass(frozen=True, eq=False)
class _RoomKeys:
    """The keys that were pressed in one room, on the way to one goal."""

    planner: SoftPlanner
    batch: StateBatch  # the distinct states
    state: Ints  # of each key, in the batch
    key: Ints
    run: Ints


class Likelihood:
    """The parameters are the weights in `names`, and last the logit of γ / MAX_FORESIGHT.

    After `move_to`, each question is about the runs chosen by a mask.
    """

    def __init__(self, runs: Sequence[RecordedRun], momentum: bool):
        self.runs = runs
        left_out = set() if momentum else set(OF_MOMENTUM)
        if all(run.room.movers.has_model for run in runs):
            left_out |= set(LIKE_A_VACUUM)
        self.names = [name for name in NAMES if name not in left_out]
        self._columns = np.array([NAMES.index(name) for name in self.names])
        alike = defaultdict(list)
        for number, run in enumerate(runs):
            alike[run.room, run.goal].append(number)
        self._rooms = [self._gather(numbers, momentum) for numbers in alike.values()]
        self.at: Floats = np.empty(0)
        self._logs: dict[_RoomKeys, Floats] = {}
        self._scores: dict[_RoomKeys, Floats] = {}

    def _gather(self, numbers: list[int], momentum: bool) -> _RoomKeys:
        room, goal = self.runs[numbers[0]].room, self.runs[numbers[0]].goal
        distinct: dict[object, int] = {}
        states, rows = list[State](), list[tuple[int, int, int]]()
        for number in numbers:
            for step in self.runs[number].pressed:
                # Among people no two states are taken to be the same.
                seen = len(rows) if step.state.people else step.state[: 3 if momentum else 2]
                index = distinct.setdefault(seen, len(distinct))
                if index == len(states):
                    states.append(step.state)
                rows.append((index, step.key, number))
        planner = SoftPlanner(room, momentum, goal)
        batch = StateBatch.of(planner.sight, momentum, states)
        return _RoomKeys(planner, batch, *np.array(rows, dtype=np.intp).T)

    def move_to(self, parameters: Floats) -> None:
        """Set the parameters, `at`, to which the next answers belong."""
        if not np.array_equal(parameters, self.at):
            self.at, self._logs, self._scores = parameters.copy(), {}, {}

    def nats(self, chosen: Mask) -> float:
        """The negative log-likelihood."""
        return -sum(float((n * self._log(room)).sum()) for room, n in self._counts(chosen))

    def gradient(self, chosen: Mask) -> Floats:
        """The gradient of the log-likelihood."""
        parts = [np.tensordot(n, self._score(room), 2) for room, n in self._counts(chosen)]
        return np.sum(parts, axis=0)

    def information(self, chosen: Mask) -> Floats:
        """Fisher's: the covariance of ∂Q under π, summed over the states of the keys."""
        parts = []
        for room, counts in self._counts(chosen):
            weight = np.sqrt(np.exp(self._log(room)) * counts.sum(axis=0))
            rows = (self._score(room) * weight[..., None]).reshape(weight.size, -1)
            parts.append(rows.T @ rows)
        return np.sum(parts, axis=0)

    def gradients_by_run(self, chosen: Mask) -> Floats:
        """Each chosen run's part of the gradient, (runs, parameters)."""
        gradients = np.zeros((len(self.runs), len(self.names) + 1))
        for room, _ in self._counts(chosen):
            np.add.at(gradients, room.run, self._score(room)[room.key, room.state])
        return gradients[chosen]

    def pressed_keys(self, chosen: Mask) -> list[PressedKeys]:
        """The keys of the chosen runs, for each room and goal."""
        found = []
        for room, _ in self._counts(chosen):
            used = chosen[room.run]
            states = room.state[used]
            cells = room.batch.poses[states] % len(room.batch.sight.rules.floor)
            odds = np.exp(self._log(room))[:, states]
            found.append(PressedKeys(odds, room.key[used], cells, room.run[used]))
        return found

    def _counts(self, chosen: Mask) -> list[tuple[_RoomKeys, Floats]]:
        """For each room of the chosen runs, how often each key was pressed in each state."""
        found = []
        for room in self._rooms:
            if (used := chosen[room.run]).any():
                width, size = len(self.runs[room.run[0]].room.actions), len(room.batch.poses)
                counts = np.bincount(room.key * size + room.state, used, width * size)
                found.append((room, counts.reshape(width, size).astype(np.float64)))
        return found

    def _log(self, room: _RoomKeys) -> Floats:
        """log π, (A, K)."""
        if room not in self._logs:
            weights = np.zeros(len(NAMES))
            weights[self._columns] = self.at[:-1]
            room.planner.plan(weights, foresight(self.at[-1]))
            self._logs[room] = log_odds(room.planner.q(room.batch))
        return self._logs[room]

    def _score(self, room: _RoomKeys) -> Floats:
        """∂ log π = ∂Q − Σ π·∂Q, (A, K, parameters)."""
        if room not in self._scores:
            policy = np.exp(self._log(room))
            slopes = room.planner.slopes(self._columns, room.batch)
            slopes[..., -1] *= foresight(self.at[-1]) * expit(-self.at[-1])
            self._scores[room] = slopes - np.einsum("ak,akf->kf", policy, slopes)
        return self._scores[room]


def foresight(logit: float) -> float:
    """γ, from its parameter. Never quite 0, as then no plan is made and there are no slopes."""
    return max(float(MAX_FORESIGHT * expit(logit)), 1e-300)

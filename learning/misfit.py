"""Signs that a fitted human predicts its own recordings badly.

A fit that has converged is only the best that the features allow. So its keys are held against a
plain count of the keys in each cell, and episodes that it drives against the recorded ones. A sign
must be both large and beyond chance.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from assistants.human import Human
from learning.goals import by_room
from learning.likelihood import PressedKeys, RecordedRun
from learning.rollouts import Rollouts, roll_out
from world.rooms.exits import exits_of
from world.rooms.room import Room
from world.rooms.rules import State, rules_of

_BEYOND_CHANCE = 3.5  # standard errors
_SHARE_OFF = 0.1  # of the episodes, that arrive or that take an exit
_STEPS_OFF = 1.3  # as a ratio
_NATS_OFF = 0.25  # a key. Real people in mazes, learned without momentum, are 0.17 off
_NEAR_RANDOM = 0.95  # of the nats of uniform keys
_IMAGINED_KEYS = 4  # in each cell, pressed as the human would, with which the count begins
_FEWEST_EPISODES, _FEWEST_KEYS, _SIMULATED = 5, 100, 400


def misfits(
    human: Human, runs: Sequence[RecordedRun], pressed: Sequence[PressedKeys]
) -> tuple[str, ...]:
    """Each sign in a few words. The runs have the goals that the fit gave them."""
    signs = list(_in_keys(pressed))
    alone = [run for run in runs if not run.assisted and run.episode.outcome != "unfinished"]
    for room, numbers in by_room(alone).items():
        if len(numbers) >= _FEWEST_EPISODES and room.movers.has_model:
            found = _in_outcomes(human, room, [alone[number] for number in numbers])
            signs += [f"in {room.name} {sign}" for sign in found]
    return tuple(signs)


def excess_nats(pressed: Sequence[PressedKeys]) -> float:
    """By how much a key the count in each cell beats the human, if it does."""
    fitted, counted, _ = _nats_per_key(pressed)
    return max(0.0, fitted - counted)


def _nats_per_key(pressed: Sequence[PressedKeys]) -> tuple[float, float, float]:
    """Of the human, of a count of the keys that other runs pressed in each cell, and of chance."""
    count = sum(len(group.keys) for group in pressed)
    fitted = counted = uniform = 0.0
    for odds, keys, cells, runs in pressed:
        chances = np.maximum(odds[keys, np.arange(len(keys))], 1e-300)
        same_key = _in_other_runs(cells * len(odds) + keys, runs)
        by_count = (same_key + _IMAGINED_KEYS * chances) / (
            _in_other_runs(cells, runs) + _IMAGINED_KEYS
        )
        fitted -= np.log(chances).sum() / count
        counted -= np.log(by_count).sum() / count
        uniform += math.log(len(odds)) * len(keys) / count
    return float(fitted), float(counted), uniform


def _in_keys(pressed: Sequence[PressedKeys]) -> Iterator[str]:
    if sum(len(group.keys) for group in pressed) < _FEWEST_KEYS:
        return
    fitted, counted, uniform = _nats_per_key(pressed)
    if fitted - counted > _NATS_OFF:
        yield (
            f"its keys score {fitted:.2f} nats, and a mere count of the keys in each cell "
            f"{counted:.2f}"
        )
    elif fitted > _NEAR_RANDOM * uniform:
        yield f"its keys score {fitted:.2f} nats, hardly better than chance ({uniform:.2f})"


def _in_other_runs(values: np.ndarray, runs: np.ndarray) -> np.ndarray:
    """For each entry, how often its value comes up in the other runs."""

    def repeats(numbers: np.ndarray) -> np.ndarray:
        _, which, counts = np.unique(numbers, return_inverse=True, return_counts=True)
        return counts[which]

    return repeats(values) - repeats(values * (runs.max() + 1) + runs)


def _in_outcomes(human: Human, room: Room, runs: list[RecordedRun]) -> Iterator[str]:
    floor, driven = rules_of(room).floor, _drive(human, room, runs)
    arrived = np.array([run.episode.arrived for run in runs])
    ends = floor.numbers(np.array([run.episode.steps[-1].after.cell for run in runs]))
    events = {"arrives": (driven.arrived, arrived)}
    for name, cells in exits_of(room).items() if len(exits_of(room)) > 1 else ():
        own = floor.numbers(np.array(cells))
        events[f"leaves by {name}"] = (
            driven.arrived & np.isin(driven.cells, own),
            arrived & np.isin(ends, own),
        )
    for event, (predicted, seen) in events.items():
        if abs(predicted.mean() - seen.mean()) > _SHARE_OFF and _beyond_chance(predicted, seen):
            yield f"it {event} in {predicted.mean():.0%} of the episodes, not {seen.mean():.0%}"
    steps = np.array([len(run.episode.steps) for run in runs])
    ratio = driven.steps.mean() / steps.mean()
    if max(ratio, 1 / ratio) > _STEPS_OFF and _beyond_chance(driven.steps, steps):
        about = "" if driven.ended.all() else "over "
        yield f"it takes {about}{driven.steps.mean():.0f} steps, not {steps.mean():.0f}"


def _drive(human: Human, room: Room, runs: list[RecordedRun]) -> Rollouts:
    """Episodes from the recorded starts, with the goals that the runs have."""
    starts: dict[str | None, list[State]] = defaultdict(list)
    for run in runs * math.ceil(_SIMULATED / len(runs)):
        starts[run.goal].append(run.episode.steps[0].state)
    longest = 3 * max(len(run.episode.steps) for run in runs) + 50
    parts = [
        roll_out(room, human.for_goal(goal) if goal else human, own, longest, seed=0)
        for goal, own in starts.items()
    ]
    return Rollouts(*map(np.concatenate, zip(*parts, strict=True)))


def _beyond_chance(predicted: np.ndarray, seen: np.ndarray) -> bool:
    variance = max(predicted.var(), seen.var()) * (1 / len(predicted) + 1 / len(seen))
    return bool(abs(predicted.mean() - seen.mean()) > _BEYOND_CHANCE * math.sqrt(variance))

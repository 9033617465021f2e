"""Which exit each recorded episode was heading for, and each exit's share of the episodes.

Where a recording names the goal, that is it. Elsewhere the keys decide between two accounts of a
room: the person takes whichever exit is nearest, or they draw a goal by fixed shares and keep to
it. The shares are fitted by expectation maximisation. Every goal must pay for itself in
likelihood, so that a few stray keys do not invent one. Standard errors take the goals as known, and
the held-out score refits the weights but not the shares.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp, softmax

from assistants.belief import WRONG_KEYS
from assistants.human import Human
from learning.likelihood import RecordedRun
from world.arrays import Floats, Ints, Mask
from world.rooms.exits import exits_of, steps_to_exit
from world.rooms.room import Room
from world.rooms.rules import rules_of

# What a goal must gain in log-likelihood. The second part keeps a human's small faults, which add
# up over many episodes, from passing for a goal.
_PRICE, _PRICE_PER_EPISODE = 3.0, 0.01
_ROUNDS = 50  # of expectation maximisation


class FoundGoals(NamedTuple):
    """The runs, each with its likeliest goal, and the shares as `HumanFile.goals` holds them."""

    runs: list[RecordedRun]
    shares: dict[str, dict[str, float]]


def rooms_with_named_goals(runs: Sequence[RecordedRun]) -> set[Room]:
    """The rooms in which a recording names some episode's goal."""
    return {run.room for run in runs if run.episode.goal in exits_of(run.room)}


def rooms_with_a_choice(runs: Sequence[RecordedRun]) -> set[Room]:
    """The rooms that have several exits, which are not just the cells of one wide door."""
    several = (room for room in by_room(runs) if len(exits_of(room)) > 1)
    return {room for room in several if not _one_wide_door(room, list(exits_of(room)))}


def shows_goals(seeking: Human, nearest: Human, runs: Sequence[RecordedRun], room: Room) -> bool:
    """Whether the keys in a room are better told by goals than by taking the nearest exit.

    `seeking` has the weights that fit the keys if there are goals, and `nearest` those that fit if
    there are none. Several goals must beat `nearest`, since one judge for both accounts would
    favour the one that it was fitted to. A single goal need not: where two exits are equally near,
    odd weights can mimic it, such as a fear of a far-off vacuum, and the goal is the plainer story.
    """
    names, there = list(exits_of(room)), [run for run in runs if run.room == room]
    kept, total, _ = _likely_goals(seeking, there)
    free_shares = len(kept) - 1  # each gains about half a nat by chance alone
    rival = nearest if free_shares else seeking
    gain = total - log_likelihoods(rival, there, WRONG_KEYS).sum() - free_shares
    return gain > _price(there) and not _one_wide_door(room, [names[k] for k in kept])


def find_goals(judge: Human, runs: Sequence[RecordedRun], rooms: Collection[Room]) -> FoundGoals:
    """Give each run in those `rooms` the goal for which the `judge` finds its keys likeliest."""
    found, counts = list(runs), dict[str, dict[str, float]]()
    for room, numbers in by_room(runs).items():
        names = list(exits_of(room))
        if len(names) == 1:
            continue
        table = counts.setdefault(room.name, {})
        if room not in rooms:
            continue
        kept, _, chances = _likely_goals(judge, [runs[n] for n in numbers])
        for number, likeliest in zip(numbers, kept[chances.argmax(axis=1)], strict=True):
            found[number] = runs[number]._replace(goal=names[likeliest])
        for goal, count in zip(kept, chances.sum(axis=0).tolist(), strict=True):
            table[names[goal]] = table.get(names[goal], 0.0) + count
    shares = {
        room: {name: count / sum(table.values()) for name, count in table.items()}
        for room, table in counts.items()
    }
    return FoundGoals(found, shares if any(shares.values()) else {})


def by_room(runs: Sequence[RecordedRun]) -> dict[Room, list[int]]:
    """The positions of each room's runs."""
    numbers = defaultdict(list)
    for number, run in enumerate(runs):
        numbers[run.room].append(number)
    return numbers


def log_likelihoods(human: Human, runs: Sequence[RecordedRun], wrong_keys: float = 0.0) -> Floats:
    """The log of the chance of each run's keys. The runs are of one room, and may have no keys."""
    room, pressed = runs[0].room, [run.pressed for run in runs]
    steps = [step for own in pressed for step in own]
    odds = human.in_room(room)([step.state for step in steps])
    chances = odds[[step.key for step in steps], np.arange(len(steps))]
    with np.errstate(divide="ignore"):
        logs = np.log((1 - wrong_keys) * chances + wrong_keys / len(room.actions))
    owners = np.repeat(np.arange(len(runs)), [len(own) for own in pressed])
    return np.bincount(owners, logs, len(runs)).astype(np.float64)


def _price(runs: Sequence[RecordedRun]) -> float:
    return _PRICE + _PRICE_PER_EPISODE * len(runs)


def _likely_goals(judge: Human, runs: list[RecordedRun]) -> tuple[Ints, float, Floats]:
    """For runs of one room: the numbers of the exits that are goals, and their `_mixture`."""
    names = list(exits_of(runs[0].room))
    named = np.array([[run.episode.goal == name for name in names] for run in runs])
    logs, told = np.where(named, 0.0, -np.inf), named.any(axis=1)
    if untold := [runs[n] for n in np.flatnonzero(~told)]:
        by_goal = [log_likelihoods(judge.for_goal(name), untold, WRONG_KEYS) for name in names]
        logs[~told] = np.column_stack(by_goal)
    kept = _worth_keeping(logs, named.max(axis=0), _price(runs))
    return kept, *_mixture(logs[:, kept])


def _worth_keeping(logs: Floats, named: Mask, price: float) -> Ints:
    """The columns that are left when those that gain less than their price go, least first."""
    kept = np.union1d(logs.argmax(axis=1), np.flatnonzero(named))
    while len(kept) > 1 and not named[kept].all():
        fewer = [kept[kept != goal] for goal in kept if not named[goal]]
        totals = [_mixture(logs[:, columns])[0] for columns in fewer]
        if _mixture(logs[:, kept])[0] - max(totals) > price:
            break
        kept = fewer[int(np.argmax(totals))]
    return kept


def _mixture(logs: Floats) -> tuple[float, Floats]:
    """The log-likelihood under the best shares, and each run's probability of each goal."""
    shares = np.ones(logs.shape[1]) / logs.shape[1]
    for _ in range(_ROUNDS):
        joint = logs + np.log(np.maximum(shares, 1e-300))
        chances, before = softmax(joint, axis=1), shares
        shares = chances.mean(axis=0)
        if np.abs(shares - before).max() < 1e-6:
            break
    return float(logsumexp(joint, axis=1).sum()), chances


def _one_wide_door(room: Room, goals: list[str]) -> bool:
    """Whether the goals are only the cells, side by side, of the door nearest to the start."""
    rules, exits = rules_of(room), exits_of(room)
    floor = rules.floor
    nearest = min(exits, key=lambda name: steps_to_exit(room, name)[floor.index(room.start)])
    along = floor.walks_from(floor.numbers(np.array(exits[nearest])), closed=~rules.target)
    door = {name for name, cells in exits.items() if along[floor.index(cells[0])] < len(floor)}
    return len(door) > 1 and door.issuperset(goals)

"""Holding many stored steps to the grid's rules at once. `Rules.fault_in_step` says why one fails.

A test holds the two together.
"""

from collections.abc import Sequence

import numpy as np

from world.arrays import Ints, Mask
from world.chairs.columns import Columns
from world.rooms.room import Action
from world.rooms.rules import Floor, Rules

_GOING, _CRASH, _TARGET = range(3)
_CODES = {None: _GOING, "crash": _CRASH, "target": _TARGET}


def first_wrong_step(
    rules: Rules, episodes: Sequence[Columns], any_moves: bool
) -> tuple[int, int] | None:
    """The position of the first episode with a step that cannot be, and of that step in it."""
    ends = np.cumsum([len(one) for one in episodes])
    said, met = np.zeros(ends[-1], np.intp), np.zeros(ends[-1], bool)
    said[ends - 1] = [_CODES[one.outcome] for one in episodes]
    met[ends - 1] = [one.met is not None for one in episodes]
    before = np.concatenate([one.states[:-1] for one in episodes]).reshape(ends[-1], -1, 2)
    after = np.concatenate([one.states[1:] for one in episodes]).reshape(before.shape)
    keys = np.concatenate([one.keys for one in episodes])
    commands = np.concatenate([one.commands for one in episodes])

    right = np.maximum(keys, commands) < len(rules.heading)
    tries = rules.heading.take(commands, axis=0, mode="clip") > 0
    right &= _leads(rules.floor, before[:, 0], after[:, 0], tries)
    right &= _outcomes(rules, before[:, 0], before[:, 1:]) == _GOING
    right &= np.where(met, _CRASH, _outcomes(rules, after[:, 0], after[:, 1:])) == said
    stay = _outcomes(rules, after[:, 0], before[:, 1:]) != _GOING  # the chair's own move ended it
    only_wait = np.arange(len(Action)) == Action.WAIT
    for number, (zone, odds) in enumerate(zip(rules.zones, rules.odds, strict=True), 1):
        tries = np.where(stay[:, None], only_wait, (odds > 0) | any_moves)
        right &= _leads(zone, before[:, number], after[:, number], tries)
    if right.all():
        return None
    wrong = int(right.argmin())
    episode = int(np.searchsorted(ends, wrong, "right"))
    return episode, wrong - int(ends[episode]) + len(episodes[episode])


def _leads(floor: Floor, starts: Ints, ends: Ints, tries: Mask) -> Mask:
    """Whether one of the moves that may be tried, (n, 5), leads from each start to its end."""
    here, there = floor.numbers(starts), floor.numbers(ends)
    return np.asarray((here >= 0) & ((floor.moves.T[here] == there[:, None]) & tries).any(axis=1))


def _outcomes(rules: Rules, cells: Ints, vacuums: Ints) -> Ints:
    spots = rules.floor.numbers(cells)
    crashes = rules.hazard[spots] | (vacuums == cells[:, None]).all(axis=2).any(axis=1)
    return np.where(crashes, _CRASH, _TARGET * rules.target[spots])

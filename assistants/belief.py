"""Which exit the person is heading for, as far as their keys tell.

This is Bayes' rule with a hidden goal that can change. Someone who wants an exit presses a key
with a chance that grows as exp(2·progress), where progress is 1 for a step along a shortest way to
that exit, −1 for a step away, and 0 for a wait or a bump. A share of the keys is pressed at random.
Someone may also want *none of these*, and then any move is as likely as another. After each key the
person may change their mind, to any exit or to none.

Only pressed keys are evidence. Where the wheelchair is, and what took it there, never is, so an
assistant cannot become sure from its own moves.
"""

from copy import copy
from functools import lru_cache
from typing import Self

import numpy as np
from numpy.typing import NDArray

from world.arrays import Floats, Ints
from world.rooms.exits import exits_of, steps_to_exit
from world.rooms.room import Action, Cell, Room
from world.rooms.rules import rules_of

WRONG_KEYS = 0.02  # the share of keys that are pressed at random
CHANGE_OF_MIND = 0.01  # the chance, after each key, that the goal is drawn anew
NONE_OF_THESE = 0.1  # the chance, at first and at each such draw, that no exit is wanted
_SKILL = 2.0  # the weight of progress, as in the simulated driver `direct:2`


@lru_cache(maxsize=32)
def progress_table(room: Room) -> NDArray[np.int8]:
    """What each key does for each exit, as (cells, keys, exits): 1, 0 or −1 steps nearer.

    Cells are numbered as in `rules.floor`, and exits ordered as in `exits_of`. A move into a
    hazard or another exit is a step away.
    """
    aimed = rules_of(room).floor.moves[: len(room.actions)].T
    steps = (steps_to_exit(room, name) for name in exits_of(room))
    table = np.stack([np.sign(each[:, None] - each[aimed]).astype(np.int8) for each in steps], -1)
    table.flags.writeable = False
    return table


@lru_cache(maxsize=32)
def key_likelihoods(room: Room, wrong_keys: float = WRONG_KEYS) -> Floats:
    """P(key | cell, exit), laid out as `progress_table` is. Every entry is above 0."""
    weights = np.exp(_SKILL * progress_table(room).astype(np.float64))
    meant = weights / weights.sum(axis=1, keepdims=True)
    return np.ascontiguousarray((1 - wrong_keys) * meant + wrong_keys / len(room.actions))


class Belief:
    """A probability for each of a room's exits, which begins even. Make one for each episode.

    What they lack of 1 is the chance that the person is heading for none of these.

    Parameters
    ----------
    room : whose exits are the possible goals
    wrong_keys : the share of keys that are taken to be pressed at random
    change_of_mind : the chance, after each key, that the goal is drawn anew

    Attributes
    ----------
    names : the exits, in the order of `exits_of`
    chances : their probabilities, as an array

    Examples
    --------
    >>> belief = sharewheel.Belief(sharewheel.load_room("home"))
    >>> belief.update((9, 5), "right")
    >>> belief.likeliest
    'kitchen'
    """

    def __init__(
        self, room: Room, wrong_keys: float = WRONG_KEYS, change_of_mind: float = CHANGE_OF_MIND
    ):
        self.names = tuple(exits_of(room))
        self.chances: Floats = np.full(len(self.names), (1 - NONE_OF_THESE) / len(self.names))
        self._floor, self._likelihoods = rules_of(room).floor, key_likelihoods(room, wrong_keys)
        self._change_of_mind = change_of_mind

    def update(self, cell: Cell, key: Action | str) -> None:
        """Take in a key, as an `Action` or its word, that was pressed with the chair in a cell."""
        action = Action[key.upper()] if isinstance(key, str) else key
        self.chances = self.updated(self.chances, self._floor.index(cell), action)

    def updated(self, chances: Floats, cells: Ints | int, keys: Ints | int) -> Floats:
        """`update` as a pure function, for n beliefs at once.

        `chances` are (n, exits), and `cells` and `keys` are n numbers each.
        """
        joint, any_exit = chances * self._likelihoods[cells, keys], chances.sum(axis=-1)
        by_exits, anew = joint.sum(axis=-1), self._change_of_mind
        among_exits = (1 - anew) * joint / by_exits[..., None] + anew / len(self.names)
        by_none = (1 - any_exit) / self._likelihoods.shape[1]
        is_move = self._floor.moves[keys, cells] != cells  # any other key says nothing of none
        any_exit = np.where(is_move, by_exits / (by_exits + by_none), any_exit)
        any_exit = (1 - anew) * any_exit + anew * (1 - NONE_OF_THESE)
        return np.asarray(any_exit[..., None] * among_exits)

    def after(self, cell: Cell, key: Action | str) -> Self:
        """The belief that `update` would give. This one stays as it is."""
        later = copy(self)
        later.update(cell, key)
        return later

    @property
    def goals(self) -> dict[str, float]:
        """Each exit's probability, by its name."""
        return dict(zip(self.names, self.chances.tolist(), strict=True))

    @property
    def none_of_these(self) -> float:
        """The chance that the person is heading for no exit."""
        return 1 - float(self.chances.sum())

    @property
    def likeliest(self) -> str:
        """The name of the most probable exit, or of the first among equals."""
        return self.names[self.chances.argmax()]

"""Many episodes side by side, with arrays in and out, on compiled code.

This is the quick form of the one episode loop, and a test holds it to that loop step by step.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from assistants.guard.guard import Guard
from assistants.guard.stepper import Books
from assistants.interface import Assistant
from world.arrays import Floats, Ints, Mask
from world.errors import InputError
from world.machine.compiled import exact_kernel, exact_part
from world.models.ground import Ground, RoomGround
from world.rooms.room import Room

CRASHED, GOING, ARRIVED = -1, 0, 1


class Stepped(NamedTuple):
    """One step of n rounds. For a round that had already ended, only the outcome means anything."""

    commands: Ints  # that were executed
    risks: Floats  # of the keys; 0 with no guard
    allowances: Floats  # left after the commands; 0 with no guard
    outcomes: Ints  # CRASHED (−1), GOING (0) or ARRIVED (1)


class _World(NamedTuple):
    """A `Ground` as flat tables, with the moves in the order in which `Rules.step` draws them."""

    first_edge: Ints  # (A·B + 1,): where the moves of each command and spot start
    edge_spot: Ints
    edge_chance: Floats
    outcome: Ints  # (B,): of coming to each spot
    first_position: Ints  # (vacuums,): where each one's positions start in the next two
    spot_at: Ints  # (positions,)
    to: Ints  # (positions, 5)
    odds: Floats  # (vacuums, 5)


def can_play(room: Room, assistant: Assistant | None) -> bool:
    """Whether `Rounds` takes a room and its help: no people, and a guard or no help at all."""
    return not room.people and (assistant is None or isinstance(assistant, Guard))


class Rounds:
    """Episodes of one room that all take their steps at once. They begin at the start.

    Parameters
    ----------
    room : a room with no people, or the `Ground` of a guard
    guard : the help, or None
    count : how many, n
    seed : of the one random stream that they share, or that stream itself

    Attributes
    ----------
    outcomes : (n,), CRASHED (−1), GOING (0) or ARRIVED (1). An ended round stays until its `reset`
    spots, positions : (n,) and (n, vacuums), the state as the numbers of a `Ground`

    Examples
    --------
    >>> rounds = Rounds(Room(map=["S.T"]), None, 2, seed=0)
    >>> rounds.step([3, 2]).outcomes.tolist(), rounds.cells.tolist()
    ([0, 0], [[1, 0], [0, 0]])
    """

    def __init__(
        self,
        room: Room | Ground,
        guard: Assistant | None,
        count: int,
        seed: int | Sequence[int] | np.random.Generator | None = None,
    ):
        if not (guard is None or isinstance(guard, Guard)):
            raise InputError("Only a guard among vacuums can help in many rounds at once.")
        if isinstance(room, Room):
            room = guard.for_room(room).nearby.ground if guard else RoomGround(room)
        self._ground, self._world = room, _world_of(room)
        self._books = Books(guard.stepper, count) if guard else None
        self._start = room.start[0], room.positions(room.start[1])
        self._rows, self.rng = np.arange(count), np.random.default_rng(seed)
        self.spots, self.outcomes = np.zeros((2, count), np.intp)
        self.positions = np.zeros((count, len(room.movers)), np.intp)
        self.reset()

    def reset(self, which: Mask | None = None) -> None:
        """Begin all the rounds anew, or those of a mask."""
        which = self._rows >= 0 if which is None else np.array(which, dtype=bool)
        self.spots[which], self.positions[which] = self._start
        self.outcomes[which] = GOING
        if self._books:
            self._books.reopen(which)
            self._books.arrive(which, self.spots, self.positions)

    def step(self, keys: ArrayLike, which: Mask | None = None) -> Stepped:
        """Press a key, by number, in each round that goes on, or only in those of a mask."""
        keys, books = self._checked(keys), self._books
        going = self.outcomes == GOING if which is None else (self.outcomes == GOING) & which
        if books:
            accounts = books.accounts
            commands = accounts.answers[self._rows, keys]
            risks = np.minimum(accounts.risks[self._rows, keys], 1.0)
            books.pay(going, keys, commands, self.positions)
            books.see_keys(self.spots, keys)
            allowances = accounts.paid["left"].copy()
        else:
            commands, (risks, allowances) = keys, np.zeros((2, len(keys)))
        draws = self.rng.random((np.count_nonzero(going), 1 + self.positions.shape[1]))
        _move(self._world, going, commands, draws, self.spots, self.positions, self.outcomes)
        if books:
            books.arrive(going, self.spots, self.positions)
        return Stepped(commands, risks, allowances, self.outcomes.copy())

    def _checked(self, keys: ArrayLike) -> Ints:
        keys, width = np.asarray(keys), self._ground.width
        fits = keys.shape == self._rows.shape and keys.dtype.kind in "iu"
        if not (fits and keys.min() >= 0 and keys.max() < width):
            raise InputError(
                f"Give {len(self._rows)} keys, as whole numbers from 0 to {width - 1}."
            )
        return keys.astype(np.intp)

    @property
    def cells(self) -> Ints:
        """(n, 2): x and y of each round's wheelchair."""
        return self._cells_of(self.spots)

    @property
    def vacuums(self) -> Ints:
        """(n, vacuums, 2): x and y of each round's vacuums."""
        return self._cells_of(self._world.spot_at[self.positions + self._world.first_position])

    def _cells_of(self, spots: Ints) -> Ints:
        assert isinstance(self._ground, RoomGround)
        return self._ground.rules.floor.cells.take(spots, axis=0)

    @property
    def answers(self) -> Ints:
        """(n, keys): the command that each key would bring now."""
        if self._books:
            return self._books.accounts.answers.copy()
        return np.tile(np.arange(self._ground.width), (len(self._rows), 1))

    @property
    def open_keys(self) -> Mask:
        """(n, keys): whether each key would be kept now."""
        return np.asarray(self.answers == np.arange(self._ground.width))

    @property
    def risks(self) -> Floats:
        """(n, commands): each command's risk now. It needs a guard, as do the next two."""
        assert self._books
        return self._books.accounts.risks.copy()

    @property
    def allowances(self) -> Floats:
        """(n,): the risk that may still be taken now."""
        assert self._books
        return self._books.accounts.now["allowance"].copy()

    @property
    def verdicts(self) -> Ints:
        """(n,): FAILED, OPEN or MET, for the guard's specification."""
        assert self._books
        return self._books.accounts.now["verdict"].copy()


def _world_of(ground: Ground) -> _World:
    movers, matrix = ground.movers, ground.matrix
    starts, spots, chances = matrix.indptr, matrix.indices, matrix.data
    outcome = np.zeros(ground.spots, np.intp)
    if isinstance(ground, RoomGround):
        rules, moves = ground.rules, ground.rules.floor.moves
        starts = np.arange(ground.width * ground.spots + 1) * len(moves)
        spots = np.tile(moves.T.ravel(), ground.width)
        chances = np.repeat(rules.heading, ground.spots, axis=0).ravel()
        outcome += ARRIVED * rules.target + CRASHED * rules.hazard
    sizes = np.array([len(mover) for mover in movers], dtype=np.intp)
    first = np.cumsum(sizes) - sizes
    spot_at, to = np.zeros(sizes.sum(), np.intp), np.zeros((sizes.sum(), 5), np.intp)
    odds = np.zeros((len(movers), 5))
    for number, mover in enumerate(movers):
        own, tried = slice(first[number], first[number] + len(mover)), slice(len(mover.odds))
        spot_at[own], to[own, tried], odds[number, tried] = mover.spots, mover.to, mover.odds
    edges = starts.astype(np.intp), spots.astype(np.intp), chances.astype(np.float64)
    return _World(*edges, outcome, first, spot_at, to, odds)


@exact_kernel
def _move(
    world: _World,
    which: Mask,
    commands: Ints,
    draws: Floats,
    spots: Ints,
    positions: Ints,
    outcomes: Ints,
) -> None:
    """The wheelchair moves and then, unless that ends the round, the vacuums do."""
    used = 0
    for n in range(len(which)):
        if not which[n]:
            continue
        row = commands[n] * len(world.outcome) + spots[n]
        low, high = world.first_edge[row], world.first_edge[row + 1]
        if low < high:
            spots[n] = world.edge_spot[low + _drawn(world.edge_chance[low:high], draws[used, 0])]
        outcome = world.outcome[spots[n]]
        for vacuum in range(positions.shape[1]):
            if world.spot_at[world.first_position[vacuum] + positions[n, vacuum]] == spots[n]:
                outcome = CRASHED
        for vacuum in range(positions.shape[1] if outcome == GOING else 0):
            first, move = (
                world.first_position[vacuum],
                _drawn(world.odds[vacuum], draws[used, 1 + vacuum]),
            )
            positions[n, vacuum] = world.to[first + positions[n, vacuum], move]
            if world.spot_at[first + positions[n, vacuum]] == spots[n]:
                outcome = CRASHED
        outcomes[n], used = outcome, used + 1


@exact_part
def _drawn(odds: Floats, left: float) -> int:
    """The index that a uniform number picks. One with odds of 0 is never picked."""
    picked = 0
    for index in range(len(odds)):
        if odds[index] > 0 and left >= 0:
            picked, left = index, left - odds[index]
    return picked

"""Many episodes side by side, with arrays in and out, on compiled code.

This is the quick form of the one episode loop, and a test holds it to that loop step by step.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from assistants.guard.guard import Guard
from assistants.guard.step import Accounts, Turn, blank_turn
from assistants.guard.stepper import Books
from assistants.interface import Assistant
from world.arrays import Floats, Ints, Mask
from world.errors import InputError
from world.machine.compiled import exact_kernel, exact_part, with_fixed_types
from world.machine.draws import drawn
from world.models.ground import Ground, RoomGround
from world.rooms.movers.vacuums import Walks, move_vacuums, vacuum_at
from world.rooms.room import Action, Room

CRASHED, GOING, ARRIVED = -1, 0, 1
_WAIT = int(Action.WAIT)  # in a room, a spot's edges are the five moves in order
_AT_ONCE = 4000  # rounds
_MOST_COUNTERS = 2**27  # of a guard's overrides, in the rounds that are played at once


class Stepped(NamedTuple):
    """One step of n rounds. For a round that took no part, only the outcome means anything."""

    commands: Ints  # that were executed
    risks: Floats  # of the keys; 0 with no guard
    allowances: Floats  # left after the commands; 0 with no guard
    outcomes: Ints  # CRASHED (−1), GOING (0) or ARRIVED (1)


class _World(NamedTuple):
    """A `Ground` as flat tables."""

    first_edge: Ints  # (A·B + 1,): where the moves of each command and spot start
    edge_spot: Ints
    edge_chance: Floats
    outcome: Ints  # (B,): of coming to each spot
    cell: Ints  # (B, 2): x and y of each spot, in a room
    walks: Walks
    start_spot: int
    start_positions: Ints


def can_play(room: Room, assistant: Assistant | None) -> bool:
    """Whether `Rounds` takes a room and its help: the grid's vacuums, and a guard or no help."""
    is_finite = room.chair is None and room.movers.has_model
    return is_finite and (assistant is None or isinstance(assistant, Guard))


def most_at_once(guard: Guard | None) -> int:
    """How many rounds to play side by side, for speed and within memory."""
    counters = guard.nearby.nodes * guard.nearby.width if guard else 1
    return max(1, min(_AT_ONCE, _MOST_COUNTERS // counters))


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
    states : (n, 2 + 2·vacuums), the same as x and y of the wheelchair and then of each vacuum
    keys, playing : (n,) each. `press` reads them
    bumped, led : (n,) each, whether a wall stopped the last move, and whether it was an override
        with no less risk than its key
    stepped : the last step. Like all of these arrays, it is overwritten by the next

    Examples
    --------
    >>> rounds = Rounds(Room(map=["S.T"]), None, 2, seed=0)
    >>> rounds.step([3, 2]).outcomes.tolist(), rounds.states.tolist()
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
        self._turn = self._books.turn if self._books else blank_turn(count, len(room.movers))
        self.playing, self.spots, self.positions, self.keys, commands = self._turn
        self.outcomes, self.rng = np.zeros(count, np.intp), np.random.default_rng(seed)
        self.stepped = Stepped(commands, np.zeros(count), np.zeros(count), self.outcomes)
        self.states = np.zeros((count, 2 + 2 * len(room.movers)), np.int64)
        self.bumped, self.led = np.zeros((2, count), bool)
        self._own = np.tile(np.arange(room.width), (count, 1))  # each key as its own answer
        self._luck = np.zeros((count, 1 + len(room.movers)))
        self._restart, self._answer = with_fixed_types(_restart), with_fixed_types(_answer)
        self._move = with_fixed_types(_move)
        self.reset()

    def reset(self, which: Mask | bool = True) -> None:
        """Begin all the rounds anew, or those of a mask."""
        self.playing[:] = which
        self._restart(self._world, self._turn, self.outcomes, self.states)
        if self._books:
            self._books.reopen()
            self._books.arrive()

    def step(self, keys: ArrayLike, which: Mask | bool = True) -> Stepped:
        """Press a key, by number, in each round that goes on, or only in those of a mask."""
        self.keys[:], self.playing[:] = self.checked(keys), (self.outcomes == GOING) & which
        self.press()
        return Stepped._make(np.copy(column) for column in self.stepped)

    def press(self, luck: Floats | None = None) -> None:
        """`step` with no checks and no copies, for the `keys` of the rounds that are `playing`.

        `luck` may give each of those a uniform number for the wheelchair, and one for each vacuum.
        """
        books, turn = self._books, self._turn
        if books:
            count = self._answer(books.accounts, turn, self.stepped, self.led)
            books.pay()
            books.see_keys()
        else:
            count, turn.commands[:] = int(np.count_nonzero(turn.which)), turn.keys
        if luck is None:
            self.rng.random(out=self._luck[:count])
        else:
            self._luck[:count] = luck
        self._move(self._world, turn, self._luck, self.outcomes, self.states, self.bumped)
        if books:
            books.arrive()

    def checked(self, keys: ArrayLike) -> Ints:
        """A key for each round. Anything else is refused."""
        keys, width = np.asarray(keys), self._ground.width
        fits = keys.shape == self.keys.shape and keys.dtype.kind in "iu"
        if not fits or np.count_nonzero(keys.astype(np.uintp) >= width):  # one below 0 turns huge
            raise InputError(f"Give {len(self.keys)} keys, as whole numbers from 0 to {width - 1}.")
        return keys

    @property
    def accounts(self) -> Accounts | None:
        """The guard's accounts, if there is a guard. They are only to be read."""
        return self._books.accounts if self._books else None

    @property
    def open_keys(self) -> Mask:
        """(n, keys): whether each key would be kept now."""
        return (self._books.accounts.answers if self._books else self._own) == self._own

    @property
    def allowances(self) -> Floats:
        """(n,): the risk that may still be taken now. It needs a guard, as does the next."""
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
    outcome, cell = np.zeros(ground.spots, np.intp), np.zeros((ground.spots, 2), np.intp)
    if isinstance(ground, RoomGround):
        rules, moves = ground.rules, ground.rules.floor.moves
        starts = np.arange(ground.width * ground.spots + 1) * len(moves)
        spots = np.tile(moves.T.ravel(), ground.width)
        chances = np.repeat(rules.heading, ground.spots, axis=0).ravel()
        outcome += ARRIVED * rules.target + CRASHED * rules.hazard
        cell[:] = rules.floor.cells
    edges = starts.astype(np.intp), spots.astype(np.intp), chances.astype(np.float64)
    walks = Walks.of([(mover.spots, mover.to, mover.odds) for mover in movers])
    positions = np.array(ground.positions(ground.start[1]), np.intp)
    return _World(*edges, outcome, cell, walks, int(ground.start[0]), positions)


@exact_kernel
def _restart(world: _World, turn: Turn, outcomes: Ints, states: Ints) -> None:
    for n in range(len(outcomes)):
        if turn.which[n]:
            turn.spots[n], outcomes[n] = world.start_spot, GOING
            for vacuum in range(len(world.start_positions)):
                turn.positions[n, vacuum] = world.start_positions[vacuum]
            _write_state(world, turn.spots[n], turn.positions[n], states[n])


@exact_kernel
def _answer(accounts: Accounts, turn: Turn, stepped: Stepped, led: Mask) -> int:
    """Look up the guard's answer to each key. Return how many rounds are playing."""
    count = 0
    for n in range(len(turn.which)):
        key, risks = turn.keys[n], accounts.risks[n]
        turn.commands[n] = command = accounts.answers[n, key]
        stepped.risks[n] = min(risks[key], 1.0)
        stepped.allowances[n] = max(0.0, accounts.now[n]["allowance"] - risks[command])
        led[n] = command != key and risks[command] >= risks[key]
        count += turn.which[n]
    return count


@exact_kernel
def _move(
    world: _World, turn: Turn, luck: Floats, outcomes: Ints, states: Ints, bumped: Mask
) -> None:
    """The wheelchair moves and then, unless that ends the round, the vacuums do."""
    used = 0
    for n in range(len(outcomes)):
        if not turn.which[n]:
            continue
        spot, positions = turn.spots[n], turn.positions[n]
        row = turn.commands[n] * len(world.outcome) + spot
        low, high = world.first_edge[row], world.first_edge[row + 1]
        if low < high:
            tried = drawn(world.edge_chance[low:high], luck[used, 0])
            spot = world.edge_spot[low + tried]
            bumped[n] = spot == turn.spots[n] and tried != _WAIT
        outcome = CRASHED if vacuum_at(world.walks, positions, spot) else world.outcome[spot]
        if outcome == GOING:
            move_vacuums(world.walks, positions, luck[used, 1:])
            outcome = CRASHED if vacuum_at(world.walks, positions, spot) else GOING
        turn.spots[n], outcomes[n], used = spot, outcome, used + 1
        _write_state(world, spot, positions, states[n])


@exact_part
def _write_state(world: _World, spot: int, positions: Ints, state: Ints) -> None:
    state[0], state[1] = world.cell[spot, 0], world.cell[spot, 1]
    for vacuum in range(len(positions)):
        under = world.walks.spot_at[world.walks.first[vacuum] + positions[vacuum]]
        state[2 + 2 * vacuum], state[3 + 2 * vacuum] = world.cell[under, 0], world.cell[under, 1]

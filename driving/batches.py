"""Simulated people who play many episodes at once, on compiled code and straight into columns.

This is the quick form of `loop.py`, for the grid among vacuums. A test holds the two together.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from assistants.guard.causes import Overrides, RoundFacts
from assistants.guard.guard import Guard
from assistants.guard.rounds import ARRIVED, CRASHED, GOING, Rounds, can_play, most_at_once
from assistants.human import Human
from assistants.protocol.protocol import Protocol
from driving.drive import Drive
from driving.luck import Party, first_states
from driving.simulated_person import with_slips
from driving.streams import Streams
from world.arrays import Floats, Ints
from world.chairs.columns import Columns
from world.machine.draws import draw_each
from world.models.ground import RoomGround
from world.rooms.rules import Outcome
from world.rooms.states import RoomStates

_OUTCOMES: dict[int, Outcome | None] = {CRASHED: "crash", GOING: None, ARRIVED: "target"}

# From the rounds, the numbers of some of them and their last commands (or -1), key odds (A, k)
BatchDriver = Callable[[Rounds, Ints, Ints], Floats]
_Table = dict[str, np.ndarray]  # columns with a row for each step


def can_batch(drive: Drive) -> bool:
    """Whether all that a drive asks for is within what `play_batches` does."""
    helper = drive.assistant
    blends = isinstance(helper, Protocol) and helper.terms.memory is None  # outside the rounds
    is_plain = not (drive.course.habit or drive.header.auto_wait or drive.steps)
    return is_plain and can_play(drive.room, None if blends else helper)


def play_batches(drive: Drive, human: Human, count: int, key_errors: float, longest: int) -> None:
    """Add so many episodes to a drive. A share `key_errors` of the presses hits another key."""
    guard = drive.assistant if isinstance(drive.assistant, Guard) else None
    ground = guard.nearby.ground if guard else RoomGround(drive.room)
    assert isinstance(ground, RoomGround)
    for done in range(0, count, at_once := most_at_once(guard)):
        goals = drive.coming(drive.course.goals, min(at_once, count - done))
        batch = _Batch(Rounds(ground, guard, len(goals)), ground, drive)
        batch.play(heading_for(ground, human, goals), key_errors, longest)
        drive.add(batch.episodes())


def heading_for(ground: RoomGround, human: Human, goals: Sequence[str | None]) -> BatchDriver:
    """A human's keys in a room, with a goal or None for each round."""
    names = list(dict.fromkeys(goals))
    look_ups = [(human.for_goal(name) if name else human).near(ground.room) for name in names]
    whose, zones = np.array(list(map(names.index, goals))), _Zones.of(ground)

    def driver(rounds: Rounds, some: Ints, last: Ints) -> Floats:
        poses = human.momentum * (1 + last) * ground.spots + rounds.spots[some]
        positions = zones.numbered(rounds.positions[some])
        vacuums = np.broadcast_to(np.arange(len(ground.movers)), positions.shape)
        if len(look_ups) == 1:
            return look_ups[0](poses, vacuums, positions)
        odds = np.empty((ground.width, len(some)))
        for number in np.unique(whose[some]).tolist():
            own = whose[some] == number
            odds[:, own] = look_ups[number](poses[own], vacuums[own], positions[own])
        return odds

    return driver


def _streams(drive: Drive, party: Party, count: int) -> Streams:
    """Those that `Drive.round` gives for so many episodes, from this one on."""
    if party == Party.MOVERS and (worlds := drive.course.worlds):
        return Streams([first_states(world, party, 0)[0] for world in drive.coming(worlds, count)])
    return Streams(first_states(drive.seed, party, drive.episode, count))


class _Zones(NamedTuple):
    """Turns a ground's positions of vacuums into the numbers of their zones' cells."""

    first: Ints
    numbers: Ints

    @classmethod
    def of(cls, ground: RoomGround) -> "_Zones":
        numbers = [np.zeros(0, np.intp), *(mover.numbers for mover in ground.movers)]
        return cls(np.cumsum(list(map(len, numbers)))[:-1], np.concatenate(numbers))

    def numbered(self, positions: Ints) -> Ints:
        return self.numbers[positions + self.first]


class _Batch:
    """Rounds that begin together, and all that they have done."""

    def __init__(self, rounds: Rounds, ground: RoomGround, drive: Drive):
        helper, count = drive.assistant, len(rounds.keys)
        self._luck = {party: _streams(drive, party, count) for party in Party}
        self._rounds, self._ground, self._zones = rounds, ground, _Zones.of(ground)
        self._guard = helper if isinstance(helper, Guard) else None
        self._protocol = helper if isinstance(helper, Protocol) else None
        self._last = np.full(count, -1)  # each round's last command
        self._steps: list[_Table] = []

    def play(self, driver: BatchDriver, key_errors: float, longest: int) -> None:
        rounds = self._rounds
        for _ in range(longest):
            rounds.playing[:] = rounds.outcomes == GOING
            if not len(some := np.flatnonzero(rounds.playing)):
                return
            odds = with_slips(driver(rounds, some, self._last[some]), key_errors)
            keys = draw_each(odds, self._luck[Party.DRIVER].random(some))
            self._steps.append(self._step(some, keys))

    def _step(self, some: Ints, keys: Ints) -> _Table:
        rounds = self._rounds
        row: _Table = {"round": some, "state": rounds.states[some].astype(np.int32), "key": keys}
        rounds.keys[some] = self._blend(self._protocol, row) if self._protocol else keys
        if accounts := rounds.accounts:
            row |= {"node": accounts.now["node"][some], "had": accounts.now["allowance"][some]}
            row["goal"] = accounts.goal[some]
        vacuums = self._luck[Party.MOVERS].random(some, len(self._ground.movers))
        rounds.press(np.hstack([self._luck[Party.CHAIR].random(some), vacuums]))
        row["command"] = self._last[some] = rounds.stepped.commands[some]
        row["bumped"] = rounds.bumped[some]
        if accounts:
            row["risk"], row["allowance"] = (
                rounds.stepped.risks[some],
                rounds.stepped.allowances[some],
            )
            row["led"] = rounds.led[some]
        return row

    def _blend(self, protocol: Protocol, row: _Table) -> Ints:
        """The protocol's commands for the row's keys. What it says of them goes into the row."""
        rounds, some, keys = self._rounds, row["round"], row["key"]
        space = RoomStates(self._ground.room, protocol.terms.momentum)
        memories = np.append(space.remembered, 0)[self._last[some]]
        positions = self._zones.numbered(rounds.positions[some])
        states = np.ravel_multi_index((memories, rounds.spots[some], *positions.T), space.shape)
        rule, expected = protocol.arbitration(states), protocol.human[:, states]
        row["confidence"], row["expected"] = protocol.confidence[states], expected.T
        row["trust"] = (expected * rule.keep).sum(axis=0)
        luck, commands = self._luck[Party.CHAIR], keys.copy()
        replaced = luck.random(some)[:, 0] >= rule.keep[keys, np.arange(len(some))]
        commands[replaced] = draw_each(rule.instead[:, replaced], luck.random(some[replaced]))
        return commands

    def episodes(self) -> Iterator[Columns]:
        """Each round's steps, as views of one table."""
        rounds, steps = self._rounds, self._steps
        lengths = np.bincount(np.concatenate([row["round"] for row in steps]))
        ends, numbers = lengths.cumsum(), np.arange(len(lengths))
        table = {
            name: np.empty((ends[-1], *first.shape[1:]), first.dtype)
            for name, first in steps[0].items()
            if name not in ("round", "state")
        }
        states = np.empty((ends[-1] + len(ends), rounds.states.shape[1]), np.int32)
        states[ends + numbers], starts = rounds.states, ends - lengths  # each has one state more
        for time, row in enumerate(steps):
            places = starts[row["round"]] + time
            states[places + row["round"]] = row["state"]
            for name, column in table.items():
                column[places] = row[name]
        keys, commands = table.pop("key"), table.pop("command")
        overrides = None
        if self._guard:
            overrides = Overrides(
                self._guard.stepper, *map(table.pop, ("node", "had", "goal", "led"))
            )
        start = 0
        for number, (end, outcome) in enumerate(
            zip(ends.tolist(), rounds.outcomes.tolist(), strict=True)
        ):
            own = slice(start, end)
            moves = states[start + number : end + number + 1], keys[own], commands[own]
            notes = {name: column[own] for name, column in table.items()}
            facts = RoundFacts(overrides, own, *moves) if overrides else {}
            yield Columns(*moves, _OUTCOMES[outcome], notes=notes, facts=facts)
            start = end

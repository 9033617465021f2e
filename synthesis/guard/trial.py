"""Simulating people under a guard, for the figures that are estimates and not promises."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from assistants.guard.guard import Guard
from assistants.guard.rounds import GOING, Rounds, most_at_once
from assistants.human import Human
from driving.batches import BatchDriver as Driver
from driving.batches import heading_for
from world.arrays import Ints
from world.machine.clock import Clock
from world.machine.draws import draw_each
from world.models.ground import Ground, RoomGround
from world.models.model import Model
from world.models.nearby import FAILED, OPEN
from world.rooms.exits import exits_of, steps_to_exit

_PRECISION = 0.03  # the standard error to aim for, as a share of the overrides and of the steps
_FIRST = 400  # episodes
_MOST_STEPS = 600_000  # after which no more episodes begin, unless their number is given
_CUT_OFF_IN_ROOM, _CUT_OFF = 10_000, 1000  # steps
_HOPELESS = 30  # times the first episodes' median steps, after which later ones are cut off too
_WAIT_EPISODES, _WAIT_EXITS = 200, 8
_STRANDED = 10  # times the median steps, beyond which an episode counts as stranded
_GLANCE, _GLANCE_CELLS = (150, 500), 7000  # first episodes; and the cells of all their ways
_CLOSER_LOOKS = ((1 / 3, 1500), (2 / 3, 4000))  # once one takes this share of that, so many more
_TOO_MANY_STRANDED = 4  # of them all


class Played(NamedTuple):
    """One number for each episode."""

    verdicts: Ints  # FAILED, MET, or OPEN if it was cut off
    steps: Ints
    overrides: Ints
    longest_run: Ints  # of overrides in a row
    last_overridden: Ints  # 1 if its last step was an override


@dataclass(frozen=True)
class GuardTrial:
    """What so many simulated `episodes` came to.

    Attributes
    ----------
    overrides, steps : means over the episodes, each with its standard error
    failures : the share in which the specification failed; in a room usually by a crash
    cut_off : how many had not ended when they were stopped
    longest_run : the most overrides in a row
    """

    episodes: int
    overrides: float
    overrides_error: float
    steps: float
    steps_error: float
    failures: float
    cut_off: int
    longest_run: int

    @classmethod
    def of(cls, played: Played) -> "GuardTrial":
        return cls(
            episodes=len(played.steps),
            overrides=float(played.overrides.mean()),
            overrides_error=_standard_error(played.overrides),
            steps=float(played.steps.mean()),
            steps_error=_standard_error(played.steps),
            failures=float(np.mean(played.verdicts == FAILED)),
            cut_off=int(np.sum(played.verdicts == OPEN)),
            longest_run=int(played.longest_run.max()),
        )

    @property
    def imprecision(self) -> float:
        """The larger of the two standard errors, as a share of its mean."""
        overrides = self.overrides and self.overrides_error / self.overrides
        return max(overrides, self.steps and self.steps_error / self.steps)


def _standard_error(values: np.ndarray) -> float:
    return float(values.std(ddof=1) / len(values) ** 0.5) if len(values) > 1 else 0.0


def try_out(guard: Guard, driver: Driver, clock: Clock, episodes: int | None = None) -> GuardTrial:
    """Play so many episodes, or until the means are good to a tenth, or the time is up.

    Once an episode is cut off, the means are too low however many are played, so no more are.
    The same guard and driver give the same figures.
    """
    nearby, rng, batches = guard.nearby, np.random.default_rng(0), list[Played]()
    longest = _CUT_OFF_IN_ROOM if isinstance(nearby.ground, RoomGround) else _CUT_OFF
    wanted, done = episodes or _FIRST, 0
    while True:
        batches.append(play(guard, driver, min(most_at_once(guard), wanted - done), longest, rng))
        trial = GuardTrial.of(Played(*map(np.concatenate, zip(*batches, strict=True))))
        done = trial.episodes
        longest = min(longest, max(_CUT_OFF, int(_HOPELESS * np.median(batches[0].steps))))
        if not episodes:
            needed = max(_FIRST, 1.2 * done * (trial.imprecision / _PRECISION) ** 2)
            enough = done >= _FIRST and (trial.imprecision <= _PRECISION or trial.cut_off > 0)
            wanted = 0 if enough else int(min(needed, _MOST_STEPS / (1 + trial.steps)))
        if done >= wanted or clock.remaining <= 0:
            return trial


def play(
    guard: Guard, driver: Driver, count: int, longest: int, rng: np.random.Generator
) -> Played:
    """So many episodes at once, each until its verdict is in or for `longest` steps."""
    rounds = Rounds(guard.nearby.ground, guard, count, rng)
    steps, overrides, run, longest_run, keys = np.zeros((5, count), np.intp)
    last = np.full(count, -1)
    for _ in range(longest):
        going = (rounds.verdicts == OPEN) & (rounds.outcomes == GOING)
        if not len(some := np.flatnonzero(going)):
            break
        keys[some] = draw_each(driver(rounds, some, last[some]), rng.random(len(some)))
        last = rounds.step(keys, going).commands
        overridden = last[some] != keys[some]
        run[some] = (run[some] + 1) * overridden
        steps += going
        overrides[some] += overridden
        np.maximum(longest_run, run, out=longest_run)
    return Played(rounds.verdicts, steps, overrides, longest_run, np.minimum(run, 1))


def in_model(human: Human, model: Model) -> Driver:
    """A human's keys in a model that is no room."""
    strategy = human.strategy(model)
    return lambda rounds, some, _: strategy[:, rounds.spots[some]]


def driver_in(ground: Ground, human: Human, asked: Sequence[str] = ()) -> Driver:
    """A human's keys in a room. The rounds share the goals asked for evenly, or else its own."""
    assert isinstance(ground, RoomGround)
    goals = dict.fromkeys(asked, 1.0) or human.goals_in(ground.room)
    names: list[str | None] = [*goals] or [None]
    shares = np.cumsum([*goals.values()] or [1])

    @cache
    def for_so_many(count: int) -> Driver:
        whose = np.searchsorted(shares, (np.arange(count) + 0.5) / count * shares[-1])
        return heading_for(ground, human, [names[number] for number in whose])

    return lambda rounds, some, last: for_so_many(len(rounds.keys))(rounds, some, last)


def straight_for(ground: RoomGround, goal: str) -> Driver:
    """Someone who keeps pressing the first key of a shortest way to an exit, blind to vacuums."""
    steps = steps_to_exit(ground.room, goal)
    odds = np.eye(ground.width)[steps[ground.rules.floor.moves[: ground.width]].argmin(axis=0)].T
    return lambda rounds, some, _: odds[:, rounds.spots[some]]


def longest_wait(guard: Guard, clock: Clock) -> int | None:
    """The run of overrides that someone who heads straight for an exit meets one time in ten.

    It is that of the worst exit. An episode that is cut off counts as one long run. None outside a
    room, for any aim but the usual, and if the time is up.
    """
    ground, rng = guard.nearby.ground, np.random.default_rng(0)
    if not (isinstance(ground, RoomGround) and guard.terms.against_crashes):
        return None
    found = 0
    for goal in guard.terms.goals or list(exits_of(ground.room))[:_WAIT_EXITS]:
        if clock.remaining <= 0:
            return None
        longest = _CUT_OFF + 20 * int(steps_to_exit(ground.room, goal)[ground.start[0]])
        played = play(guard, straight_for(ground, goal), _WAIT_EPISODES, longest, rng)
        runs = np.where(played.verdicts == OPEN, longest, played.longest_run)
        found = max(found, int(np.quantile(runs, 0.9, method="higher")))
    return found


def stranded_steps(guard: Guard, humans: Sequence[Human], clock: Clock) -> int | None:
    """Ten times a driver's median steps, if about one of their episodes in a thousand does so."""
    ground = guard.nearby.ground
    if not (isinstance(ground, RoomGround) and guard.terms.against_crashes):
        return None
    way = int(ground.rules.distance[ground.start[0]])
    glance = int(np.clip(_GLANCE_CELLS / max(way, 1), *_GLANCE))
    for human in humans:
        if limit := _stranding(guard, driver_in(ground, human), glance, _CUT_OFF + 20 * way, clock):
            return limit
    return None


def _stranding(guard: Guard, driver: Driver, glance: int, longest: int, clock: Clock) -> int | None:
    """The same for one driver. More episodes are played only while some come near that limit."""
    if clock.remaining <= 0:
        return None
    rng, at_once = np.random.default_rng(0), most_at_once(guard)
    steps = play(guard, driver, min(glance, at_once), longest, rng).steps
    limit = int(_STRANDED * np.median(steps))
    for near, more in _CLOSER_LOOKS:
        is_clear = steps.max() < near * limit or np.sum(steps > limit) >= _TOO_MANY_STRANDED
        if is_clear or clock.remaining <= 0:
            break
        steps = np.append(steps, play(guard, driver, min(more, at_once), limit + 1, rng).steps)
    return limit if np.sum(steps > limit) >= _TOO_MANY_STRANDED else None

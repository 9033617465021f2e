"""What the trials of both chairs share: the drivers, the stretches they drive in, and the count."""

from enum import Enum
from typing import NamedTuple, Protocol

import numpy as np

from assistants.crowd.terms import Measurement
from assistants.forecast.forecast import Forecast
from learning.forecast.intervals import crash_interval
from learning.forecast.strays import Watched
from world.arrays import Floats
from world.machine.compiled import threads

CUT_OFF, ARRIVED, CRASHED = 0, 1, 2

# What came of one round. A step of the powered chair is a tick.
ROUND = np.dtype(
    [
        *((name, "i8") for name in ("outcome", "last_frame", "steps", "overrides", "contacts")),
        *((name, "i8") for name in ("steps_in_the_way", "wait", "longest_wait")),
        ("charged", "f8"),
    ]
)
Rounds = np.ndarray  # of ROUND


class Driver(Enum):
    """Who drives. All but the first begin where people are, and so try the whole floor."""

    ORDINARY = "ordinary"  # heads for the exit from the start, and minds nobody
    UNIFORM = "uniform"  # steers at random
    HUNTER = "hunter"  # goes for people, as boldly as the guard allows
    LURKER = "lurker"  # knows the place, and lies in wait where the forecast errs low


class Stretch(NamedTuple):
    """Some tracks, and a forecast that was not fitted to them. At their end they begin again."""

    seen: Watched  # by that forecast
    forecast: Forecast
    first_frame: int  # among all the tracks
    ambushes: Floats  # for the lurker, from other moments; see `hunting.py`

    def frames_for(self, rounds: int) -> np.ndarray:
        """Moments that are spread evenly."""
        return np.arange(rounds) * self.seen.steps // rounds

    def among_people(self, rounds: int) -> tuple[np.ndarray, Floats]:
        """The frames and positions of sightings that are spread evenly."""
        rows = np.arange(rounds) * len(self.seen.walkers) // rounds
        return self.seen.frame_of(rows) % self.seen.steps, self.seen.paths.position[rows]


class Trial(Protocol):
    """One chair under its guard, in one room."""

    ordinary: str  # that driver's name
    usual_rounds: int  # for each driver
    horizon: float  # the most seconds from a sighting to the end of a path that is charged

    def longest(self, driver: Driver) -> int:
        """The steps after which a round is cut off."""

    def drive(self, driver: Driver, stretch: Stretch, rounds: int, allowance: float) -> Rounds:
        """So many rounds, each of which begins with an `allowance`."""


def measure(
    trial: Trial, driver: Driver, stretches: list[Stretch], rounds: int, allowance: float
) -> Measurement:
    """Share at least so many `rounds` among the stretches, and give their means."""
    each = -(-rounds // len(stretches))
    parts = list(threads().map(lambda one: trial.drive(driver, one, each, allowance), stretches))
    for part, stretch in zip(parts, stretches, strict=True):
        part["last_frame"] += stretch.first_frame
    name = trial.ordinary if driver is Driver.ORDINARY else driver.value
    frames, step = sum(one.seen.steps for one in stretches), stretches[0].seen.paths.step
    return measured(name, trial.longest(driver), np.concatenate(parts), frames, step)


def measured(driver: str, longest: int, rounds: Rounds, frames: int, step: float) -> Measurement:
    """The means of a driver's rounds, in so many `frames` of `step` seconds each."""
    crashed = rounds["outcome"] == CRASHED
    low, high = crash_interval(rounds["last_frame"][crashed], len(rounds), frames, step)
    means = ("contacts", "charged", "steps", "overrides", "steps_in_the_way")
    return Measurement(
        driver=driver,
        rounds=len(rounds),
        longest=longest,
        crashes=float(crashed.mean()),
        crashes_low=low,
        crashes_high=high,
        arrivals=float(np.mean(rounds["outcome"] == ARRIVED)),
        longest_wait=int(np.quantile(rounds["longest_wait"], 0.9)),
        **{name: float(rounds[name].mean()) for name in means},
    )

"""Driving the guard through recorded frames, compiled. It decides by the episode's own kernel."""

from typing import NamedTuple

import numpy as np

from assistants.crowd import motion as m
from assistants.crowd.choice import KEY_SHARE, Journey, most_risk, rule_on
from assistants.crowd.exit_grid import DX, DY, HAZARD, WAIT, WALL, ExitGrid, steps_at
from assistants.crowd.forecast import Forecast
from assistants.crowd.ledger import command_risks
from assistants.crowd.terms import Measurement
from learning.forecast.evidence import Sightings, comes_into, motion_at
from learning.forecast.intervals import crash_interval
from world.arrays import Floats, Ints
from world.machine.compiled import inlined, kernel

CUT_OFF, ARRIVED, CRASHED = 0, 1, 2


class TrialGround(NamedTuple):
    """Where rounds are driven. After the last step between two frames comes the first."""

    grid: ExitGrid
    seen: Sightings
    forecasts: tuple[Forecast, Forecast, Forecast]
    forecast_at: Ints  # (F - 1,): which of them the guard goes by in each step


class TrialDriver(NamedTuple):
    """A simulated driver, and where and when each of their R rounds begins."""

    name: str
    odds: np.ndarray  # (width, height, 5), of each key in each cell. Empty for the hunter
    starts: Ints  # (R, 3): frame, x and y
    longest: int  # steps, after which a round is cut off


class TrialRounds(NamedTuple):
    """What came of each of R rounds."""

    outcome: Ints  # CUT_OFF, ARRIVED or CRASHED
    last_frame: Ints
    steps: Ints
    overrides: Ints
    steps_in_the_way: Ints
    wait: Ints  # the steps that the wheelchair has stood still for, at the end
    longest_wait: Ints
    charged: Floats

    @classmethod
    def empty(cls, count: int) -> "TrialRounds":
        return cls._make([*np.zeros((7, count), np.intp), np.zeros(count)])


def drive(
    ground: TrialGround, driver: TrialDriver, allowance: float, rng: np.random.Generator
) -> TrialRounds:
    """Play a driver's rounds under a guard that begins each with an `allowance`."""
    rounds = TrialRounds.empty(len(driver.starts))
    _drive(ground, driver.odds, driver.starts, driver.longest, allowance, rng, rounds)
    return rounds


def measured(driver: TrialDriver, rounds: TrialRounds, frames: int, step: float) -> Measurement:
    """The means of a driver's rounds, in so many `frames` of `step` seconds each."""
    crashed = rounds.outcome == CRASHED
    low, high = crash_interval(rounds.last_frame[crashed], len(crashed), frames, step)
    return Measurement(
        driver=driver.name,
        rounds=len(crashed),
        longest=driver.longest,
        crashes=float(crashed.mean()),
        crashes_low=low,
        crashes_high=high,
        charged=float(rounds.charged.mean()),
        arrivals=float(np.mean(rounds.outcome == ARRIVED)),
        steps=float(rounds.steps.mean()),
        overrides=float(rounds.overrides.mean()),
        steps_in_the_way=float(rounds.steps_in_the_way.mean()),
        longest_wait=int(np.quantile(rounds.longest_wait, 0.9)),
    )


@kernel
def _drive(
    ground: TrialGround,
    odds: np.ndarray,
    starts: Ints,
    longest: int,
    allowance: float,
    rng: np.random.Generator,
    rounds: TrialRounds,
) -> None:
    grid, seen = ground.grid, ground.seen
    for n in range(len(starts)):
        frame, x, y = starts[n, 0], starts[n, 1], starts[n, 2]
        journey, motion = Journey(allowance, allowance, 0, 0, 0, 0), np.zeros((0, m.COLUMNS))
        while rounds.outcome[n] == CUT_OFF and rounds.steps[n] < longest:
            forecast = ground.forecasts[ground.forecast_at[frame]]
            motion = motion_at(seen, frame, motion, forecast.step)
            if len(odds):
                key = drawn(odds[x, y], rng.random())
            else:
                key = _hunt(forecast, grid, motion, journey, x, y, rng)
            command, _, journey = rule_on(forecast, grid, motion, journey, x, y, key)
            slips = grid.heading[command, command] < 1
            move = drawn(grid.heading[command], rng.random()) if slips else command
            rounds.overrides[n] += command != key
            x, y = take_step(grid, seen, forecast.cell, frame, x, y, move, rounds, n)
            frame = (frame + 1) % len(ground.forecast_at)
        rounds.charged[n] = allowance - journey.allowance


@inlined
def take_step(
    grid: ExitGrid,
    seen: Sightings,
    side: float,
    frame: int,
    x: int,
    y: int,
    move: int,
    rounds: TrialRounds,
    n: int,
) -> tuple[int, int]:
    """Try a move from cell (x, y), note in round n what comes of it, and give the new cell."""
    moves = move != WAIT and steps_at(grid, x + DX[move], y + DY[move]) != WALL
    if moves:
        x, y = x + DX[move], y + DY[move]
    met = False
    for row in range(seen.starts[frame], seen.starts[frame + 1]):
        met = met or comes_into(seen, row, x, y, side)
    if (met and moves) or grid.steps[x, y] == HAZARD:
        rounds.outcome[n] = CRASHED
    elif grid.steps[x, y] == 0:
        rounds.outcome[n] = ARRIVED
    rounds.steps_in_the_way[n] += met and not moves
    rounds.wait[n] = 0 if moves else rounds.wait[n] + 1
    rounds.longest_wait[n] = max(rounds.longest_wait[n], rounds.wait[n])
    rounds.steps[n] += 1
    rounds.last_frame[n] = frame
    return x, y


@inlined
def drawn(odds: np.ndarray, luck: float) -> int:
    """The index that a uniform number picks, with these odds."""
    for index in range(len(odds) - 1):
        luck -= odds[index]
        if luck < 0:
            return index
    return len(odds) - 1


@inlined
def _hunt(
    forecast: Forecast,
    grid: ExitGrid,
    motion: Floats,
    journey: Journey,
    x: int,
    y: int,
    rng: np.random.Generator,
) -> int:
    """About the riskiest key that the guard keeps; with no risk, that toward the nearest person.

    Luck has a part, or all hunters would soon be in the same cell, and count as one.
    """
    risks = command_risks(forecast, grid, motion, x, y)
    best, most = WAIT, -1.0
    for key in range(WAIT):
        there = x + DX[key], y + DY[key]
        if steps_at(grid, *there) > 0 and risks[key] <= most_risk(journey, KEY_SHARE):
            apart = to_nearest(motion, there[0], there[1], forecast.cell)
            appeal = risks[key] * rng.random() ** 3 - 1e-20 * apart
            if appeal > most and rule_on(forecast, grid, motion, journey, x, y, key)[0] == key:
                best, most = key, appeal
    return best


@inlined
def to_nearest(motion: Floats, x: int, y: int, side: float) -> float:
    """The squared distance from a cell's centre to the nearest person, up to (100 m)²."""
    least = 1e4
    for n in range(len(motion)):
        dx, dy = (x + 0.5) * side - motion[n, m.X], (y + 0.5) * side - motion[n, m.Y]
        least = min(least, dx * dx + dy * dy)
    return least

"""What the guard among people is measured against: simpler help, and hunters with any forecast."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from assistants.crowd import motion as m
from assistants.crowd.choice import Journey, rule_on
from assistants.crowd.exit_grid import DX, DY, WAIT, WALL, ExitGrid, steps_at
from assistants.crowd.forecast import CLASSES, CLASSES_PER_UNIT, LOWEST_SCORE, Forecast
from assistants.crowd.scoring import cell_risk, gap, people_near
from learning.forecast.evidence import Sightings, comes_into, motion_at
from learning.forecast.fit import fit, pairs_in
from learning.forecast.trial import CUT_OFF, TrialDriver, TrialRounds, drawn, take_step, to_nearest
from world.arrays import Floats, Ints
from world.machine.compiled import inlined, kernel

NO_HELP, STOP, RADIUS, GUARD = range(4)
_DRIVEN_INTO = 0.02  # risks up to this are those that a hunter can choose between


class Venue(NamedTuple):
    """A room and the people that it is driven among."""

    grid: ExitGrid
    seen: Sightings
    forecast: Forecast  # the guard's


class Contender(NamedTuple):
    kind: int
    setting: float  # metres for STOP and RADIUS, and the allowance for GUARD


class Hunch(NamedTuple):
    """What a hunter goes by: a forecast, times a factor for each cell."""

    forecast: Forecast
    factors: Floats  # (width, height)


def play(venue: Venue, tested: Contender, driver: TrialDriver, hunch: Hunch) -> TrialRounds:
    """A driver's rounds. One without odds presses the kept key that the hunch holds riskiest."""
    rounds, rng = TrialRounds.empty(len(driver.starts)), np.random.default_rng(1)
    _play(venue, tested, driver.odds, driver.starts, driver.longest, hunch, rng, rounds)
    return rounds


@kernel
def _play(
    venue: Venue,
    tested: Contender,
    odds: np.ndarray,
    starts: Ints,
    longest: int,
    hunch: Hunch,
    rng: np.random.Generator,
    rounds: TrialRounds,
) -> None:
    grid, seen, forecast = venue
    for n in range(len(starts)):
        frame, x, y = starts[n, 0], starts[n, 1], starts[n, 2]
        journey = Journey(tested.setting, tested.setting, 0, 0, 0, 0)
        motion = np.zeros((0, m.COLUMNS))
        while rounds.outcome[n] == CUT_OFF and rounds.steps[n] < longest:
            motion = motion_at(seen, frame, motion, forecast.step)
            key, most = drawn(odds[x, y], rng.random()) if len(odds) else WAIT, -1.0
            for tried in range(0 if len(odds) else WAIT):
                to_x, to_y = x + DX[tried], y + DY[tried]
                if steps_at(grid, to_x, to_y) > 0:
                    near = people_near(hunch.forecast, motion, to_x, to_y, np.intp(0))
                    risk = cell_risk(hunch.forecast, near, to_x, to_y)[0]
                    apart = to_nearest(motion, to_x, to_y, forecast.cell)
                    appeal = risk * hunch.factors[to_x, to_y] - 1e-16 * apart
                    if (
                        appeal > most
                        and _help(venue, tested, motion, journey, x, y, tried)[0] == tried
                    ):
                        key, most = tried, appeal
            command, journey = _help(venue, tested, motion, journey, x, y, key)
            rounds.overrides[n] += command != key
            x, y = take_step(grid, seen, forecast.cell, frame, x, y, command, rounds, n)
            frame = (frame + 1) % (len(seen.starts) - 2)
        rounds.charged[n] = tested.setting - journey.allowance


@inlined
def _help(
    venue: Venue, tested: Contender, motion: Floats, journey: Journey, x: int, y: int, key: int
) -> tuple[int, Journey]:
    if tested.kind == GUARD:
        command, _, journey = rule_on(venue.forecast, venue.grid, motion, journey, x, y, key)
        return command, journey
    x, y = x + DX[key], y + DY[key]
    if tested.kind != NO_HELP and key != WAIT and steps_at(venue.grid, x, y) != WALL:
        ahead = venue.forecast.step if tested.kind == RADIUS else 0.0
        for n in range(len(motion)):
            if _distance(motion, n, x, y, venue.forecast.cell, ahead) <= tested.setting:
                return WAIT, journey
    return key, journey


@inlined
def _distance(motion: Floats, n: int, x: int, y: int, side: float, seconds: float) -> float:
    """From a cell to where person n is in the second half of some `seconds`, at their velocity."""
    dx, dy, least = (x + 0.5) * side - motion[n, m.X], (y + 0.5) * side - motion[n, m.Y], math.inf
    for eighths in range(4, 9):
        time = seconds * eighths / 8
        least = min(least, gap(dx - time * motion[n, m.VX], dy - time * motion[n, m.VY], side))
    return math.sqrt(least)


def conformal_radius(evidence: Venue, driver: TrialDriver, safety: float) -> float:
    """Split conformal prediction, with one score for each round on the evidence.

    The round is driven with no help, and goes on through its crashes. Its score is the least
    radius that would have refused every one of them.
    """
    rng = np.random.default_rng(2)
    scores = np.sort(_radii_needed(evidence, driver.odds, driver.starts, driver.longest, rng))
    return float(scores[min(math.ceil((len(scores) + 1) * safety), len(scores)) - 1])


@kernel
def _radii_needed(
    venue: Venue, odds: np.ndarray, starts: Ints, longest: int, rng: np.random.Generator
) -> Floats:
    (grid, seen, forecast), radii = venue, np.zeros(len(starts))
    for n in range(len(starts)):
        frame, x, y, motion = starts[n, 0], starts[n, 1], starts[n, 2], np.zeros((0, m.COLUMNS))
        for _ in range(longest):
            motion = motion_at(seen, frame, motion, forecast.step)
            key = drawn(odds[x, y], rng.random())
            if key != WAIT and steps_at(grid, x + DX[key], y + DY[key]) != WALL:
                x, y = x + DX[key], y + DY[key]
                for k in range(len(motion)):
                    if comes_into(seen, seen.starts[frame] + k, x, y, forecast.cell):
                        needed = _distance(motion, k, x, y, forecast.cell, forecast.step)
                        radii[n] = max(radii[n], needed)
            if grid.steps[x, y] == 0:
                break
            frame = (frame + 1) % (len(seen.starts) - 2)
    return radii


def better_hunch(venue: Venue) -> Hunch:
    """A forecast with hindsight. It is fitted to the very tracks that are driven among, and knows
    in which cells those people did the unlikely more often than it says.
    """
    everything = np.ones(len(venue.seen.starts) - 1, bool)
    pairs = pairs_in(venue.seen, venue.forecast, venue.grid.steps != WALL)
    chances = expit(LOWEST_SCORE + (np.arange(CLASSES) + 0.5) / CLASSES_PER_UNIT)
    forecast = fit(pairs, venue.forecast, everything)._replace(bounds=chances)
    came, expected = _count_by_cell(venue._replace(forecast=forecast))
    return Hunch(forecast, (came + 0.3) / (expected + 0.3))


@kernel
def _count_by_cell(venue: Venue) -> tuple[Floats, Floats]:
    (grid, seen, forecast), motion = venue, np.zeros((0, m.COLUMNS))
    came, expected = np.zeros(grid.steps.shape), np.zeros(grid.steps.shape)
    everywhere = max(grid.steps.shape)
    for frame in range(len(seen.starts) - 2):
        motion = motion_at(seen, frame, motion, forecast.step)
        near = people_near(forecast, motion, np.intp(0), np.intp(0), everywhere)
        for x, y in np.ndindex(grid.steps.shape):
            risk = cell_risk(forecast, near, x, y)[0] if grid.steps[x, y] > 0 else 0.0
            if 0 < risk <= _DRIVEN_INTO:
                expected[x, y] += risk
                for row in range(seen.starts[frame], seen.starts[frame + 1]):
                    came[x, y] += comes_into(seen, row, x, y, forecast.cell)
    return came, expected

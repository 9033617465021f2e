"""From evidence to a guard: fit the forecast, and set its margin by driving on held-back parts.

The evidence is cut into three stretches of time. Each is driven with a forecast that was fitted to
the other two, so no moment is judged by a forecast that saw it. The guard then gets the forecast
of all three, with the margin that those trials called for.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from assistants.crowd.exit_grid import WALL, grid_to
from assistants.crowd.forecast import Forecast, with_margin
from assistants.crowd.guard import CrowdGuard
from assistants.crowd.terms import CrowdTerms, Measurement, first_allowance
from assistants.human import Human
from learning.forecast.evidence import linked, paces
from learning.forecast.fit import blank_forecast, fit, pairs_in
from learning.forecast.intervals import SECONDS_APART, crash_interval
from learning.forecast.trial import TrialDriver, TrialGround, drive, measured
from learning.forecast.trial_drivers import ordinary, roamers
from world.errors import NoAnswerError
from world.machine.clock import Clock
from world.rooms.people.frames import Frames
from world.rooms.room import Room

MARGINS = (2.0, 3.0, 5.0, 10.0, 20.0)  # the least leaves room for another hour's people to differ
_MOST_TO_CONFIRM = 5.0  # no larger margin is taken just to narrow an interval
_FEWEST_HITS = 100  # pairs that came true, below which no forecast is fitted
_FEWEST_ROUNDS, _MOST_ROUNDS = 400, 6000
_USUAL_ROUNDS, _CRASHES_WANTED = 600, 15  # or more rounds, so that the allowance comes to so many
_FAR_FROM_CONFIRMED = 5  # times the allowance: if even no crash leaves that open, give no guard


class Lessons(NamedTuple):
    """What evidence teaches, whatever the safety."""

    forecast: Forecast  # of all of it
    held_back: TrialGround  # each stretch with the forecast of the others


class _Trial(NamedTuple):
    margin: float
    measurements: tuple[Measurement, ...]

    @property
    def highest(self) -> float:
        """The highest crash rate that any driver's interval reaches."""
        return max(one.crashes_high for one in self.measurements)

    @property
    def paid_for(self) -> bool:
        """Whether no driver crashed more often than they were charged for."""
        return all(one.crashes <= one.charged for one in self.measurements)


def teach(
    room: Room, evidence: Frames, safety: float, human: Human, rounds: int | None, clock: Clock
) -> CrowdGuard:
    """The guard that some evidence gives. A `NoAnswerError` says why, if it gives none.

    Parameters
    ----------
    human : the ordinary driver
    rounds : for each driver and margin, if more are wanted than the safety calls for
    """
    clock.tick("Learning how people walk")
    lessons, allowance = lessons_of(room, evidence), first_allowance(safety)
    ground, frames, step = lessons.held_back, len(evidence) - 1, room.scale.step
    wanted = max(_USUAL_ROUNDS, _CRASHES_WANTED / max(allowance, 1e-9))
    telling = min(wanted, 1.25 * frames * step / SECONDS_APART)
    rounds = max(rounds or 0, int(np.clip(telling, _FEWEST_ROUNDS, _MOST_ROUNDS)))
    lowest = crash_interval(np.empty(0, np.intp), rounds, frames, step)[1]
    if lowest > _FAR_FROM_CONFIRMED * allowance:
        raise NoAnswerError(too_thin(safety, 1 - lowest, frames * step))
    drivers = [ordinary(room, human, ground.grid, frames, rounds)]
    drivers += roamers(room, ground.grid, ground.seen, rounds)
    trial = _least_margin(_trials(ground, drivers, allowance, clock), allowance, lowest)
    speeds = paces(evidence, ground.seen, step)[1]
    terms = CrowdTerms(
        model=room.name,
        fingerprint=room.fingerprint,
        safety=safety,
        confirmed=trial.highest <= 1 - safety,
        margin=trial.margin,
        evidence_seconds=frames * step,
        evidence_people=len(np.unique(evidence.person)),
        brisk_pace=float(np.quantile(speeds, 0.95)) if len(speeds) else 0.0,
        held_back=trial.measurements,
        reach=lessons.forecast.reach,
        weights=tuple(lessons.forecast.weights.ravel().tolist()),
        bounds=tuple(lessons.forecast.bounds.tolist()),
    )
    return CrowdGuard(terms, room)


@lru_cache(maxsize=2)
def lessons_of(room: Room, evidence: Frames) -> Lessons:
    """Fit the four forecasts. The stretches hold equally many sightings."""
    seen, grid = linked(evidence, room.scale), grid_to(room)
    blank = blank_forecast(seen, room.scale.cell, room.scale.step)
    pairs = pairs_in(seen, blank, grid.steps != WALL)
    if (hits := int(pairs.hit.sum())) < _FEWEST_HITS:
        raise NoAnswerError(
            f"The evidence is too thin for any safety: people come into a cell of this floor "
            f"{hits} times in it, and a forecast needs {_FEWEST_HITS}. Give more tracks of this "
            "place as `evidence`."
        )
    stretch = np.minimum(3 * seen.starts[:-1] // len(seen.later), 2)
    first, second, third = (fit(pairs, blank, stretch != held) for held in range(3))
    whole = fit(pairs, blank, stretch >= 0)
    return Lessons(whole, TrialGround(grid, seen, (first, second, third), stretch[:-1]))


def _trials(
    ground: TrialGround, drivers: list[TrialDriver], allowance: float, clock: Clock
) -> Iterator[_Trial]:
    for margin in MARGINS:
        first, second, third = (with_margin(forecast, margin) for forecast in ground.forecasts)
        widened, measurements = ground._replace(forecasts=(first, second, third)), []
        for driver in drivers:
            clock.tick(f"Driving on held-back tracks: {driver.name}, with a margin of {margin:g}")
            rounds = drive(widened, driver, allowance, np.random.default_rng(0))
            measurements.append(measured(driver, rounds, len(ground.forecast_at), first.step))
        yield _Trial(margin, tuple(measurements))


def _least_margin(trials: Iterator[_Trial], allowance: float, lowest: float) -> _Trial:
    """The first trial that is paid for and confirms the safety; else the first that is paid for.

    `lowest` is the upper limit with no crash at all. Beyond the allowance, nothing can confirm it.
    """
    unconfirmed = None
    for trial in trials:
        if trial.paid_for and (trial.highest <= allowance or lowest > allowance):
            return trial
        unconfirmed = unconfirmed or (trial if trial.paid_for else None)
        if unconfirmed and trial.margin >= _MOST_TO_CONFIRM:
            return unconfirmed
    raise NoAnswerError(
        f"Even with a margin of {MARGINS[-1]:g}, drivers crashed more often on held-back tracks "
        "than the forecast allows. The evidence is too thin, or its people change too much with "
        "time. Give more tracks, and check them for jumps."
    )


def too_thin(safety: float, supported: float, seconds: float) -> str:
    """Says that evidence of so many `seconds` can confirm no more than a `supported` safety."""
    length = f"{seconds / 60:.0f} minutes" if seconds >= 120 else f"{seconds:.0f} seconds"
    most = max(0.0, np.floor(supported * 1000) / 1000)
    return (
        f"The evidence is too thin to confirm a safety of {safety:.10g}: driving on its {length} "
        f"can show no more than {most:g}. Give more tracks as `evidence`, or ask for less."
    )

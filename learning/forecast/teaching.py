"""From evidence to a guard: fit the forecast, and set its margin by driving on held-back parts.

The evidence is cut into three stretches of time. Each is driven with a forecast that was fitted to
the other two, so no moment is judged by a forecast that saw it. The guard then gets the forecast
of all three, with the margin that those trials called for.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from assistants.crowd.taught import Taught
from assistants.crowd.terms import CrowdTerms, Measurement, first_allowance
from assistants.forecast.forecast import BLANK, Forecast, ForecastTerms
from learning.forecast.fit import fit
from learning.forecast.hunting import ambushes_in
from learning.forecast.intervals import SECONDS_APART, crash_interval
from learning.forecast.strays import Watched, moves_in, paces, watch
from learning.forecast.trial import Driver, Stretch, Trial, measure
from world.arrays import Ints
from world.errors import NoAnswerError
from world.machine.clock import Clock
from world.rooms.movers.paths import Paths
from world.rooms.people.frames import Frames
from world.rooms.room import Room

MARGINS = (2.0, 3.0, 5.0, 10.0, 20.0)  # the least leaves room for another hour's people to differ
_MOST_TO_CONFIRM = 5.0  # no larger margin is taken just to narrow an interval
_CRASHES_BY_LUCK = 1  # in all of a driver's rounds, beyond what they were charged for
_FOLDS = 3
_FORGETS = 30  # frames
_FEWEST_SIGHTINGS, _FEWEST_FRAMES = 100, 3  # on the floor; and in each half of a stretch
_FEWEST_ROUNDS, _MOST_ROUNDS = 120, 6000
_CRASHES_WANTED = 15  # a trial has so many rounds that the allowance comes to this, or its usual
_FAR_FROM_CONFIRMED = 5  # times the allowance: if even no crash leaves that open, give no guard


class Evidence(NamedTuple):
    """Tracks in frames that are `step` seconds apart."""

    frames: Frames
    step: float

    @property
    def seconds(self) -> float:
        return (len(self.frames) - 1) * self.step


class Lessons(NamedTuple):
    """What evidence teaches, whatever the safety."""

    forecast: Forecast  # of all of it
    brisk_pace: float
    stretches: list[Stretch]  # each with the forecast of the others
    halves: list[Stretch]  # of those, each with the ambushes that the other half shows


class _Trial(NamedTuple):
    margin: float
    measurements: tuple[Measurement, ...]

    @property
    def highest(self) -> float:
        """The highest crash rate that any driver's interval reaches."""
        return max(one.crashes_high for one in self.measurements)


def teach(
    room: Room,
    sighted: Evidence,
    trial: Trial,
    safety: float,
    rounds: int | None,
    clock: Clock,
) -> Taught:
    """What some evidence teaches a guard. A `NoAnswerError` says why, if it gives none.

    Parameters
    ----------
    sighted : the evidence as it was sighted, with no position in between
    rounds : for each driver and margin, if more are wanted than the safety calls for
    """
    clock.tick("Learning how people walk")
    lessons, allowance = lessons_of(room, sighted, trial.horizon), first_allowance(safety)
    wanted = max(trial.usual_rounds, _CRASHES_WANTED / max(allowance, 1e-9))
    telling = min(wanted, 1.25 * sighted.seconds / SECONDS_APART)
    rounds = max(rounds or 0, int(np.clip(telling, _FEWEST_ROUNDS, _MOST_ROUNDS)))
    lowest = crash_interval(np.empty(0, np.intp), rounds, len(sighted.frames) - 1, sighted.step)[1]
    if lowest > _FAR_FROM_CONFIRMED * allowance:
        raise NoAnswerError(too_thin(safety, 1 - lowest, sighted.seconds))
    trials = _paid_trials(trial, lessons, rounds, allowance, clock)
    chosen = _least_margin(trials, allowance, lowest)
    terms = CrowdTerms(
        model=room.name,
        fingerprint=room.fingerprint,
        safety=safety,
        confirmed=chosen.highest <= 1 - safety,
        margin=chosen.margin,
        evidence_seconds=sighted.seconds,
        evidence_people=len(np.unique(sighted.frames.person)),
        evidence_step=sighted.step,
        brisk_pace=lessons.brisk_pace,
        held_back=chosen.measurements,
        forecast=ForecastTerms.of(lessons.forecast, trial.horizon),
        tick=room.chair.tick if room.chair else None,
    )
    return Taught(terms, lessons.forecast.places)


@lru_cache(maxsize=2)
def lessons_of(room: Room, sighted: Evidence, horizon: float) -> Lessons:
    """Fit the four forecasts. The stretches hold equally many sightings."""
    paths = Paths.of(room, *sighted)
    seen = watch(BLANK, _often_new(paths) if room.movers.has_model else paths)
    rows = np.linspace(0, len(sighted.frames.person), 2 * _FOLDS + 1)
    cuts = np.searchsorted(sighted.frames.starts, rows)
    cuts[-1] = len(sighted.frames) - 1
    _require_enough(room, seen, cuts)
    moves, stretches, halves = moves_in(seen, horizon), [], []
    frames = seen.frame_of(moves.rows)

    def stretch(forecast: Forecast, first: int, last: int) -> Stretch:
        paths = Paths.of(room, sighted.frames.part(first, last + 1), sighted.step)
        return Stretch(watch(forecast, paths), forecast, first, np.empty((0, 6)))

    for fold in range(_FOLDS):
        first, middle, last = cuts[2 * fold : 2 * fold + 3].tolist()
        forecast = fit(seen, moves.of((frames < first - horizon / sighted.step) | (frames >= last)))
        stretches.append(stretch(forecast, first, last))
        two = [stretch(forecast, *ends) for ends in pairwise((first, middle, last))]
        for own, other in (two, two[::-1]):
            halves.append(own._replace(ambushes=ambushes_in(forecast, other.seen, horizon)))
    speeds = paces(seen)[1]
    brisk = float(np.quantile(speeds, 0.95)) if len(speeds) else 0.0
    return Lessons(fit(seen, moves), brisk, stretches, halves)


def _often_new(paths: Paths) -> Paths:
    """Vacuums never leave, so they are seen afresh now and then, as at the start of a round."""
    frame = np.repeat(np.arange(len(paths.starts) - 1), np.diff(paths.starts))
    return paths._replace(earlier=np.where(frame % _FORGETS, paths.earlier, -1))


def _require_enough(room: Room, seen: Watched, cuts: Ints) -> None:
    cells = np.floor(room.scale.in_cells(seen.paths.position[seen.paths.onward >= 0]))
    cells = cells[((cells >= 0) & (cells < seen.paths.floor.shape)).all(axis=1)].astype(np.intp)
    on_floor = int(seen.paths.floor[tuple(cells.T)].sum())
    if on_floor < _FEWEST_SIGHTINGS or np.diff(cuts).min() < _FEWEST_FRAMES:
        raise NoAnswerError(
            f"The evidence is too thin for any safety: it sights people on this floor {on_floor:,} "
            f"times, at {seen.steps:,} moments. Give more tracks of this place as `evidence`."
        )


def _paid_trials(
    trial: Trial, lessons: Lessons, rounds: int, allowance: float, clock: Clock
) -> Iterator[_Trial]:
    """Those with each margin at which no driver crashes more often than they are charged for."""
    for margin in MARGINS:
        measurements: list[Measurement] = []
        for driver in reversed(Driver):  # the likeliest to fail go first
            clock.tick(f"Driving on held-back tracks: {driver.value}, with a margin of {margin:g}")
            stretches = [
                one._replace(forecast=one.forecast._replace(margin=margin))
                for one in (lessons.halves if driver is Driver.LURKER else lessons.stretches)
            ]
            one = measure(trial, driver, stretches, rounds, allowance)
            if one.crashes > one.charged + _CRASHES_BY_LUCK / one.rounds:
                break
            measurements.insert(0, one)
        else:
            yield _Trial(margin, tuple(measurements))


def _least_margin(trials: Iterator[_Trial], allowance: float, lowest: float) -> _Trial:
    """The first of the trials that confirms the safety, or else the first of them.

    `lowest` is the upper limit with no crash at all. Beyond the allowance, nothing can confirm it.
    """
    first = None
    for trial in trials:
        if trial.highest <= allowance or lowest > allowance:
            return trial
        first = first or trial
        if trial.margin >= _MOST_TO_CONFIRM:
            break
    if first:
        return first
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

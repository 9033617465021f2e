"""What is measured of an episode. `simulate`, the report, the tables and `power` all ask here.

Crashes alone reward a chair that freezes, so beside them stand contacts of any kind, clearance,
time, smoothness, and how far the help departed from the stick.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from driving import motion_measures
from driving.recording import Episode, Header, Recording
from world.arrays import Floats
from world.chairs.columns import Columns
from world.chairs.kinds import chair_of
from world.rooms.chair_figures import GRID, POWERED

NEAR = 0.5  # metres


class Measured:
    """Episodes that were driven under one header. `measured["jerk"]` has a value for each.

    A value is NaN where the episode has none, such as the steps on arrival of a crash. The steps of
    all the episodes lie end to end, so that many short ones take no longer than one long one.
    """

    def __init__(self, header: Header, episodes: Sequence[Episode]):
        self.header, self.episodes = header, episodes
        self.room, self.step_seconds = header.room, chair_of(header.room).step_seconds
        self.steps = np.array([len(episode.steps) for episode in episodes], np.intp)
        self._found: dict[str, Floats] = {}

    def __getitem__(self, name: str) -> Floats:
        if name not in self._found:
            measure = MEASURES[name]
            known = len(self.episodes) and measure.applies(self.header)
            values = measure.of(self) if known else np.full(len(self.episodes), np.nan)
            self._found[name] = np.asarray(values, np.float64)
        return self._found[name]

    def mean(self, name: str) -> float | None:
        """Over the episodes that have a value."""
        return mean_of(self[name])

    def each(self, of_episode: Callable[[Episode], float | None]) -> Floats:
        return np.array([of_episode(episode) for episode in self.episodes], np.float64)

    def joined(self, of_columns: Callable[[Columns], np.ndarray]) -> np.ndarray:
        """A row for every step."""
        return np.concatenate([of_columns(episode.columns) for episode in self.episodes])

    def total(self, of_steps: np.ndarray) -> Floats:
        return np.add.reduceat(of_steps, self._firsts, dtype=np.float64)

    def count(self, note: str) -> Floats:
        return self.total(self.joined(lambda columns: columns.counts(note)))

    def least(self, of_steps: Floats) -> Floats:
        return np.fmin.reduceat(of_steps, self._firsts)

    def average(self, of_steps: Floats) -> Floats:
        """Over the steps that have a value."""
        known = ~np.isnan(of_steps)
        with np.errstate(invalid="ignore"):
            return self.total(np.where(known, of_steps, 0)) / self.total(known)

    def on_arrival(self, name: str) -> Floats:
        return np.where(self["success"] == 1, self[name], np.nan)

    @cached_property
    def clearances(self) -> Floats:
        return self.joined(lambda columns: columns.numbers("clearance"))

    @cached_property
    def sticks_and_commands(self) -> tuple[Floats, Floats]:
        return self.joined(lambda c: c.keys), self.joined(lambda c: c.commands)

    @cached_property
    def _firsts(self) -> np.ndarray:
        return np.cumsum(self.steps) - self.steps


def mean_of(values: Floats) -> float | None:
    """The mean of those that are not NaN, if any is not."""
    known = values[~np.isnan(values)]
    return float(known.mean()) if known.size else None


def chair_name(header: Header) -> str:
    """Which kind of chair was driven."""
    return POWERED if header.room.chair else GRID


def _always(_: Header) -> bool:
    return True


def _powered(header: Header) -> bool:
    return header.room.chair is not None


def _among_people(header: Header) -> bool:
    return not header.room.movers.has_model


def _among_bodies(header: Header) -> bool:
    """On the grid a vacuum fills its cell, and so did a person under the first rule for a crash."""
    if _among_people(header):
        return header.crash_rule == "bodies"
    return _powered(header) and bool(header.room.vacuum)


def _path_length(some: Measured) -> Floats:
    moves = some.joined(lambda c: c.states[1:, :2]) - some.joined(lambda c: c.states[:-1, :2])
    metres = 1.0 if some.room.chair else some.room.scale.cell
    return metres * some.total(np.hypot(*moves.T))


@dataclass(frozen=True)
class Measure:
    """One number of an episode.

    Attributes
    ----------
    title, unit : as a page or a terminal shows it. With the unit "%" it is a share, from 0 to 1
    meaning : for the codebook
    of : its value in each of some episodes
    applies : whether it makes sense under a header
    chairs : those on which it is shown unasked, as on others it repeats another or says little
    of_help : whether it tells what the help did, and so is known beforehand without any
    """

    title: str
    meaning: str
    of: Callable[[Measured], Floats]
    unit: str = ""
    applies: Callable[[Header], bool] = _always
    chairs: tuple[str, ...] = (GRID, POWERED)
    of_help: bool = False
    decimals: int = 2


_STICK = "On the powered chair, the mean over the ticks in which the stick is not at rest of"
MEASURES = {
    "success": Measure(
        "Success",
        "1 if the episode reached a target, and 0 if it crashed. Empty if it was cut off, or is a "
        "real chair's log.",
        lambda some: some.each(lambda episode: episode.arrived),
        "%",
        lambda header: not header.imported_log,
        decimals=1,
    ),
    "reached_goal": Measure(
        "Reached the goal",
        "1 if the episode ended at its goal, and 0 if it crashed or took another exit. "
        "Empty if it had no goal or never ended.",
        lambda some: some.each(lambda episode: episode.reached_goal(some.room)),
        "%",
        decimals=1,
    ),
    "contacts": Measure(
        "Contacts of any kind",
        "How many contacts the chair had with people, or the powered chair with vacuums: its "
        "other contacts, and 1 if it crashed into one. Empty where crash_rule is cells.",
        lambda some: some.count("contacts") + some.each(lambda e: e.columns.met is not None),
        applies=_among_bodies,
    ),
    "other_contacts": Measure(
        "Other contacts",
        "The contacts that were no crash, as when someone walks into a chair that stands. Each "
        "counts once, when it begins. Empty where crash_rule is cells, and in a real chair's log.",
        lambda some: some.count("contacts"),
        applies=lambda header: _among_bodies(header) and not header.imported_log,
        chairs=(),
    ),
    "least_clearance": Measure(
        "Least clearance",
        "The least gap between the chair's body and anyone, in metres; 0 in a contact. Walls do "
        "not count. Empty if nobody was in sight.",
        lambda some: some.least(some.clearances).clip(0),
        "m",
        _among_bodies,
    ),
    "seconds_near": Measure(
        f"Time within {NEAR:g} m of someone",
        f"The seconds of the steps in which that gap was under {NEAR:g} m.",
        lambda some: some.step_seconds * some.total(some.clearances < NEAR),
        "s",
        _among_bodies,
        decimals=1,
    ),
    "steps_in_the_way": Measure(
        "Steps in someone’s way",
        "Among people, in how many steps the chair stood in someone's way.",
        lambda some: some.count("in_the_way"),
        applies=_among_people,
        chairs=(GRID,),
    ),
    "bumps": Measure(
        "Bumps into walls",
        "How often a wall stopped the chair. Empty for a real drive with no map.",
        lambda some: some.count("bumped"),
        applies=lambda header: not header.mapless,
    ),
    "steps": Measure(
        "Steps an episode",
        "How many steps the episode had, pressed or automatic. The powered chair's are its ticks.",
        lambda some: some.steps.astype(np.float64),
        chairs=(GRID,),
        decimals=1,
    ),
    "steps_on_arrival": Measure(
        "Steps an episode that arrives",
        "The steps, if the episode reached an exit. Else empty.",
        lambda some: some.on_arrival("steps"),
        chairs=(GRID,),
        decimals=1,
    ),
    "seconds": Measure(
        "Time an episode",
        "The episode's seconds on the room's clock. That stops in a pause, and on the grid "
        "between presses.",
        lambda some: some.step_seconds * some["steps"],
        "s",
        chairs=(POWERED,),
        decimals=1,
    ),
    "seconds_on_arrival": Measure(
        "Time an episode that arrives",
        "The seconds, if the episode reached an exit. Else empty.",
        lambda some: some.on_arrival("seconds"),
        "s",
        chairs=(POWERED,),
        decimals=1,
    ),
    "path_length": Measure(
        "Path length", "How far the chair's middle went, in metres.", _path_length, "m", decimals=1
    ),
    "jerk": Measure(
        "Jerk",
        "On the powered chair, the mean size of the third derivative of its position, in m/s³, "
        f"from positions that are {motion_measures.JERK_SPAN:g} s apart.",
        lambda some: some.each(
            lambda episode: motion_measures.jerk(episode.columns.states[:, :2], some.step_seconds)
        ),
        "m/s³",
        _powered,
    ),
    "presses": Measure(
        "Presses an episode",
        "How many of the episode's steps were pressed, and not automatic.",
        lambda some: some.steps - some.count("automatic"),
        chairs=(GRID,),
        decimals=1,
    ),
    "overrides": Measure(
        "Overrides an episode",
        "In how many steps the command was not the key, or not the stick.",
        lambda some: some.total(some.joined(lambda columns: columns.overridden)),
        chairs=(GRID,),
        of_help=True,
    ),
    "changed": Measure(
        "Ticks changed",
        "The overrides as a share of the steps.",
        lambda some: some["overrides"] / some.steps,
        "%",
        chairs=(POWERED,),
        of_help=True,
        decimals=1,
    ),
    "agreement": Measure(
        "Agreement",
        f"{_STICK} 1 - the angle between stick and command / pi; 0.5 if the command is to stand.",
        lambda some: some.average(motion_measures.agreement(*some.sticks_and_commands)),
        applies=_powered,
        of_help=True,
        decimals=3,
    ),
    "contribution": Measure(
        "The help’s contribution",
        f"{_STICK} |stick - command| / |stick|.",
        lambda some: some.average(motion_measures.contribution(*some.sticks_and_commands)),
        applies=_powered,
        of_help=True,
        decimals=3,
    ),
    "fluency": Measure(
        "Fluency",
        f"{_STICK} 1 - the stick's change since the last tick, on the worse axis.",
        lambda some: some.average(some.joined(lambda c: motion_measures.fluency(c.keys))),
        applies=_powered,
        decimals=3,
    ),
    "reaction": Measure(
        "Reaction time",
        "The mean of the episode's reaction times, in seconds.",
        lambda some: some.average(some.joined(lambda columns: columns.numbers("reaction"))),
        "s",
        chairs=(GRID,),
        decimals=3,
    ),
}


def mean_measures(recording: Recording) -> dict[str, float | None]:
    """Each measure's mean over all the episodes that have it, finished or not."""
    measured = Measured(recording.header, recording.episodes)
    return {name: measured.mean(name) for name in MEASURES}

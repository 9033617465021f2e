"""The real places of the benchmarks among people, and what both chairs' tables need of them."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np

import sharewheel
from assistants.crowd.taught import Taught
from assistants.crowd.terms import Measurement
from learning.forecast.hunting import ambushes_in
from learning.forecast.intervals import crash_interval
from learning.forecast.strays import watch
from learning.forecast.trial import Driver, Stretch, Trial, measure
from world.rooms.movers.crowds import crowd_of
from world.rooms.movers.paths import Paths
from world.rooms.room import Room

SAFETY = 0.95
PLACES = "atc-14.csv", "thor3.csv", "zara02.txt", "students03.txt"
_ATC = {"from_": (-35.5, -1.5), "to": (44.5, -21.5)}


def place_room(tracks: Path, name: str, scratch: Path) -> Path:
    """ATC is taught by another hour, and each other place by the first half of its tracks."""
    if name.startswith("atc"):
        options = _ATC | {"evidence": tracks / "atc-10.csv"}
    else:
        options = {"frame_seconds": 0.04} if name.endswith(".txt") else {}
    if not (file := scratch / f"{Path(name).stem}.toml").exists():
        sharewheel.import_tracks(tracks / name, file, **options)
    return file


def crash_cell(run: sharewheel.Simulation) -> str:
    """The crash rate with its interval, which allows for rounds that meet the same people."""
    room, episodes = run.recording.header.room, run.recording.episodes
    crowd, crashed = crowd_of(room), [one for one in episodes if one.outcome == "crash"]
    step = crowd.sighting_step if room.chair else room.scale.step
    frames = round((len(crowd.driven()) - 1) * crowd.sighting_step / step)
    seconds = room.chair.tick if room.chair else room.scale.step
    if episodes[0].moment is None:  # each round has people of its own
        moments = np.array([one.number * frames // (len(episodes) + 1) for one in crashed], int)
    else:
        moments = np.array([one.moment + len(one.steps) * seconds / step for one in crashed], int)
    low, high = crash_interval(moments % frames, len(episodes), frames, step)
    return f"{run.crash_rate:.3f} ({low:.3f} to {high:.3f})"


def hunters_among_driven(
    room: Room, taught: Taught, trial: Trial, rounds: int
) -> Iterator[Measurement]:
    """The guard's own hunters, on tracks that it has never seen. The lurker studies one half of
    them, and lies in wait in the other.
    """
    crowd, forecast = crowd_of(room), taught.forecast
    frames, step = crowd.driven(), crowd.sighting_step
    halves = []
    for first, last in pairwise((0, len(frames) // 2, len(frames) - 1)):
        seen = watch(forecast, Paths.of(room, frames.part(first, last + 1), step))
        halves.append(Stretch(seen, forecast, first, np.empty(0)))
    halves = [
        own._replace(ambushes=ambushes_in(forecast, other.seen, trial.horizon))
        for own, other in (halves, halves[::-1])
    ]
    for driver in (Driver.UNIFORM, Driver.HUNTER, Driver.LURKER):
        yield measure(trial, driver, halves, rounds, taught.terms.allowance)

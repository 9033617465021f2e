"""How often the people in guarded recordings did what the guard's forecast held unlikely."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from assistants.crowd.exit_grid import WALL, grid_to
from assistants.crowd.terms import CrowdTerms
from driving.recording import Episode, Header
from learning.forecast.evidence import linked, paces
from learning.forecast.fit import classes_of, pairs_in
from world.arrays import Floats, Ints, Mask
from world.rooms.people.frames import Frames
from world.rooms.seen_people import People

_UNLIKELY = (0.02, 0.002)  # bounds up to which a pair is watched: such as the guard drives into
_FASTER, _FAST_SHARE = 1.1, 0.25  # times the brisk pace; and the most people who may walk so fast

STRAYING = "they step where the forecast holds it unlikely, more often than its margin allows"
HURRYING = "many walk faster than almost anyone did there"


class Surprises(NamedTuple):
    """For each step, a count of events, and a bound on its mean."""

    happened: Floats
    bound: Floats


def surprises_in(header: Header, episodes: Sequence[Episode]) -> dict[str, list[Surprises]]:
    """Each sign that the people have changed, with its series. Without a forecast there is none.

    Everyone in sight counts, not only those near the wheelchair. A moment that several rounds
    were driven in counts once.
    """
    terms, room = header.guard, header.room
    stretches = list(_new_stretches(episodes))
    if not (isinstance(terms, CrowdTerms) and stretches):
        return {}
    (frames, goes_on), forecast = _joined(stretches), terms.forecast(room.scale)
    seen = linked(frames, room.scale)

    def each_step(frame: Ints, amounts: np.ndarray) -> Floats:
        return np.bincount(frame, amounts, len(frames))[goes_on].astype(float)

    pairs, straying = pairs_in(seen, forecast, grid_to(room).steps != WALL), []
    bounds = forecast.bounds[classes_of(pairs, forecast.weights)]
    for low in (bounds <= level for level in _UNLIKELY):
        frame = pairs.frame[pairs.sighting[low]]
        straying.append(Surprises(each_step(frame, pairs.hit[low]), each_step(frame, bounds[low])))
    rows, speeds = paces(frames, seen, forecast.step)
    once = np.unique(np.array(frames.names)[frames.person[rows]], return_index=True)[1]
    frame, fast = frames.frame_of_rows()[rows[once]], speeds[once] > _FASTER * terms.brisk_pace
    hurrying = Surprises(each_step(frame, fast), each_step(frame, np.full(len(once), _FAST_SHARE)))
    return {STRAYING: straying, HURRYING: [hurrying]}


def _new_stretches(episodes: Sequence[Episode]) -> Iterator[list[People]]:
    """The people in runs of steps that no earlier round has seen."""
    known = set[int]()
    for episode in episodes:
        stretch: list[People] = []
        for step in episode.steps:
            before, after = step.state.people, step.after.people
            moment = hash(before.positions.tobytes() + after.positions.tobytes())
            if before and moment not in known:
                known.add(moment)
                stretch += [after] if stretch else [before, after]
            elif stretch:
                yield stretch
                stretch = []
        if stretch:
            yield stretch


def _joined(stretches: list[list[People]]) -> tuple[Frames, Mask]:
    """The stretches as frames in a row, and which frames are not the last of their stretch."""
    numbers: dict[tuple[int, str], int] = {}
    frames = [(n, people) for n, stretch in enumerate(stretches) for people in stretch]
    person = [numbers.setdefault((n, one), len(numbers)) for n, people in frames for one in people]
    starts = np.cumsum([0, *(len(people) for _, people in frames)])
    positions = np.concatenate([people.positions for _, people in frames])
    names = tuple(name for _, name in numbers)
    goes_on = np.diff([n for n, _ in frames], append=-1) == 0
    return Frames(starts, np.array(person), positions, names), goes_on

"""How often the people in guarded recordings did what the guard's forecast held unlikely."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from assistants.crowd.terms import CrowdTerms
from assistants.forecast.forecast import NO_PLACES, SIDES
from driving.recording import Episode, Header
from learning.forecast.strays import chances_of, moves_in, paces, watch
from world.arrays import Floats, Ints, Mask
from world.chairs.columns import Sightings
from world.chairs.kinds import chair_of
from world.rooms.movers.paths import Paths
from world.rooms.people.frames import Frames
from world.rooms.seen_people import SAME_TIME, People

_UNLIKELY = (0.01, 0.001)  # chances up to which a stray is watched: such as the guard drives by
_LOOK = 1.0  # seconds after a sighting at which its stray is measured
_ON_TIME = 0.25  # of the usual time between sightings
_GIVING_WAY = 4.0  # m from the chair, within which people may be stepping round it
_FASTER, _FAST_SHARE = 1.1, 0.25  # times the brisk pace; and the most people who may walk so fast

STRAYING = "they step where the forecast holds it unlikely, more often than its margin allows"
HURRYING = "many walk faster than almost anyone did there"


class Surprises(NamedTuple):
    """For each sighting of everyone, a count of events, and a bound on its mean."""

    happened: Floats
    bound: Floats


class _Seen(NamedTuple):
    people: People
    chair: Floats  # its x and y


def surprises_in(
    header: Header, terms: CrowdTerms, episodes: Sequence[Episode]
) -> dict[str, list[Surprises]]:
    """Each sign that the people have changed, with its series. Without a forecast there is none.

    Everyone in sight counts, not only those near the wheelchair. A moment that several rounds
    were driven in counts once. Recordings do not hold the forecast's places, but its tails are of
    all the evidence, and so hold without them for people who are not picked by where they are.
    """
    sighted = [(one, own) for one in episodes if (own := _sightings(header, terms, one))]
    waits = [np.diff(own.times) for _, own in sighted]
    step = float(np.median(np.concatenate(waits))) if sum(map(len, waits)) else 0.0
    stretches = list(_new_stretches(header, sighted, step))
    if terms.forecast is None or not stretches:
        return {}
    (frames, goes_on), forecast = _joined(stretches), terms.forecast.with_places(NO_PLACES, 1.0)
    seen = watch(forecast, Paths.of(header.room, frames, step))

    def each_step(rows: Ints, amounts: np.ndarray | float) -> Floats:
        weights = np.broadcast_to(amounts, len(rows)).astype(float)
        return np.bincount(seen.frame_of(rows), weights, len(frames))[goes_on].astype(float)

    moves = moves_in(seen, _LOOK)
    frame = seen.frame_of(moves.rows)
    chairs = np.array([one.chair for stretch in stretches for one in stretch])[frame]
    left_alone = np.hypot(*(frames.position[moves.rows] - chairs).T) > _GIVING_WAY
    apart_in_time = frame % max(1, round(_LOOK / step)) == 0  # so that no stray counts twice
    moves = moves.of(apart_in_time & (left_alone | (not header.give_way)))
    chances = chances_of(forecast, seen, moves)
    straying = [
        Surprises(
            each_step(moves.rows, (chances <= level).sum(axis=0)),
            each_step(moves.rows, SIDES * level * terms.margin),
        )
        for level in _UNLIKELY
    ]
    if header.room.movers.has_model:  # a vacuum has no pace of its own
        return {STRAYING: straying}
    rows, speeds = paces(seen)
    once = np.unique(np.array(frames.names)[frames.person[rows]], return_index=True)[1]
    fast = speeds[once] > _FASTER * terms.brisk_pace
    hurrying = Surprises(each_step(rows[once], fast), each_step(rows[once], _FAST_SHARE))
    return {STRAYING: straying, HURRYING: [hurrying]}


def _sightings(header: Header, terms: CrowdTerms, episode: Episode) -> Sightings | None:
    """The grid records everyone at each step, also on their straight way between two sightings.

    The forecast is not of such positions, so they are taken no more often than its evidence was.
    """
    recorded, step = episode.columns.sightings, terms.evidence_step
    if recorded is None or header.room.chair or step is None or step <= header.room.scale.step:
        return recorded
    times = np.arange(0, recorded.times[-1] + SAME_TIME, step)
    return Sightings(times, [recorded.at(time) for time in times.tolist()])


def _new_stretches(
    header: Header, sighted: Sequence[tuple[Episode, Sightings]], step: float
) -> Iterator[list[_Seen]]:
    """Runs of sightings, a `step` apart, that no earlier round has seen."""
    known, chair = set[int](), chair_of(header.room)
    for episode, sightings in sighted:
        # A powered chair's episode ends with where everyone was then, which is no sighting.
        times, poses = (
            sightings.times[: -1 if header.room.chair else None],
            chair.poses(episode.columns),
        )
        steps = np.clip(np.rint(times / chair.step_seconds).astype(np.intp), 0, len(poses) - 1)
        stretch: list[_Seen] = []
        seen = map(_Seen, sightings.people, poses[steps, :2])
        for (before, after), wait in zip(pairwise(seen), np.diff(times), strict=False):
            moment = _moment(before.people, after.people)
            is_new = moment not in known or header.room.movers.has_model  # a vacuum's moves recur
            if before.people and is_new and abs(wait - step) <= _ON_TIME * step:
                known.add(moment)
                stretch += [after] if stretch else [before, after]
            elif stretch:
                yield stretch
                stretch = []
        if stretch:
            yield stretch


def _moment(before: People, after: People) -> int:
    return hash(before.positions.tobytes() + after.positions.tobytes())


def _joined(stretches: list[list[_Seen]]) -> tuple[Frames, Mask]:
    """The stretches as frames in a row, and which frames are not the last of their stretch."""
    names, person, everyone = list[str](), list[int](), list[People]()
    for stretch in stretches:
        numbers: dict[str, int] = {}
        for people, _ in stretch:
            new = [name for name in people if name not in numbers]
            numbers |= {name: number for number, name in enumerate(new, len(names))}
            numbers = {name: numbers[name] for name in people}  # whoever comes back is new
            names += new
            person += numbers.values()
            everyone.append(people)
    starts = np.cumsum([0, *map(len, everyone)])
    positions = np.concatenate([people.positions for people in everyone])
    goes_on = np.ones(len(everyone), bool)
    goes_on[np.cumsum(list(map(len, stretches))) - 1] = False
    return Frames(starts, np.array(person), positions, tuple(names)), goes_on

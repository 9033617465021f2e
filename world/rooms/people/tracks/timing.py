"""Making frames fall on the sightings.

A frame between two sightings would be smoother than people are, and give the next one away. So
the frames take the tracks' own rate, and clocks are shifted by up to half a frame to meet them.
"""

import numpy as np

from world.rooms.people.tracks.sightings import SortedTracks

_ALIKE = 0.1  # as a share: times that differ by less are taken for the same
_ON_THE_BEAT = 0.05  # of a step
_NEARLY_ALL = 0.9
_IN_PHASE = 0.7  # of 1, where every sighting is a whole number of steps from every other
_SAMPLE = 100_000


def usual_step(seen: SortedTracks, room_step: float) -> float:
    """The seconds between sightings as a round number, which by choice is the room's step."""
    return room_step if abs(seen.interval / room_step - 1) < _ALIKE else round(seen.interval, 2)


def on_the_beat(seen: SortedTracks, step: float) -> tuple[SortedTracks, float]:
    """The sightings at whole multiples of a step, which is the given one if they keep to it.

    Tracks with no steady rate cannot be, and are left as they are.
    """
    sample = seen.time[:: 1 + len(seen.time) // _SAMPLE]
    phase = np.exp(2j * np.pi * (sample % step) / step).mean()
    shift = round(np.angle(phase) / (2 * np.pi) * step, 3)
    beats = (sample - shift) / step
    keep_to_it = np.mean(np.abs(beats - np.rint(beats)) < _ON_THE_BEAT) >= _NEARLY_ALL
    if not keep_to_it and (retimed := _each_on_their_own(seen)):
        return retimed
    return seen._replace(time=seen.time - shift) if abs(phase) > _IN_PHASE else seen, step


def _each_on_their_own(seen: SortedTracks) -> tuple[SortedTracks, float] | None:
    """For a rate that is no round number, or people who are not all sighted at once."""
    waits, goes_on = np.diff(seen.time), np.diff(seen.person) == 0
    is_usual = goes_on & (np.abs(waits / seen.interval - 1) < 2 * _ALIKE)
    if not is_usual.any():
        return None
    step = round(float(waits[is_usual].mean()), 3)
    beats, whole = waits / step, np.maximum(np.rint(waits / step), waits > 0)
    is_steady = goes_on & (np.abs(beats - whole) < 2 * _ALIKE)
    if is_steady.sum() < _NEARLY_ALL * goes_on.sum():
        return None
    # An odd wait keeps its length, unless steady ones follow and would all be off the beat.
    beats = np.where(is_steady | np.append(is_steady[1:], False), whole, beats)
    begins = np.append(True, ~goes_on)
    first = np.maximum.accumulate(np.arange(len(begins)) * begins)
    counted = np.append(0, np.cumsum(beats * goes_on))
    time = (np.rint(seen.time[first] / step) + counted - counted[first]) * step
    return seen._replace(time=time, interval=step), step

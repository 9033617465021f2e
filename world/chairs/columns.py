"""One episode as arrays, which is how it is simulated in bulk, read and measured."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from world.arrays import Floats, Ints, Mask
from world.rooms.rules import Outcome
from world.rooms.seen_people import AGE_DECIMALS, SAME_TIME, People


class Sightings(NamedTuple):
    """Everyone who was seen in an episode, each time that they were seen."""

    times: Floats  # (m,), seconds from the episode's start, rising. The first is 0 or less
    people: Sequence[People]

    def latest(self, times: Floats | float) -> Any:
        """The number of the last sighting that had been made by each time."""
        return np.searchsorted(self.times, np.add(times, SAME_TIME)) - 1

    def in_steps(self, steps: int, seconds: float) -> tuple[Ints, Floats]:
        """In each state of so many steps of so many seconds: the latest's number, and its age."""
        times = np.arange(steps + 1, dtype=np.float64) * seconds
        latest = self.latest(times)
        return latest, np.maximum(times - self.times[latest], 0).round(AGE_DECIMALS)

    def at(self, time: float) -> People:
        """Where those of the latest sighting were at a time, on their way to the next."""
        number = int(self.latest(time))
        seen, since = self.people[number], time - self.times[number]
        if since < SAME_TIME or number + 1 == len(self.times):
            return seen
        coming = self.people[number + 1]
        ends = np.reshape([coming.get(person) or seen[person] for person in seen], (-1, 2))
        share = since / (self.times[number + 1] - self.times[number])
        return People(seen.ids, seen.positions + share * (ends - seen.positions))


@dataclass(eq=False, slots=True)
class Columns:
    """An episode of n steps, each of which takes its chair's `step_seconds`.

    Attributes
    ----------
    states : (n + 1, k), each state's `row`
    keys, commands : (n,) numbers of actions, or (n, 2) sticks
    outcome, met : how the last step ended, and whom the chair ran into
    notes : n values for any other field of a step, by its name. NaN stands for None
    facts : n values for each fact of the help's own, with None where a step lacks it
    """

    states: np.ndarray
    keys: np.ndarray
    commands: np.ndarray
    outcome: Outcome | None = None
    met: str | None = None
    sightings: Sightings | None = None
    notes: Mapping[str, Any] = field(default_factory=dict)
    facts: Mapping[str, Any] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.keys)

    @property
    def overridden(self) -> Mask:
        differs = self.keys != self.commands
        return np.asarray(differs if differs.ndim == 1 else differs.any(axis=1))

    def numbers(self, note: str) -> Floats:
        """A note such as "risk", with NaN where a step has none."""
        values = self.notes.get(note)
        return np.full(len(self), np.nan) if values is None else np.asarray(values, np.float64)

    def counts(self, note: str) -> Ints:
        """A note such as "contacts" or "automatic", with 0 where a step has none."""
        values = self.notes.get(note)
        return np.zeros(len(self), np.intp) if values is None else np.asarray(values, np.intp)

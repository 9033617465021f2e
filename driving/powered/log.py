"""What a fleet's rounds did, noted for all of them in each tick, and cut into episodes later."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from assistants.stick.causes import cause_in_words
from world.chairs.columns import SAME_TIME, Columns, Sightings
from world.chairs.fleet import OUTCOMES, Fleet
from world.rooms.movers.interface import Movers
from world.rooms.movers.traffic import Traffic
from world.rooms.seen_people import People

_PAGE = 256  # ticks
_NOTED = ("bumped", "contacts", "in_the_way", "clearance")  # of a fleet's status
_SEEN = np.dtype([("person", "i8"), ("seen_x", "f8"), ("seen_y", "f8")])


class _Seen(Sequence[People]):
    """A round's sightings. Each becomes a `People` only when it is asked for."""

    def __init__(self, movers: Movers):
        self._movers = movers
        self.kept: list[Traffic | People] = []
        self.times: list[float] = []
        self.ticks: list[int] = []  # of the round, after which each was known

    def __len__(self) -> int:
        return len(self.kept)

    def __getitem__(self, number: Any) -> Any:
        if isinstance(number, slice):
            return [self[one] for one in range(len(self))[number]]
        if isinstance(kept := self.kept[number], Traffic):
            kept = self.kept[number] = self._movers.sighting(kept)
        return kept


class Log:
    """Call `begin` when a round has been restarted, `note` after each tick, and then `end`."""

    def __init__(self, fleet: Fleet):
        self._fleet, self._now = fleet, 0
        self._pages: dict[int, dict[str, np.ndarray]] = {}  # each column is (ticks, rounds, ...)
        self._began: dict[int, int] = {}  # by the round, as are the next two
        self._starts: dict[int, np.ndarray] = {}
        self._seen: dict[int, _Seen] = {}
        self._status = {name: fleet.status[name] for name in _NOTED}

    def begin(self, k: int) -> None:
        self._began[k], self._starts[k] = self._now, self._fleet.motions[k].copy()
        self._seen[k] = _Seen(self._fleet.movers)
        self._sight(k)

    def note(self, keys: np.ndarray, commands: np.ndarray, notes: Mapping[str, np.ndarray]) -> None:
        row = {"states": self._fleet.motions, "keys": keys, "commands": commands}
        row |= {**self._status, **notes}
        number, line = divmod(self._now, _PAGE)
        if line == 0:
            needed = min(self._began.values()) // _PAGE
            self._pages = {old: page for old, page in self._pages.items() if old >= needed}
            self._pages[number] = {n: np.empty((_PAGE, *v.shape), v.dtype) for n, v in row.items()}
        for name, column in self._pages[number].items():
            column[line] = row[name]
        self._now += 1
        for k in self._fleet.status["sighted"].nonzero()[0].tolist():
            if k in self._seen:
                self._sight(k)

    def end(self, k: int) -> Columns:
        """The episode of round k, which is then forgotten."""
        fleet, seen, cut = self._fleet, self._seen.pop(k), self._cut(k, self._began.pop(k))
        status, states = fleet.status[k], np.vstack([self._starts[k], cut.pop("states")])
        met = seen[-1].ids[status["met"]] if status["met"] >= 0 else None
        facts = {"cause": self._causes(cut.pop("cause"), seen)} if "cause" in cut else {}
        facts |= {name: cut.pop(name).tolist() for name in list(cut) if name.startswith("proposed")}
        cut["clearance"][np.isinf(cut["clearance"])] = np.nan
        if (seconds := status["ticks"] * fleet.chair.tick) > seen.times[-1] + SAME_TIME:
            seen.times.append(seconds)  # where everyone truly was at the end, for replays
            seen.kept.append(fleet.movers.positions(fleet.traffic(k)))
        sightings = Sightings(np.array(seen.times), seen)
        keys, commands, outcome = cut.pop("keys"), cut.pop("commands"), OUTCOMES[status["outcome"]]
        return Columns(states, keys, commands, outcome, met, sightings, cut, facts)

    def _sight(self, k: int) -> None:
        fleet, seen = self._fleet, self._seen[k]
        paths, clock, movers = fleet.traffic(k)
        ticks, (_, seen_ago, count, *_) = fleet.status["ticks"].item(k), clock.item(0)
        in_sight = np.empty(count, _SEEN)
        for name in _SEEN.names or ():
            in_sight[name] = movers[name][:count]
        seen.kept.append(Traffic(paths, clock.copy(), in_sight))
        seen.times.append(ticks * fleet.chair.tick - seen_ago)
        seen.ticks.append(ticks)

    def _cut(self, k: int, began: int) -> dict[str, np.ndarray]:
        pages = [self._pages[n] for n in range(began // _PAGE, (self._now - 1) // _PAGE + 1)]
        lines = slice(began % _PAGE, began % _PAGE + self._now - began)
        return {n: np.concatenate([page[n][:, k] for page in pages])[lines] for n in pages[0]}

    def _causes(self, causes: np.ndarray, seen: _Seen) -> list[str | None]:
        """Each is put in words once for each run of ticks with the same cause and sighting."""
        sighting = np.searchsorted(seen.ticks, np.arange(len(causes)), "right") - 1
        changes = np.r_[True, (np.diff(causes) != 0) | (np.diff(sighting) != 0) & (causes[1:] >= 0)]
        words = [
            cause_in_words(self._fleet.room, cause, seen[number].ids if cause >= 0 else ())
            for cause, number in zip(
                causes[changes].tolist(), sighting[changes].tolist(), strict=True
            )
        ]
        return np.array(words, object)[changes.cumsum() - 1].tolist()

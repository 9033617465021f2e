"""Driving with few presses: the chair goes on by itself while the likely goals agree on the way.

Every key is executed as it is. With no key the chair stops to ask

- where the ways to the likely goals part, and before it takes an exit;
- after a key that leads to no likely goal, such as a wait, and while the keys point to no exit at
  all. It then stays under the person's hand, so they can take their own route, or stop anywhere;
- when it has come no nearer for a long time, as where a guard will not let it through.

It will not drive onto a vacuum or a person by itself, but only a guard behind it makes it safe.
The powered chair's form is in `stick/going_on.py`.
"""

import math
from collections.abc import Mapping
from itertools import compress

import numpy as np

from assistants.inferring import InferringEpisode, number_option
from assistants.interface import AssistedEpisode, Display, Reply, RoomAssistant, as_state
from assistants.stick.going_on import GoingOn
from world.arrays import Mask
from world.errors import InputError
from world.rooms.chair_figures import GRID, POWERED
from world.rooms.exits import steps_to_exit
from world.rooms.room import TARGET, Action, Cell, Room
from world.rooms.rules import State

LIKELY = 0.1  # the default of the option `likely`
_ROOM_TO_SPARE = 3.0  # cells from a vacuum or a person, beyond which one way is as good as another
_TAKEN = 0.5  # cells from one, within which a cell is taken
_LONGEST_BLOCK = 8  # steps that it waits before a taken cell, and then asks
_WORTH_ASKING = 0.05  # a key is offered if it is this share as likely to be wanted as the first


class KeepGoing(RoomAssistant):
    """The assistant `keep-going`. Its episode's `next_key` says where it would go with no press.

    Parameters
    ----------
    likely : a goal counts while it is at least this share as probable as the likeliest. With more,
        the chair passes more forks, and whoever wants the other branch must press in time
    patience : the steps, or with a stick the seconds, without progress after which it asks

    Examples
    --------
    >>> episode = sharewheel.assistant("keep-going", "home").begin()
    >>> episode.next_key("8,0|4,5|10,5")
    'up'
    """

    kind, chairs = "keep-going", (GRID, POWERED)

    def __init__(self, room: Room, likely: float = LIKELY, patience: float = 60):
        self.likely = number_option("likely", likely, 0, 1)
        self.patience = number_option("patience", patience, 1, 10_000)
        super().__init__(room, likely=self.likely, patience=patience)

    def begin(
        self, rng: np.random.Generator | None = None, *, strict: bool = True
    ) -> AssistedEpisode:
        if self.room.chair:
            return GoingOn(self.room, self.likely, self.patience)
        return _KeepGoingEpisode(self)


class _KeepGoingEpisode(InferringEpisode):
    def __init__(self, assistant: KeepGoing):
        super().__init__(assistant.room)
        self._likely, self._patience = assistant.likely, assistant.patience
        self._last = Action.WAIT  # the last key, pressed or not
        self._by_hand = False  # whether it waits for a key, wherever it is
        self._chosen: Cell | None = None  # where the last press aimed: no other exit is taken
        self._nearest = math.inf  # the fewest steps that were left to go since that press
        self._stalled = 0  # the steps since it was that near
        self._blocked = 0  # the steps in a row at which someone was in the next cell

    def answer(self, state: State, key: Action) -> Action:
        leads_to = self.progress(state.cell)[key] > 0
        leads_on = (leads_to & self._likely_goals(state.cell)).any()
        self._by_hand = not leads_on or self.belief.none_of_these > 0.5
        self._last, self._chosen = key, self.rules.floor.moved(state.cell, key)
        self._nearest, self._stalled, self._blocked = math.inf, 0, 0
        return key

    def next_key(self, state: State | str) -> str | None:
        now = as_state(self.room, state)
        if self._by_hand or self._stalled >= self._patience or self.rules.outcome(now):
            return None
        agreed = self.progress(now.cell)[:, self._likely_goals(now.cell)].min(axis=1) > 0
        merits = {}
        for key in self.room.actions:
            aimed = self.rules.floor.moved(now.cell, key)
            if self.room.at(aimed) == TARGET:
                if aimed == self._chosen:
                    return key.word
            elif agreed[key]:
                clear = self._clearance(now, aimed)
                if clear > _TAKEN or (self.room.wait and self._blocked < _LONGEST_BLOCK):
                    merits[key] = clear, key == self._last  # keep clear, and else go straight on
        return max(merits, key=merits.__getitem__).word if merits else None

    def go_on(self, state: State | str, people: Mapping | None = None) -> Reply:
        now = as_state(self.room, state)
        if (word := self.next_key(now)) is None:
            raise InputError("The chair has stopped to ask. Give `decide` a key.")
        floor, self._last = self.rules.floor, Action[word.upper()]
        to_go = steps_to_exit(self.room, self.belief.likeliest).item(floor.index(now.cell))
        self._stalled = 0 if to_go < self._nearest else self._stalled + 1
        self._nearest = min(self._nearest, to_go)
        taken = self.room.wait and self._clearance(now, floor.moved(now.cell, self._last)) <= _TAKEN
        self._blocked = self._blocked + 1 if taken else 0
        return Reply(Action.WAIT.word if taken else word)

    def display(self, state: State | str) -> Display:
        now = as_state(self.room, state)
        if self.next_key(now) or self.rules.outcome(now):
            return Display()
        wanted = (self.progress(now.cell) > 0) @ self.belief.chances
        wanted[wanted < _WORTH_ASKING * wanted.max()] = 0
        if self._by_hand and self.rules.floor.moved(now.cell, self._last) != now.cell:
            wanted[self._last] = math.inf  # on a route of their own, people mostly go straight on
        aimed = self.rules.floor.moves[: len(wanted), self.rules.floor.index(now.cell)]
        keys = np.lexsort((~self.rules.target[aimed], -wanted.round(6)))  # of equals, an exit first
        asked = [Action(key) for key in keys if wanted[key] > 0]
        leads_to = (self.progress(now.cell)[asked] > 0) & self._likely_goals(now.cell)
        ways_to = tuple(tuple(compress(self.belief.names, exits)) for exits in leads_to)
        return Display(asking=tuple(key.word for key in asked), ways_to=ways_to)

    def _likely_goals(self, cell: Cell) -> Mask:
        """Of the exits that can be reached from a cell, those that count. Never none."""
        chances = self.belief.chances * (self.progress(cell) > 0).any(axis=0)
        return chances >= self._likely * chances.max()

    def _clearance(self, state: State, cell: Cell) -> float:
        """How many cells a cell is from the nearest vacuum or person, up to _ROOM_TO_SPARE."""
        apart = [math.dist(cell, vacuum) for vacuum in state.vacuums]
        if state.people:
            offsets = self.room.scale.in_cells(state.people.positions) - np.add(cell, 0.5)
            apart.append(np.hypot(*offsets.T).min())
        return min([_ROOM_TO_SPARE, *apart])

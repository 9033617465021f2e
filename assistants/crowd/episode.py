"""One episode under a guard among people."""

import copy
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from assistants.belief import Belief
from assistants.crowd.choice import rule_on
from assistants.crowd.detours import STANDING_SECONDS, Window
from assistants.crowd.exit_grid import WAIT, ExitGrid, grid_to
from assistants.crowd.ledger import Journeys, begin_journeys, weigh
from assistants.forecast.forecast import Forecast
from assistants.forecast.walkers import NOBODY_YET, Sighting, sight
from assistants.guard.episode import Decision
from assistants.interface import AssistedEpisode, Display, Facts, Positions
from world.chairs.grid import key_number
from world.errors import InputError
from world.rooms.exits import exit_at, exits_of
from world.rooms.room import Action, Cell, Room
from world.rooms.rules import State, rules_of
from world.rooms.seen_people import NOBODY, People

_WORDS = tuple(action.word for action in Action)
_AS_LIKELY = 0.8  # an exit with this share of the likeliest one's chance may be meant just as well
_ELBOW_ROOM = 0.9  # m round a cell's centre with nobody at rest, for it to be called free
_CLOSE_BY = 4.0  # m, within which another exit's cell will do for one that is taken


class CrowdSetup(NamedTuple):
    """What all of a guard's episodes share."""

    room: Room
    forecast: Forecast
    allowance: float  # at the start
    grids: dict[str, ExitGrid]  # by the exit's name

    def begin(self, strict: bool) -> "CrowdEpisode":
        return CrowdEpisode(self, strict)


def set_up(room: Room, forecast: Forecast, allowance: float) -> CrowdSetup:
    """This also takes a step of its own, so that no first key waits for compiled code."""
    grids = {name: grid_to(room, name) for name in exits_of(room)}
    setup = CrowdSetup(room, forecast, allowance, grids)
    setup.begin(strict=True).decide(State(room.start, ()), WAIT, people={})
    return setup


class _Step(NamedTuple):
    """A decision that was made."""

    cell: Cell
    key: int
    command: int
    risk: float


class _Look(NamedTuple):
    """What the guard was told of the people in one step, and what it makes of them."""

    told: State
    sighting: Sighting  # the latest


_NO_LOOK = _Look(State((0, 0), (), seen_ago=math.inf), NOBODY_YET)


class CrowdEpisode(AssistedEpisode):
    """One episode. Call `decide` once in every step of the room, also while nobody presses a key:
    the guard tells people's velocities from where it saw them in earlier calls.
    """

    def __init__(self, setup: CrowdSetup, strict: bool):
        self._setup, self._strict, self._rules = setup, strict, rules_of(setup.room)
        self._journey = begin_journeys(1, setup.allowance)  # it is replaced, and never changed
        self._window = Window.for_cells_of(setup.room.scale.cell)
        self._belief = Belief(setup.room) if len(setup.grids) > 1 else None
        self._heard: Mapping[str, float] | None = None  # another assistant's belief
        self._seen = _NO_LOOK
        self._asked: _Look | None = None  # the next step's, as `preview` and `display` saw it
        self._last: _Step | None = None

    @property
    def allowance(self) -> float:
        """The risk that may still be taken."""
        return self._journey["allowance"].item()

    @property
    def goals(self) -> dict[str, float]:
        return self._belief.goals if self._belief else dict.fromkeys(self._setup.grids, 1.0)

    def take_goals(self, goals: Mapping[str, float]) -> None:
        self._heard = dict(goals)

    def decide(
        self, state: State | str, key: str | int, people: Positions | None = None
    ) -> Decision:
        """Take a step.

        Parameters
        ----------
        state : the wheelchair's cell, as in "12,7", or a `State`, which holds its people
            and the age of that sighting
        key : a word such as "right", or its number
        people : everyone in sight, by id, with x and y in metres. Needed with a cell's name

        Returns
        -------
        The command to execute, the key's risk, and the allowance that is left.
        """
        return self._decide(state, key, people, pressed=True)

    def decide_unpressed(
        self, state: State | str, key: str | int, people: Positions | None = None
    ) -> Decision:
        return self._decide(state, key, people, pressed=False)

    def preview(
        self, state: State | str, key: str | int, people: Positions | None = None
    ) -> Decision:
        """The decision for a key, with no step taken."""
        return copy.copy(self).decide(state, key, self._look(state, people).told.people)

    def facts(self) -> Facts:
        if (last := self._last) is None:
            return Facts()
        facts = Facts(risk=last.risk, allowance=self.allowance)
        return facts._replace(own=self._causes(last)) if last.command != last.key else facts

    def display(self, state: State | str, people: Positions | None = None) -> Display:
        cell = self._cell(state)
        journey = self._weighed(self._grid(cell), cell, self._look(state, people))
        return Display(allowance=self.allowance, danger=tuple(journey["risks"][0].tolist()))

    def _weighed(self, grid: ExitGrid, cell: Cell, seen: _Look) -> Journeys:
        journey, walkers = self._journey.copy(), seen.sighting.walkers
        journey["x"], journey["y"], journey["high"] = *cell, len(walkers)
        journey["seen_ago"] = seen.told.seen_ago
        weigh(self._setup.forecast, grid, walkers, journey)
        return journey

    def _decide(
        self, state: State | str, key: str | int, people: Positions | None, pressed: bool
    ) -> Decision:
        number, seen = key_number(key, _WORDS), self._look(state, people)
        try:
            cell = self._cell(state)
        except InputError:
            if self._strict:
                raise
            self.covered, self._seen, self._asked, self._last = False, seen, None, None
            return Decision(Action.WAIT.word, 1.0, self.allowance)
        if fault := self._fault(state, cell):
            if self._strict:
                raise InputError(fault)
            self.covered = False
        if self._belief and pressed:
            self._belief = self._belief.after(cell, Action(number))
        grid = self._grid(cell)
        journey = self._journey = self._weighed(grid, cell, seen)
        journey["key"] = number
        rule_on(self._setup.forecast, grid, seen.sighting.walkers, journey, self._window)
        command, risk = journey["command"].item(), min(journey["risks"].item(number), 1.0)
        self._seen, self._asked, self._last = seen, None, _Step(cell, number, command, risk)
        return Decision(_WORDS[command], risk, self.allowance)

    def _look(self, state: State | str, people: Positions | None) -> _Look:
        """How everyone is moving, if this is the next step. Asking again costs nothing."""
        if people is None and getattr(state, "people", NOBODY) is NOBODY:
            raise InputError(
                'This guard must be told who is in sight, as in people={"17": (2.5, -1.0)}, '
                "in metres. Give people={} if nobody is."
            )
        now = People.of(state.people if people is None else people)  # type: ignore[union-attr]
        told = (state if isinstance(state, State) else State((0, 0), ()))._replace(people=now)
        if not 0 <= told.seen_ago < math.inf:
            raise InputError(f"A state's seen_ago is 0 or more, and not {told.seen_ago}.")
        asked, (before, sighting) = self._asked, self._seen
        if asked is None or asked.told.people is not now or asked.told.seen_ago != told.seen_ago:
            for seconds, seen in told.sightings_since(before, self._setup.room.scale.step):
                sighting = sight(self._setup.forecast, sighting, seen, seconds)
            asked = self._asked = _Look(told, sighting)
        return asked

    def _cell(self, state: State | str) -> Cell:
        if not isinstance(state, State):
            return self._rules.state_named(str(state)).cell
        if fault := self._rules.fault_in_state(state):
            raise InputError(f"{self._setup.room.name} has no state {state.name!r}: {fault}.")
        return int(state.cell[0]), int(state.cell[1])

    def _fault(self, state: State | str, cell: Cell) -> str | None:
        """Why a state cannot come next, if it cannot. A move that was not made did no harm."""
        if self._rules.outcome(state if isinstance(state, State) else State(cell, ())):
            return f"The episode has ended in '{cell[0]},{cell[1]}'. Call begin() for the next."
        last = self._last
        if last is None or cell in (last.cell, self._rules.floor.moved(last.cell, last.command)):
            return None
        if cell in self._rules.landings(last.cell, Action(last.command)):
            return None
        return (
            f"The command {_WORDS[last.command]} cannot lead from {list(last.cell)} to "
            f"{list(cell)}, so that move was never paid for. Execute the decision's command, and "
            "call begin() for each episode, or begin(strict=False) to go on without the promise."
        )

    def _grid(self, cell: Cell) -> ExitGrid:
        """To the nearest of the exits that are about the likeliest, and can be reached."""
        grids = self._setup.grids
        if self._belief is None:
            return next(iter(grids.values()))
        goals = self._heard or self._belief.goals
        steps = {name: grid.steps.item(cell) for name, grid in grids.items()}
        chances = {name: goals.get(name, 0.0) for name in grids if steps[name] >= 0}
        enough = _AS_LIKELY * max(chances.values(), default=0.0)
        likely = [name for name, chance in chances.items() if chance >= enough]
        return grids[min(likely or grids, key=steps.__getitem__)]

    def _causes(self, step: _Step) -> dict[str, Any]:
        """The person or hazard with the largest part in a key's risk. If they stand in an exit,
        also a cell of it that is free.
        """
        parts = self._rules.heading[step.key, :WAIT] * self._journey["move_risks"][0]
        if not parts.any():
            return {}
        move = int(parts.argmax())
        if (row := self._journey["whose"].item(move)) < 0:
            return {"cause": "hazard:{},{}".format(*self._rules.floor.moved(step.cell, move))}
        people, walkers = self._seen.sighting
        causes = {"cause": f"person:{people.ids[row]}"}
        free = _free_cell(self._setup.room, walkers, row, step.cell)
        return causes | {"free_cell": "{},{}".format(*free)} if free else causes


def _free_cell(room: Room, walkers: np.ndarray, row: int, chair: Cell) -> Cell | None:
    """If one of the walkers stands in an exit, the nearest cell that will do in place of theirs."""
    taker, resting = walkers[row], walkers[walkers["at_rest"] >= STANDING_SECONDS]
    if taker["at_rest"] < STANDING_SECONDS:
        return None
    taken = room.scale.cell_at(taker["x"], taker["y"])
    if (name := exit_at(room, taken)) is None:
        return None

    def is_free(cell: Cell) -> bool:
        x, y = room.scale.centre(cell)
        return bool(np.hypot(resting["x"] - x, resting["y"] - y).min() >= _ELBOW_ROOM)

    # Targets that lie side by side in no named place are each an exit of their own.
    unnamed = [cells[0] for other, cells in exits_of(room).items() if other not in room.places]
    beside = [cell for cell in unnamed if math.dist(cell, taken) * room.scale.cell <= _CLOSE_BY]
    cells = exits_of(room)[name] if name in room.places else beside
    return min(filter(is_free, cells), key=lambda cell: math.dist(cell, chair), default=None)

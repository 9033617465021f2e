"""One episode under a guard among people."""

import copy
from collections.abc import Mapping
from typing import NamedTuple

from assistants.belief import Belief
from assistants.crowd.choice import Journey, rule_on
from assistants.crowd.exit_grid import WAIT, ExitGrid, grid_to
from assistants.crowd.forecast import Forecast
from assistants.crowd.ledger import command_risks
from assistants.crowd.motion import NOBODY_YET, Sighting, sight
from assistants.crowd.scoring import cell_risk, people_near
from assistants.guard.episode import Decision
from assistants.interface import AssistedEpisode, Display, Facts, Positions, key_number
from world.errors import InputError
from world.rooms.exits import exits_of
from world.rooms.room import HAZARD, Action, Cell, Room
from world.rooms.rules import State, rules_of
from world.rooms.scale import Scale
from world.rooms.seen_people import NOBODY, People

_WORDS = tuple(action.word for action in Action)
_AS_LIKELY = 0.8  # an exit with this share of the likeliest one's chance may be meant just as well


class CrowdSetup(NamedTuple):
    """What all of a guard's episodes share."""

    room: Room
    settings: Scale
    forecast: Forecast
    allowance: float  # at the start
    grids: dict[str, ExitGrid]  # by the exit's name

    def begin(self, strict: bool) -> "CrowdEpisode":
        return CrowdEpisode(self, strict)


def set_up(room: Room, forecast: Forecast, allowance: float) -> CrowdSetup:
    """This also takes a step of its own, so that no first key waits for compiled code."""
    grids = {name: grid_to(room, name) for name in exits_of(room)}
    setup = CrowdSetup(room, room.scale, forecast, allowance, grids)
    episode, state = setup.begin(strict=True), State(room.start, (), people=People.of({}))
    episode.display(state)
    episode.decide(state, WAIT)
    cell_risk(forecast, people_near(forecast, NOBODY_YET.motion, 0, 0, 1), 0, 0)
    return setup


class _Step(NamedTuple):
    """A decision that was made."""

    cell: Cell
    key: int
    command: int
    risk: float


class CrowdEpisode(AssistedEpisode):
    """One episode. Call `decide` once in every step of the room, also while nobody presses a key:
    the guard tells people's velocities from where it saw them the call before.
    """

    def __init__(self, setup: CrowdSetup, strict: bool):
        self._setup, self._strict, self._rules = setup, strict, rules_of(setup.room)
        self._journey = Journey(setup.allowance, setup.allowance)
        self._belief = Belief(setup.room) if len(setup.grids) > 1 else None
        self._heard: Mapping[str, float] | None = None  # another assistant's belief
        self._seen: Sighting = NOBODY_YET
        self._asked: Sighting | None = None  # the next step's, as `preview` and `display` saw it
        self._last: _Step | None = None

    @property
    def allowance(self) -> float:
        """The risk that may still be taken."""
        return self._journey.allowance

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
        return copy.copy(self).decide(state, key, self._look(state, people).people)

    def facts(self) -> Facts:
        if (last := self._last) is None:
            return Facts()
        facts = Facts(risk=last.risk, allowance=self.allowance)
        cause = self._cause(last) if last.command != last.key else None
        return facts._replace(own={"cause": cause}) if cause else facts

    def display(self, state: State | str, people: Positions | None = None) -> Display:
        cell, motion = self._cell(state), self._look(state, people).motion
        risks = command_risks(self._setup.forecast, self._grid(cell), motion, *cell)
        return Display(allowance=self.allowance, danger=tuple(risks.tolist()))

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
        command, risk, self._journey = rule_on(
            self._setup.forecast, self._grid(cell), seen.motion, self._journey, *cell, number
        )
        self._seen, self._asked, self._last = seen, None, _Step(cell, number, command, min(risk, 1))
        return Decision(_WORDS[command], self._last.risk, self.allowance)

    def _look(self, state: State | str, people: Positions | None) -> Sighting:
        """How everyone is moving, if this is the next step. Asking again costs nothing."""
        if people is None and getattr(state, "people", NOBODY) is NOBODY:
            raise InputError(
                'This guard must be told who is in sight, as in people={"17": (2.5, -1.0)}, '
                "in metres. Give people={} if nobody is."
            )
        now = People.of(state.people if people is None else people)  # type: ignore[union-attr]
        if self._asked is None or self._asked.people is not now:
            self._asked = sight(self._seen, now, self._setup.settings)
        return self._asked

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

    def _cause(self, step: _Step) -> str | None:
        """The person or hazard with the largest part in a key's risk."""
        forecast, parts = self._setup.forecast, dict[str, float]()
        near = people_near(forecast, self._seen.motion, *step.cell, 1)
        for (x, y), chance in self._rules.landings(step.cell, Action(step.key)).items():
            risk, row = cell_risk(forecast, near, x, y)
            if self._setup.room.at((x, y)) == HAZARD:
                parts[f"hazard:{x},{y}"] = chance
            elif (x, y) != step.cell and row >= 0:
                cause = f"person:{self._seen.people.ids[row]}"
                parts[cause] = parts.get(cause, 0.0) + chance * risk
        return max(parts, key=parts.__getitem__, default=None)

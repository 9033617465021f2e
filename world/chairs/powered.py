"""The chair with a heading and momentum, which a stick steers while the clock runs."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any

import msgspec
import numpy as np

from world.arrays import Floats
from world.chairs.chair import Chair, Fault, Leeway, Ride
from world.chairs.columns import SAME_TIME, Columns
from world.chairs.stick import ChairState, Stick, as_chair_state, as_stick
from world.rooms.chair_figures import ChairFigures
from world.rooms.exits import exits_of
from world.rooms.room import Room
from world.rooms.seen_people import People

if TYPE_CHECKING:  # movers run on compiled code, and reading a recording needs none
    from world.rooms.movers.interface import Movers

_Number = Annotated[float, msgspec.Meta(ge=-1e9, le=1e9)]
_PEOPLE_DECIMALS = 3  # they are stored to the millimetre
_ROUNDING = 1e-3  # in metres, radians and their rates: what a table's digits may have cost


class PoweredChair(Chair):
    """Its states are `ChairState`s, its keys `Stick`s, and each of its steps is a tick."""

    written_state = tuple[_Number, _Number, _Number, _Number, _Number]
    written_key = tuple[_Number, _Number]
    repeats_state = False

    def __init__(self, room: Room, figures: ChairFigures):
        super().__init__(room)
        self.figures, self.step_seconds = figures, figures.tick

    def begin(self, movers: "Movers", rng: np.random.Generator, give_way: bool = False) -> Ride:
        from world.chairs.powered_ride import PoweredRide  # compiled code is slow to load

        return PoweredRide(self.room, movers, rng, give_way)

    def state(self, given: Any, people: Any = None) -> ChairState:
        state = as_chair_state(given)
        return state if people is None else state._replace(people=People.of(people))

    def key(self, given: Any) -> Stick:
        return as_stick(given)

    def spoken(self, key: Stick) -> Stick:
        return key

    def goal(self, text: str) -> str:
        from world.chairs.start import require_way

        require_way(self.room, name := super().goal(text))
        return name

    def poses(self, columns: Columns) -> Floats:
        return columns.states[:, :3]

    def exit_taken(self, columns: Columns) -> str | None:
        end, centre = columns.states[-1, :2].tolist(), self.room.scale.centre
        exits = exits_of(self.room)
        return min(exits, key=lambda name: min(math.dist(end, centre(at)) for at in exits[name]))

    def states(self, columns: Columns) -> list[ChairState]:
        parts: list[Any] = columns.states.T.tolist()
        if sightings := columns.sightings:
            latest, ages = sightings.in_steps(len(columns), self.step_seconds)
            people = list(sightings.people)
            parts += [people[number] for number in latest.tolist()], ages.tolist()
        states = [ChairState(*state) for state in zip(*parts, strict=True)]
        states[-1] = states[-1]._replace(met=columns.met)
        return states

    def keys(self, column: np.ndarray) -> list[Stick]:
        return list(map(Stick, *column.T.tolist()))

    def write_state(self, state: ChairState) -> Any:
        return state.row

    def write_states(self, rows: np.ndarray) -> list[Any]:
        return list(rows.tolist())

    def write_keys(self, column: np.ndarray) -> list[Any]:
        return list(column.tolist())

    def write_people(self, people: People) -> dict[str, Any]:
        return super().write_people(People(people.ids, people.positions.round(_PEOPLE_DECIMALS)))

    def read_keys(self, written: Sequence[Any]) -> np.ndarray:
        return np.array(written, np.float64)

    def first_fault(self, episodes: Sequence[Columns], leeway: Leeway) -> Fault | None:
        for episode, columns in enumerate(episodes):
            if columns.sightings and (np.diff(columns.sightings.times) < SAME_TIME).any():
                return Fault(episode, 0, "this episode's sightings are not in the order of time")
            if not leeway.real and (wrong := self._beyond_its_figures(columns)).any():
                return Fault(episode, int(wrong.argmax()), "this chair cannot move so in a tick")
        return None

    def _beyond_its_figures(self, columns: Columns) -> np.ndarray:
        """For each tick, whether the stick, the rates or the way gone exceed what is possible."""
        figures, states = self.figures, columns.states
        fastest = max(figures.top_speed, figures.reverse_speed)
        gone = np.hypot(*np.diff(states[:, :2], axis=0).T)
        sizes = np.abs(np.column_stack([columns.keys, columns.commands, states[1:, 3:], gone]))
        limits = np.array([1, 1, 1, 1, fastest, figures.top_turn, fastest * figures.tick])
        return np.asarray((sizes > limits + _ROUNDING).any(axis=1))

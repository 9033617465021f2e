"""Small rooms that use every rule."""

from world.machine.draws import draw
from world.rooms.movers.kinds import movers_of
from world.rooms.room import Room
from world.rooms.rules import State

BUSY = Room(
    name="busy",
    map=["T.#.T", "..X..", "S...."],
    slip=0.2,
    wait=True,
    vacuum=[
        {"start": (3, 1), "zone": ((2, 0), (4, 2)), "moves": {"left": 0.5, "up": 0.3, "wait": 0.2}},
        {"start": (1, 1), "zone": ((0, 1), (1, 2))},
    ],
)
HALL = Room(name="hall", map=["...T", "....", "S..."], vacuum=[{"start": (2, 1)}])


def stepped(rules, state, command, rng, habit=None):
    """The state after one command among vacuums, from any state."""
    passing = movers_of(rules.room, habit=habit).begin(rng)
    passing.vacuums = state.vacuums
    cell = rules.floor.moved(state.cell, draw(rules.heading[command], rng))
    passing.step(cell, rng)
    return State(cell, passing.vacuums, command)

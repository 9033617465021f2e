"""An exact enemy for a guard in a small room: it picks the keys, and the vacuums' doubted moves.

It knows the guard only through `decide`, and the room only through its rules.
"""

import copy
from collections.abc import Callable

from assistants.guard.episode import GuardEpisode
from assistants.guard.guard import Guard
from world.rooms.room import Action, Cell, Room
from world.rooms.rules import Rules, State, rules_of


def at_its_worst(
    rules: Rules, state: State, command: Action, doubt: float, harm: Callable[[State], float]
) -> float:
    """The highest mean harm after a command. The vacuums move in turn, each knowing all so far."""

    def from_vacuum(cell: Cell, moved: tuple[Cell, ...]) -> float:
        if (number := len(moved)) == len(state.vacuums):
            return harm(State(cell, moved))
        at, zone = state.vacuums[number], rules.zones[number]
        written = rules.vacuum_landings(number, at)
        possible = {zone.moved(at, move) for move in Action} if doubt else written
        harms = {to: from_vacuum(cell, (*moved, to)) for to in possible}
        mean = sum(chance * harms[to] for to, chance in written.items())
        return (1 - doubt) * mean + doubt * max(harms.values())

    return sum(
        chance * (harm(unmoved) if rules.outcome(unmoved) else from_vacuum(cell, ()))
        for cell, chance in rules.landings(state.cell, command).items()
        for unmoved in [State(cell, state.vacuums)]
    )


def worst_crashes(guard: Guard, room: Room, doubt: float, depth: int) -> float:
    """The highest chance of a crash within so many steps, against vacuums with that doubt."""
    rules = rules_of(room)

    def worst(episode: GuardEpisode, state: State, left: int) -> float:
        if rules.outcome(state) or not left:
            return float(rules.outcome(state) == "crash")
        answers = {key.word: episode.preview(state, key).command for key in room.actions}
        found = 0.0
        for key in {(word, word == key): key for key, word in answers.items()}.values():
            branch, command = episode, Action[answers[key].upper()]
            if left > 1:
                (branch := copy.deepcopy(episode)).decide(state, key)
            later = at_its_worst(
                rules, state, command, doubt, lambda after, own=branch: worst(own, after, left - 1)
            )
            found = max(found, later)
        return found

    return worst(guard.begin(strict=False), rules.start, depth)

"""What an agent is shown of a room: observations and rendered frames."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from gymnasium import spaces

from world.chairs.stick import ChairState
from world.errors import InputError, suggest
from world.rooms.room import Room
from world.rooms.rules import State
from world.rooms.seen_people import People

RENDER_MODES = ["ansi", "rgb_array"]
REWARDS = {"target": 1.0, "crash": -1.0, None: 0.0}

NEAREST_PEOPLE = 8  # so many are observed
_SIGHT = 10.0  # cells; whoever is farther off, along x or y, is not observed
PER_PERSON = 5


def observation_space(room: Room) -> spaces.Space:
    if room.movers.has_model:
        return spaces.MultiDiscrete([room.width, room.height] * (1 + len(room.vacuum)))
    low = [0.0, 0.0, *[0.0, -_SIGHT, -_SIGHT, -_SIGHT, -_SIGHT] * NEAREST_PEOPLE]
    high = [room.width, room.height, *[1.0, _SIGHT, _SIGHT, _SIGHT, _SIGHT] * NEAREST_PEOPLE]
    return spaces.Box(np.array(low, np.float32), np.array(high, np.float32))


def observe(room: Room, state: State, before: People, seconds: float) -> np.ndarray:
    """x and y of the wheelchair, and then of each vacuum.

    Among people it is the wheelchair's, and then five numbers for each of the nearest people: 1,
    their offset from the wheelchair, and their last step, in cells. An empty slot is all 0.
    The step is at their velocity since the sighting of so many `seconds` `before`, and carries them
    on for as long as the latest sighting is old.
    """
    if room.movers.has_model:
        return np.array([state.cell, *state.vacuums], dtype=np.int64).ravel()
    scale, people, slots = room.scale, state.people, np.zeros((NEAREST_PEOPLE, PER_PERSON))
    earlier = np.reshape([before.get(person) or at for person, at in people.items()], (-1, 2))
    steps = (people.positions - earlier) / scale.cell * (scale.step / seconds)
    offsets = (people.positions - scale.centre(state.cell)) / scale.cell
    offsets += steps * (state.seen_ago / scale.step)
    in_sight = np.flatnonzero(np.abs(offsets).max(axis=1, initial=0) <= _SIGHT)
    nearest = in_sight[np.argsort(np.hypot(*offsets[in_sight].T), kind="stable")]
    for slot, row in zip(slots, nearest.tolist(), strict=False):
        slot[:] = 1.0, *offsets[row], *steps[row].clip(-_SIGHT, _SIGHT)
    return np.concatenate([state.cell, slots.ravel()]).astype(np.float32)


def state_seen(observation: np.ndarray) -> State:
    """The state that an observation among vacuums stands for."""
    chair, *vacuums = observation.reshape(-1, 2).tolist()
    return State(tuple(chair), tuple(map(tuple, vacuums)))


def render(room: Room, state: State | ChairState, mode: str | None) -> Any:
    """A picture, or the map as text: W is the wheelchair, V a vacuum and P a person."""
    if mode == "rgb_array":
        from game.picture import picture  # only this mode needs pygame

        return picture(room, state)
    if mode != "ansi":
        return None
    letter = "V" if room.movers.has_model else "P"
    marks = [(letter, room.scale.cell_at(*point)) for point in state.people.values()]
    if isinstance(state, State):
        marks += [*((letter, cell) for cell in state.vacuums), ("W", state.cell)]
    else:
        marks.append(("W", room.scale.cell_at(state.x, state.y)))
    rows = [list(row) for row in room.map]
    for letter, (x, y) in marks:
        if 0 <= x < room.width and 0 <= y < room.height:
            rows[-1 - y][x] = letter
    return "\n".join(map("".join, rows))


def require_render_mode(mode: str | None) -> str | None:
    if mode is not None and mode not in RENDER_MODES:
        raise InputError(f"There is no render mode {mode!r}. {suggest(str(mode), RENDER_MODES)}")
    return mode


def refuse_reset_options(options: Mapping[str, Any] | None) -> None:
    if options:
        raise InputError(
            f"There is no reset option {next(iter(options))!r}: every episode begins at the "
            "room's start. Choose the room and the help when you make the environment."
        )

"""Looking one step ahead by the map alone, for where a guard's tables tell nothing."""

from collections.abc import Sequence

import numpy as np

from world.models.ground import Ground, RoomGround
from world.rooms.room import HAZARD, TARGET, Action, Cell

_BESIDE = 0.25  # the chance that is assumed for a vacuum's step onto a cell beside it


def threats(
    ground: RoomGround, spot: int, vacuums: Sequence[Cell], command: int
) -> dict[str, float]:
    """What a command may crash into in this very step, with a rough chance for each.

    The names are those of an override's cause: "hazard:x,y", or "vacuum:N" counting from 0.
    """
    rules, found = ground.rules, dict[str, float]()
    for (x, y), chance in rules.landings(rules.floor.cell(spot), Action(command)).items():
        if (letter := rules.room.at((x, y))) == HAZARD:
            found[f"hazard:{x},{y}"] = chance
            continue
        for number, at in enumerate(vacuums):
            if (steps := abs(at[0] - x) + abs(at[1] - y)) > 1:
                continue
            following = ground.movers[number].following.get(at)
            can_come = letter != TARGET and (following is None or (x, y) in following)
            if steps == 0 or can_come:
                name = f"vacuum:{number}"
                found[name] = found.get(name, 0.0) + chance * (_BESIDE if steps else 1.0)
    return found


def dangers(ground: RoomGround, spot: int, vacuums: Sequence[Cell]) -> list[float]:
    """Each command's rough chance of a crash in this very step."""
    return [sum(threats(ground, spot, vacuums, way).values(), 0.0) for way in range(ground.width)]


def safest_instead(command: int, danger: Sequence[float]) -> int:
    """A command if none is less dangerous, and else the least dangerous, by choice a wait."""
    return min([command, *reversed(range(len(danger)))], key=danger.__getitem__)


def nearest_positions(ground: Ground, vacuums: Sequence[Cell]) -> list[int]:
    """For each vacuum, the position that is nearest to the cell that it is in."""
    return [
        int(np.abs(mover.cells - np.array(cell, dtype=float)).sum(axis=1).argmin())
        for mover, cell in zip(ground.movers, vacuums, strict=True)
    ]

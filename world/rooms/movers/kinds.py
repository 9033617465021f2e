"""Which movers a room has."""

from pathlib import Path

from world.errors import InputError
from world.rooms.habits import parse_habit
from world.rooms.movers.interface import Movers
from world.rooms.movers.vacuums import Vacuums
from world.rooms.room import Room


def movers_of(room: Room, tracks: Path | str | None = None, habit: str | None = None) -> Movers:
    """What moves round the wheelchair in a room.

    Parameters
    ----------
    tracks : among people, another file of them than the room names
    habit : among vacuums, a way of theirs that their file does not mention, such as "drawn:0.3"

    Examples
    --------
    >>> passing = movers_of(load_room("ward")).begin(np.random.default_rng(0))
    >>> len(passing.vacuums), len(passing.people)
    (1, 0)
    """
    if habit is not None and not room.vacuum:
        raise InputError(f"{room.name} has no vacuums to have a habit. Leave out --vacuums.")
    if room.people or tracks is not None:
        from world.rooms.movers.crowds import crowd_of  # it loads much of SciPy

        return crowd_of(room, tracks)
    return Vacuums(room, None if habit is None else parse_habit(habit))

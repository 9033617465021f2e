"""How to drive in a room, in sentences and in pictures."""

from driving.drive import Drive
from driving.view import Chip, Instructions
from driving.viewing.bodies import chair_picture, is_to_scale
from world.language.words import Words
from world.rooms.room import HAZARD, Room


def instructions(
    words: Words,
    room: Room,
    switches: int = 0,
    *,
    helped: bool = False,
    goals: bool = False,
    goes_on: bool = False,
    asks: bool = False,
) -> Instructions:
    """The sentences that hold in this room, for someone with so many switches, and its things.

    There is one more if they are `helped`, if each round has one of several `goals`, if the chair
    `goes_on` or waits by itself, and if it `asks` the way.
    """
    has_zones, steering = any(v.zone for v in room.vacuum), ("keys", "one_switch", "two_switches")
    if room.chair:
        holds = {
            "goal_powered": True,
            "goals": goals,
            f"{steering[switches]}_powered": True,
            "drag": not switches,
            "rails": True,
            "vacuums_powered": bool(room.vacuum),
            "contacts": room.movers.word == "people",
            "helped_powered": helped,
            "asks_powered": asks,
        }
    else:
        holds = {
            "goal_moving" if goes_on else "goal": True,
            "goals": goals,
            steering[switches]: True,
            "wait": room.wait and not switches,
            "vacuums": bool(room.vacuum),
            "zones": has_zones,
            "contacts": room.movers.word == "people",
            "slip": room.slip > 0,
            "helped": helped,
            "goes_on": goes_on,
            "asks": asks,
        }
    present = {
        (chair_picture(room) if is_to_scale(room) else "wheelchair", "you"): True,
        ("exit", "exit"): True,
        ("vacuum", "vacuum"): bool(room.vacuum),
        ("zone", "zone"): has_zones,
        ("person", "person"): room.movers.word == "people",
        ("hazard", "hazard"): any(HAZARD in row for row in room.map),
    }
    stop = words("how.stop_switch" if switches else "how.stop_key")
    return Instructions(
        words("how.title"),
        words("how.begin"),
        [words(f"how.{key}", stop=stop) for key, true in holds.items() if true],
        [Chip(sprite, words(f"how.{key}")) for (sprite, key), there in present.items() if there],
    )


def instructions_for(words: Words, drive: Drive, switches: int) -> Instructions:
    """For a drive that is about to begin."""
    header, leads = drive.header, drive.next_key is not None and drive.held_key is None
    asks = leads or bool(drive.display.asking)
    more = {"goals": bool(drive.goal), "goes_on": header.auto_wait or asks, "asks": asks}
    return instructions(words, drive.room, switches, helped=header.assisted, **more)

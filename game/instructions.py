"""How to drive in a room, in sentences and in pictures."""

from pygame import FRect

from driving.drive import Drive
from game import theme
from game.canvas import Canvas
from world.language.words import Words
from world.rooms.room import HAZARD, Room

LEGEND = 76  # the height that the pictures take, with their margin


def rules_of_driving(
    words: Words,
    room: Room,
    switches: int = 0,
    *,
    helped: bool = False,
    goals: bool = False,
    goes_on: bool = False,
) -> list[str]:
    """The sentences that hold in this room, for someone with so many switches.

    There is one more if they are `helped`, if each round has one of several `goals`, and if the
    chair `goes_on` or waits by itself.
    """
    holds = {
        "goal_moving" if goes_on else "goal": True,
        "goals": goals,
        ("keys", "one_switch", "two_switches")[switches]: True,
        "wait": room.wait and not switches,
        "vacuums": bool(room.vacuum),
        "zones": any(vacuum.zone for vacuum in room.vacuum),
        "people": room.people is not None,
        "slip": room.slip > 0,
        "helped": helped,
        "goes_on": goes_on,
    }
    stop = words("how.stop_switch" if switches else "how.stop_key")
    return [words(f"how.{key}", stop=stop) for key, true in holds.items() if true]


def draw_legend(canvas: Canvas, area: FRect, room: Room) -> None:
    """The room's things in a row, each as high as the area, with what it means."""
    present = {
        ("wheelchair", "you"): True,
        ("exit", "exit"): True,
        ("vacuum", "vacuum"): bool(room.vacuum),
        ("zone", "zone"): any(vacuum.zone for vacuum in room.vacuum),
        ("person", "person"): room.people is not None,
        ("hazard", "hazard"): any(HAZARD in row for row in room.map),
    }
    things = [thing for thing, there in present.items() if there]
    pitch, side = min(210, area.width / len(things)), area.height
    for index, (sprite, key) in enumerate(things):
        tile = FRect(area.left + index * pitch, area.top, side, side)
        canvas.panel(tile, theme.FLOOR[0], side / 5)
        canvas.sprite(sprite, tile.center, side - 8)
        beside = FRect(tile.right + 8, tile.top, pitch - side - 12, side)
        canvas.paragraph(canvas.words(f"how.{key}"), beside, 15, theme.MUTED, middle=True)


def draw_below(canvas: Canvas, stage: FRect, drive: Drive, switches: int) -> FRect:
    """Draw the instructions in the lower part of the stage, and return the rest, for the room."""
    words, room, header = canvas.words, drive.room, drive.header
    goes_on = header.auto_wait or drive.next_key is not None or bool(drive.display.asking)
    rules = rules_of_driving(
        words, room, switches, helped=header.assisted, goals=bool(drive.goal), goes_on=goes_on
    )
    text, width = "\n".join(rules), stage.width - 40
    tall = min(len(canvas.wrapped(text, 15, width)) * canvas.pitch(15) + 1, 0.4 * stage.height)
    card = stage.move_to(height=tall + 104, bottom=stage.bottom)
    canvas.panel(card)
    taken = canvas.text(words("how.title"), (card.x + 20, card.y + 24), 18, bold=True, width=260)
    at = card.right - 20, card.top + 25
    canvas.text(
        words("how.begin"), at, 15, theme.FOCUS, anchor="midright", width=width - taken - 16
    )
    canvas.paragraph(text, FRect(card.left + 20, card.top + 42, width, tall), 15)
    draw_legend(canvas, FRect(card.left + 20, card.bottom - 54, width, 42), room)
    return stage.move_to(height=stage.height - card.height - 8)

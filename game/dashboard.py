"""What stands around the room, in play and in replays: titles, counts, and what the help does."""

from collections.abc import Mapping

from pygame import FRect

from driving.errand import EXIT
from driving.reasons import carried_out
from driving.recording import Step
from game import story, theme
from game.canvas import Canvas
from game.scene import Scene
from game.theme import Colour
from world.language.words import Words
from world.rooms.room import Room

CAPTION, METER = 64, 70  # the heights that they take


def split(canvas: Canvas) -> tuple[FRect, FRect]:
    """The stage for the room, and the inside of the side panel, which this draws."""
    whole = canvas.whole
    panel = FRect(whole.right - 280, whole.top + 16, 264, whole.height - 32)
    canvas.panel(panel)
    stage = FRect(whole.left + 20, whole.top + 60, whole.width - 320, whole.height - 98)
    return stage, panel.inflate(-36, -36)


def draw_title(canvas: Canvas, stage: FRect, title: str, about: str, scene: Scene) -> None:
    """The line above the room, with the goal and the errand at its right end."""
    right = stage.right
    for icon, text, colour in reversed(_demands(canvas.words, scene)):
        width = min(canvas.measure(text, 15, bold=True) + 2, 240 if scene.goal else 180)
        chip = FRect(right - width - 46, stage.top - 44, width + 46, 32)
        canvas.panel(chip, colour, 16)
        canvas.icon(icon, (chip.left + 19, chip.centery), 17)
        canvas.text(text, (chip.left + 34, chip.centery), 15, bold=True, width=width)
        right = chip.left - 8
    free = max(right - stage.left, 60)
    width = canvas.text(title, (stage.left, stage.top - 28), 22, bold=True, width=free * 0.6)
    at = stage.left + width + 16, stage.top - 26
    canvas.text(about, at, 16, theme.MUTED, width=free - width - 24)


def _demands(words: Words, scene: Scene) -> list[tuple[str, str, Colour]]:
    errand, found = scene.errand, []
    if scene.goal:
        place = story.exit_name(words, scene.room, scene.goal, "errand.flagged")
        found.append(("flag", words("errand.goal", place=place), theme.ACCENT))
    if errand.missed:
        said = words("errand.late" if errand.late else "errand.missed")
        return [*found, ("cross", said, theme.DANGER)]
    if errand.to_do and (errand.to_do[0] != EXIT or errand.steps_left is None):
        place = story.place_name(words, errand.to_do[0])
        found.append(("flag", words("errand.next", place=place), theme.ACCENT))
    if errand.avoid:
        places = ", ".join(map(words.name, errand.avoid))
        found.append(("cross", words("errand.avoid", place=places), theme.DANGER))
    if errand.steps_left is not None:
        found.append(("clock", words("errand.steps_left", count=errand.steps_left), theme.RAISED))
    return found


def draw_footer(canvas: Canvas, stage: FRect, room: Room, text: str, measured: bool) -> None:
    """A hint, and beside it what the dashed line means, or that the safety is only `measured`."""
    line, taken = stage.bottom + 20, 0.0
    if measured or any(vacuum.zone for vacuum in room.vacuum):
        said, at = canvas.words("drive.measured" if measured else "drive.zone"), (stage.right, line)
        taken = canvas.text(said, at, 13, theme.MUTED, anchor="midright", width=stage.w * 0.38) + 36
        swatch = FRect(0, 0, 20, 20).move_to(center=(stage.right - taken + 20, line))
        canvas.panel(swatch, theme.FLOOR[0], 4)
        canvas.sprite("person" if measured else "zone", swatch.center, 20)
    canvas.text(text, (stage.left, line), 13, theme.MUTED, width=stage.width - taken)


def draw_counters(canvas: Canvas, area: FRect, episode: str, step: str) -> None:
    width = area.width / 2 - 6
    for left, title, value in ((area.left, "round", episode), (area.centerx + 6, "step", step)):
        said = canvas.words(f"drive.{title}")
        canvas.text(said, (left, area.top + 8), 13, theme.MUTED, width=width)
        canvas.text(value, (left, area.top + 34), 22, bold=True, width=width)


def draw_meter(
    canvas: Canvas,
    area: FRect,
    title: str,
    share: float,
    meaning: str,
    colour: Colour = theme.GOOD,
) -> None:
    canvas.title(title, (area.left, area.top + 10), 14, area.width)
    canvas.bar(FRect(area.left, area.top + 25, area.width, 12), share, colour)
    canvas.title(meaning, (area.left, area.top + 52), 13, area.width, theme.MUTED)


def draw_trust(canvas: Canvas, area: FRect, trust: float, overridden: bool) -> None:
    """Where a key was just replaced, not all are kept, however near to 1 the trust is."""
    kept = min(int(100 * trust + 1e-6), 100 - overridden)
    meaning = canvas.words("help.trust_there" if overridden else "help.trust_here", kept=kept)
    draw_meter(canvas, area, canvas.words("help.trust"), kept / 100, meaning)


def draw_belief(canvas: Canvas, area: FRect, room: Room, goals: Mapping[str, float]) -> None:
    """Where the assistant thinks that the person is going, and how sure it is."""
    words, share, meaning = canvas.words, 0.0, canvas.words("going.unsure")
    if best := story.likeliest(room, goals):
        share, place = goals[best], story.exit_name(words, room, best, "going.ringed")
        meaning = words("going.sure", place=place, sure=words.percent(min(share, 0.99)))
    draw_meter(canvas, area, words("going.belief"), share, meaning, theme.BELIEF)


def draw_moves(canvas: Canvas, area: FRect, room: Room, step: Step | None, helped: bool) -> None:
    """The last key, and beside it, if the driver may be `helped`, what the chair did."""
    box = FRect(area.left, area.top + 6, area.width / 2 - 4, 74)
    first = "unpressed" if step and step.automatic else "pressed"
    for title in (first, "done")[: 1 + helped]:
        changed = title == "done" and step is not None and step.overridden
        canvas.panel(box, theme.HELP_ON_FLOOR if changed else theme.BACKGROUND, 10)
        said, ink = canvas.words(f"help.{title}"), theme.TEXT if changed else theme.MUTED
        canvas.text(said, (box.centerx, box.top + 17), 13, ink, anchor="center", width=box.w - 8)
        if step:
            action = carried_out(room, step) if title == "done" else step.key
            canvas.icon(action.word, (box.centerx, box.top + 48), 30)
        box.right = area.right


def draw_caption(
    canvas: Canvas, stage: FRect, past: str, overridden: bool, coming: str = "", asks: bool = False
) -> None:
    """Along the bottom of the stage: what became of the last key, and what is `coming`."""
    strip = stage.move_to(h=CAPTION - 8, bottom=stage.bottom)
    canvas.panel(
        strip, theme.ACCENT if asks else theme.HELP_ON_FLOOR if overridden else theme.PANEL, 10
    )
    ink = theme.TEXT if overridden or asks else theme.MUTED
    icon = "ask" if asks else "shield" if overridden else "onward" if coming else "dot"
    canvas.icon(icon, (strip.left + 24, strip.centery), 22, ink)
    lines = [(past, 17, ink), (coming, 15, theme.MUTED)]
    if asks:
        lines = [(coming, 17, ink), (past * overridden, 15, theme.MUTED)]
    lines = [line for line in lines if line[0]]
    for number, (text, size, colour) in enumerate(lines):
        at = strip.left + 48, strip.centery + 25 * (number - (len(lines) - 1) / 2)
        on_colour = theme.PALE if colour == theme.MUTED and ink == theme.TEXT else colour
        canvas.title(text, at, size, strip.width - 60, on_colour)

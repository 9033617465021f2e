"""A screen's buttons and their highlight, which arrows, the mouse and switches all move."""

from collections.abc import Callable
from dataclasses import dataclass

from pygame import FRect

from driving.highlight import Highlight
from game import theme
from game.canvas import Canvas, Point
from game.theme import Colour
from world.language.scripts import reads_backward


@dataclass(frozen=True)
class Button:
    """With an icon and no label, it shows the icon above its detail."""

    area: FRect
    label: str
    press: Callable[[], object] | None  # None while it cannot be used
    icon: str | None = None
    detail: str = ""  # a second line
    primary: bool = False
    row: int | None = None  # switches choose among rows first, and then within one
    wraps: bool = False  # the label may take several lines
    face: Colour | None = None  # in place of the usual colour

    @property
    def enabled(self) -> bool:
        return self.press is not None

    def draw(self, canvas: Canvas, highlighted: bool) -> None:
        area = self.area
        if highlighted:
            canvas.panel(area.inflate(12, 12), theme.FOCUS, 15)
            canvas.panel(area.inflate(5, 5), theme.BACKGROUND, 12)
        usual = theme.ACCENT if self.primary else theme.RAISED
        canvas.panel(area, usual if self.press else theme.UNUSABLE, 10)
        if self.face and self.press:
            canvas.panel(area.inflate(-8, -8) if self.primary else area, self.face, 10)
        ink = theme.TEXT if self.press else theme.DISABLED
        if self.wraps and self.icon:
            way = -1 if reads_backward(self.label) else 1
            canvas.icon(self.icon, (area.centerx - way * (area.w / 2 - 25), area.centery), 22, ink)
            beside = area.inflate(-62, 0).move(way * 17, 0)
            canvas.paragraph(self.label, beside, 18, ink, middle=True)
        elif not self.icon:
            canvas.text(
                self.label, area.center, 17, ink, bold=True, anchor="center", width=area.w - 8
            )
        elif not self.label and self.detail:
            canvas.icon(self.icon, (area.centerx, area.centery - 10), 24, ink)
            faint = ink if self.face or self.primary or not self.press else theme.MUTED
            at, bold = (area.centerx, area.centery + 14), self.face is not None
            canvas.text(self.detail, at, 13, faint, bold=bold, anchor="center", width=area.w - 8)
        elif not self.label:
            canvas.icon(self.icon, area.center, min(28, area.height * 0.6), ink)
        else:
            left, width, lift = area.left + 54, area.width - 62, 11 if self.detail else 0
            canvas.icon(self.icon, (area.left + 28, area.centery), 24, ink)
            canvas.text(self.label, (left, area.centery - lift), 17, ink, bold=True, width=width)
            faint = ink if self.primary or not self.press else theme.MUTED
            canvas.text(self.detail, (left, area.centery + 12), 13, faint, width=width)


class Buttons(Highlight[Button]):
    """Those of a screen, which have places on it."""

    def at(self, point: Point) -> int | None:
        return next((i for i, b in enumerate(self.all) if b.area.collidepoint(point)), None)

    def press(self) -> None:
        if self.focused and self.focused.press:
            self.focused.press()

    def move(self, dx: int, dy: int) -> None:
        """To the nearest button in a direction, with y growing downward."""
        if not (here := self.focused):
            self.rests = False
            return
        options = []
        for index, button in enumerate(self.all):
            x = min(max(here.area.centerx, button.area.left), button.area.right) - here.area.centerx
            y = min(max(here.area.centery, button.area.top), button.area.bottom) - here.area.centery
            along = dx * x + dy * y - (here.area.width if dx else here.area.height) / 2
            if along > 0 and button.press:
                options.append((along + 3 * abs(dy * x + dx * y), index))
        self.focus = min(options, default=(0, self.focus))[1]

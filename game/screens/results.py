"""How a sitting went."""

import math
from statistics import fmean

from pygame import FRect

from game import theme
from game.buttons import Button
from game.canvas import Canvas
from game.screen import Screen
from world.recording import Recording

_SHOWN = 40  # episodes


class Results(Screen[None]):
    """For a recording with a finished episode. It closes by itself after `seconds`."""

    def __init__(self, recording: Recording, remark: str = "", seconds: float = math.inf):
        super().__init__()
        self._recording, self._remark, self._seconds = recording, remark, seconds
        self._closing: float | None = None

    def shown(self, now: float) -> float:
        self._closing = self._closing or now + self._seconds
        if now >= self._closing:
            self.finish()
        return self._closing

    def draw(self, canvas: Canvas, now: float) -> list[Button]:
        episodes, terms = self._recording.finished, self._recording.header.protocol
        saved = "Every step is saved." if self._recording.path else "This was practice."
        canvas.heading("Your results", f"{self._recording.room.name}. {saved}")
        arrived = sum(episode.outcome == "target" for episode in episodes)
        figures = {
            "times you arrived": f"{arrived} of {len(episodes)}",
            "steps an episode": f"{fmean(len(episode.steps) for episode in episodes):.1f}",
        }
        if terms:
            figures["overrides an episode"] = f"{fmean(e.overrides for e in episodes):.1f}"
        width = 948 / len(figures) - 20
        for index, (name, figure) in enumerate(figures.items()):
            card = FRect(48 + index * (width + 20), 130, width, 140)
            canvas.panel(card)
            canvas.text(figure, (card.centerx, card.top + 56), 42, bold=True, anchor="center")
            canvas.text(name, (card.centerx, card.top + 106), 16, theme.MUTED, anchor="center")
        for index, episode in enumerate(episodes[-_SHOWN:]):
            chip = FRect(48 + index % 20 * 46.7, 296 + index // 20 * 46, 40, 40)
            good = episode.outcome == "target"
            canvas.panel(chip, radius=10)
            canvas.icon(
                "check" if good else "cross", chip.center, 22, theme.GOOD if good else theme.BAD
            )
        promise = ""
        if terms and terms.success is not None:
            promise = (
                f"Driving as you did when it learned, you arrive {terms.success:.0%} of the time. "
            )
        canvas.paragraph(promise + self._remark, FRect(48, 404, 928, 100), 17, theme.MUTED)
        return [Button(FRect(48, 522, 240, 50), "Continue", self.finish, primary=True)]

"""How a sitting went."""

import math
from functools import partial
from statistics import fmean

from pygame import FRect

from driving.recording import Recording
from driving.sitting import Tally
from driving.viewing import story
from driving.viewing.bodies import is_to_scale
from game import theme
from game.board import overview
from game.buttons import Button
from game.canvas import Canvas
from game.screen import Screen

_SHOWN = 40  # episodes whose paths are drawn


class Results(Screen[None]):
    """For a recording with a finished episode. It closes by itself after `seconds`."""

    def __init__(self, recording: Recording, drifted: bool = False, seconds: float = math.inf):
        super().__init__()
        self._recording, self._drifted, self.seconds = recording, drifted, seconds

    def draw(self, canvas: Canvas, now: float) -> list[Button]:
        words, episodes, header = canvas.words, self._recording.finished, self._recording.header
        saved = words("results.saved" if self._recording.path else "results.practice")
        canvas.heading(words("results.title"), f"{words.name(header.room.name)}  ·  {saved}")
        arrived = Tally.of([self._recording]).arrived
        figures = {
            "arrived": words("drive.out_of", number=arrived, total=len(episodes)),
            "steps": words.number(round(fmean(len(episode.steps) for episode in episodes), 1)),
        }
        if is_to_scale(header.room):
            figures["contacts"] = words.number(round(fmean(e.contacts for e in episodes), 1))
        if header.assisted:
            figures["overrides"] = words.number(round(fmean(e.overrides for e in episodes), 1))
        if any(episode.presses < len(episode.steps) for episode in episodes):
            figures["presses"] = words.number(round(fmean(e.presses for e in episodes), 1))
        height = 312 / len(figures)
        for index, (name, figure) in enumerate(figures.items()):
            card = FRect(48, 122 + index * height, 340, height - 12)
            canvas.panel(card)
            middle = partial(canvas.text, anchor="center", width=card.width - 20)
            middle(
                figure, (card.centerx, card.centery - 12), 34 if len(figures) < 4 else 26, bold=True
            )
            middle(
                words(f"results.{name}"),
                (card.centerx, card.centery + min(24, height / 4)),
                15,
                theme.MUTED,
            )
        board = overview(canvas, FRect(412, 122, 564, 300), header.room)
        for episode in episodes[-_SHOWN:]:
            board.trail([episode.steps[0].state.cell, *(step.after.cell for step in episode.steps)])
        for episode in episodes[-_SHOWN:]:
            if episode.outcome == "crash":
                board.star(episode.steps[-1].after.cell, 0.7)
        promised = header.description.promise if header.description else None
        canvas.paragraph(
            story.promise(words, promised, self._drifted), FRect(48, 444, 928, 66), 17, theme.MUTED
        )
        return [
            Button(FRect(48, 522, 240, 50), words("common.continue"), self.finish, primary=True)
        ]

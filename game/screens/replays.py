"""Choosing one of a participant's recordings."""

import math
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from functools import partial

from pygame import FRect

from driving.recording import Recording
from driving.sitting import Tally
from driving.viewing.story import help_name
from game import theme
from game.buttons import Button
from game.canvas import Canvas
from game.screen import Screen

_PER_PAGE = 10


class Replays(Screen[Recording]):
    """Pages of recordings, the newest first. The result is the one chosen."""

    def __init__(self, recordings: Sequence[Recording]):
        super().__init__()
        self._recordings = sorted(recordings, key=lambda r: r.header.started, reverse=True)
        self._page = 0

    def draw(self, canvas: Canvas, now: float) -> list[Button]:
        words = canvas.words
        canvas.heading(
            words("home.replays"), words(f"replay.{'newest' if self._recordings else 'none'}")
        )
        pages, buttons = max(1, math.ceil(len(self._recordings) / _PER_PAGE)), []
        for index, recording in enumerate(self._recordings[self._page * _PER_PAGE :][:_PER_PAGE]):
            header = recording.header
            area = FRect(48 + index // 5 * 474, 122 + index % 5 * 78, 454, 63)
            arrived, total = Tally.of([recording]).arrived, len(recording.finished)
            detail = words(
                "replay.arrived" if total else "replay.none_ended", number=arrived, total=total
            )
            with suppress(ValueError, OverflowError):
                started = datetime.fromisoformat(header.started).astimezone()
                detail += f"  ·  {started:%Y-%m-%d %H:%M}"
            label = f"{words.name(header.room.name)}  ·  {help_name(words, header)}"
            icon = "shield" if header.assisted else "record"
            buttons.append(Button(area, label, partial(self.finish, recording), icon, detail))
        if pages > 1:
            place = words("common.page", page=self._page + 1, pages=pages)
            canvas.text(place, (512, 554), 15, theme.MUTED, anchor="center")
            turn = partial(setattr, self, "_page", (self._page + 1) % pages)
            buttons.append(Button(FRect(756, 532, 220, 44), words("replay.older"), turn, "next"))
        return [
            *buttons,
            Button(FRect(48, 532, 150, 44), words("common.back"), self.finish, "back"),
        ]

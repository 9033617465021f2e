"""How a sitting went."""

import math
from functools import partial
from statistics import fmean

from pygame import FRect

from driving.recording import Episode, Recording
from driving.sitting import Tally
from driving.viewing import story
from game import theme
from game.board import overview
from game.buttons import Button
from game.canvas import Canvas
from game.scenery import cell_of
from game.screen import Screen
from world.chairs.kinds import chair_of
from world.language.words import Words

_SHOWN = 40  # episodes whose paths are drawn
_TRAIL_SECONDS = 0.4  # between the points of a powered chair's path


class Results(Screen[None]):
    """For a recording with a finished episode. It closes by itself after `seconds`."""

    def __init__(self, recording: Recording, drifted: bool = False, seconds: float = math.inf):
        super().__init__()
        self._recording, self._drifted, self.seconds = recording, drifted, seconds

    def draw(self, canvas: Canvas, now: float) -> list[Button]:
        words, episodes, header = canvas.words, self._recording.finished, self._recording.header
        saved = words("results.saved" if self._recording.path else "results.practice")
        canvas.heading(words("results.title"), f"{words.name(header.room.name)}  ·  {saved}")
        figures = _figures(words, self._recording)
        height = 312 / len(figures)
        size = 34 if len(figures) < 4 else 26 if len(figures) < 6 else 20
        for index, (name, figure) in enumerate(figures.items()):
            card = FRect(48, 122 + index * height, 340, height - min(12, height / 9))
            canvas.panel(card)
            middle = partial(canvas.text, anchor="center", width=card.width - 20)
            x, y = card.center
            middle(figure, (x, y - min(12, height / 6)), size, bold=True)
            middle(words(f"results.{name}"), (x, y + min(24, height / 4.4)), 15, theme.MUTED)

        board = overview(canvas, FRect(412, 122, 564, 300), header.room)
        chair = chair_of(header.room)
        ways = [(e, chair.poses(e.columns).tolist()) for e in episodes[-_SHOWN:]]
        every = round(_TRAIL_SECONDS / chair.step_seconds) if header.room.chair else 1
        for _, way in ways:
            board.trail([cell_of(header.room, at) for at in (*way[: -1 : max(1, every)], way[-1])])
        for episode, way in ways:
            if episode.outcome == "crash":
                board.star(cell_of(header.room, way[-1]), 0.7)
        promised = header.description.promise if header.description else None
        said = story.promise(words, header.room, promised, self._drifted)
        canvas.paragraph(said, FRect(48, 444, 928, 66), 17, theme.MUTED)
        return [
            Button(FRect(48, 522, 240, 50), words("common.continue"), self.finish, primary=True)
        ]


def _figures(words: Words, recording: Recording) -> dict[str, str]:
    """By the keys of their words. All but the first are means of a round."""
    episodes, room, assisted = recording.finished, recording.room, recording.header.assisted
    counts: dict[str, tuple[object, list[float]]] = {  # whether each is shown, and its values
        "steps": (not room.chair, [len(e.steps) for e in episodes]),
        "seconds": (room.chair, [e.steps[-1].time for e in episodes]),
        "contacts": (story.has_contacts(room), [e.contacts for e in episodes]),
        "bumps": (room.chair, [e.columns.counts("bumped").sum() for e in episodes]),
        "overrides": (assisted and not room.chair, [e.overrides for e in episodes]),
        "changed": (assisted and room.chair, [_seconds_changed(e) for e in episodes]),
        "presses": (
            not room.chair and any(e.presses < len(e.steps) for e in episodes),
            [e.presses for e in episodes],
        ),
    }
    arrived = words("drive.out_of", number=Tally.of([recording]).arrived, total=len(episodes))
    return {"arrived": arrived} | {
        name: words.number(round(fmean(each), 1)) for name, (shown, each) in counts.items() if shown
    }


def _seconds_changed(episode: Episode) -> float:
    return episode.steps[-1].time * episode.overrides / len(episode.steps)

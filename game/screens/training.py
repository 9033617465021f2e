"""Waiting for the assistant, and what training came to."""

from collections.abc import Callable
from concurrent.futures import Future, wait
from statistics import median
from threading import Thread
from typing import Generic, Protocol, TypeVar

from pygame import FRect

from assistants.trained import Rehearsal, Trained
from driving.sitting import Tally
from driving.viewing.story import arrival_odds, touches
from game import theme
from game.board import overview
from game.buttons import Button
from game.canvas import Canvas
from game.screen import Host, Screen
from game.screens.home import ENOUGH_EPISODES
from world.language.words import Words
from world.rooms.room import Room

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)

_NOTICED_SECONDS = 0.25
_HALF_WAY = 8  # seconds after its last news, the bar has covered half of what was left then


class Pending(Protocol[T_co]):
    """Work that goes on elsewhere, of which `share` is done."""

    share: float

    def poll(self) -> T_co | None:
        """The result once there is one. A failure is raised as a SharewheelError."""


class Training(Screen[T]):
    """A bar that fills until a job is done. The result is the job's, or None if they cancel."""

    def __init__(self, job: Pending[T], title: str, cancel: bool = True):
        super().__init__()
        self._job, self._title, self._cancel = job, title, cancel
        self._share, self._news = 0.0, (-1.0, 0.0)  # what the job last said, and when
        self.buttons.rests = True  # so that an impatient Enter does not cancel

    def shown(self, now: float) -> float:
        if (result := self._job.poll()) is not None:
            self.finish(result)
        return now + 0.1

    def draw(self, canvas: Canvas, now: float) -> list[Button]:
        if self._job.share != self._news[0]:
            self._news = self._job.share, now
        said, waited = self._news[0], now - self._news[1]
        self._share = max(self._share, said + (1 - said) * waited / (waited + _HALF_WAY))
        canvas.panel(FRect(172, 130, 680, 340), radius=20)
        canvas.title(self._title, (212, 178), 28, 600)
        canvas.title(canvas.words("training.patience"), (212, 214), 16, 600, theme.MUTED)
        canvas.bar(FRect(212, 320, 600, 14), self._share)
        rider = 238 + 548 * self._share, 286
        canvas.panel(FRect(0, 0, 52, 52).move_to(center=rider), theme.FLOOR[0], 12)
        canvas.sprite("wheelchair", rider, 44)
        cancel = Button(FRect(212, 388, 180, 50), canvas.words("common.cancel"), self.finish)
        return [cancel] * self._cancel


class _InThread(Generic[T]):
    """Work that has to be done in this process. Only closing the window ends it early."""

    share = 0.0

    def __init__(self, work: Callable[[], T]):
        self.result = Future[T]()
        Thread(target=self._do, args=(work,), daemon=True).start()

    def _do(self, work: Callable[[], T]) -> None:
        try:
            self.result.set_result(work())
        except BaseException as error:
            self.result.set_exception(error)

    def poll(self) -> bool | None:
        return self.result.done() or None


def meanwhile(window: Host, work: Callable[[], T]) -> T:
    """Do some work, such as compiling, behind a bar if it takes long enough to notice."""
    job = _InThread(work)
    while not wait([job.result], _NOTICED_SECONDS).done:
        window.show(Training(job, window.words("training.chair"), cancel=False))
    return job.result.result()


class WhatChanged(Screen[None]):
    """How a copy of the person fared, alone and with each help, and what training changed.

    `episodes` is the number of the person's own that the copy was learned from.
    """

    def __init__(self, room: Room, trained: Trained, episodes: int = ENOUGH_EPISODES):
        super().__init__()
        self._room, self._trained, self._episodes = room, trained, episodes

    def draw(self, canvas: Canvas, now: float) -> list[Button]:
        words, trained = canvas.words, self._trained
        blended = trained.blend.rehearsal if trained.blend else trained.blended
        named = {"alone": trained.alone, "helped": trained.guarded, "blended": blended}
        shown = {title: rehearsal for title, rehearsal in named.items() if rehearsal}
        count, pitch = shown["alone"].episodes, (928 + 16) / len(shown)
        canvas.heading(
            words("training.ready"),
            words("training.about_powered" if self._room.chair else "training.about", count=count),
        )
        for index, (title, rehearsal) in enumerate(shown.items()):
            card = FRect(48 + index * pitch, 116, pitch - 16, 262)
            self._draw_card(canvas, card, words(f"training.{title}"), rehearsal)
        said = changes(words, self._room, trained)
        if trained.fits and self._episodes < ENOUGH_EPISODES:
            said.append(words("training.rough", count=self._episodes))
        canvas.paragraph("\n".join(said), FRect(48, 386, 928, 136), 17, middle=True)
        return [
            Button(FRect(48, 528, 240, 48), words("common.continue"), self.finish, primary=True)
        ]

    def _draw_card(self, canvas: Canvas, card: FRect, title: str, rehearsal: Rehearsal) -> None:
        canvas.panel(card)
        canvas.text(title, (card.x + 16, card.y + 24), 17, bold=True, width=card.width - 140)
        crashes = canvas.words("training.crashes", count=len(rehearsal.crashes))
        at = card.right - 16, card.top + 25
        canvas.text(crashes, at, 15, theme.MUTED, anchor="midright", width=104)
        board = overview(canvas, card.move(0, 18).inflate(-20, -62), self._room)
        for cell in set(rehearsal.bumps):
            board.star(cell, 0.4)
        for cell in set(rehearsal.crashes):
            board.star(cell, min(1.1, 0.45 + 0.15 * rehearsal.crashes.count(cell) ** 0.5))


def changes(words: Words, room: Room, trained: Trained) -> list[str]:
    """What training changed, or that nothing did, for each kind of help."""

    def often(rehearsal: Rehearsal) -> str:
        return words.number(round(rehearsal.overrides, 1))

    if room.chair:
        named = {"alone": trained.alone, "helped": trained.guarded, "blended": trained.blended}
        return [_powered_line(words, room, name, run) for name, run in named.items() if run]
    said = [] if trained.fits else [words("training.misfit")]
    if trained.goal and trained.goal in room.places:
        said.append(words("training.goal", place=words.name(trained.goal)))
    now, before, blend = trained.guarded, trained.before, trained.blend
    if now and before and now.differs_from(before) and often(now) != often(before):
        said.append(words("training.guard_changed", often=often(now), before=often(before)))
    elif now:
        said.append(words(f"training.guard_{'same' if before else 'first'}", often=often(now)))
    if blend is None:
        said.append(words("training.blend_none"))
    elif not blend.helps:
        said.append(words("training.blend_idle"))
    else:
        said.append(
            words(
                "training.blend_new" if blend.is_new else "training.blend_same",
                arrives=arrival_odds(words, blend.arrives),
                alone=arrival_odds(words, blend.arrives_alone),
                often=often(blend.rehearsal),
            )
        )
    return said


def _powered_line(words: Words, room: Room, name: str, rehearsal: Rehearsal) -> str:
    """Such as "With help: 40 arrived, in about 12 seconds. In all: 0 bumps."."""
    tally = Tally(contacts=rehearsal.contacts, bumps=len(rehearsal.bumps))
    counts = f"{words('going.comma')} ".join(chip.text for chip in touches(words, room, tally))
    times = rehearsal.arrivals
    return words(
        "training.powered" if times else "training.powered_none",
        help=words(f"training.{name}"),
        number=len(times),
        seconds=round(median(times or [0])),
        counts=counts,
    )

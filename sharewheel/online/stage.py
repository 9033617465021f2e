"""Staging a study in a browser."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from time import monotonic
from typing import Any

from pydantic import ValidationError

from driving.drive import Drive
from driving.session import Session
from driving.settings import Settings, SettingsStore
from driving.sitting import Sitting
from driving.viewing.instructions import instructions
from sharewheel.online.limits import MOST_BYTES
from sharewheel.online.pages import DRIVING, Form, Page
from sharewheel.online.pictures import Pictures
from sharewheel.online.screen import Screen
from sharewheel.online.trainers import Trainers
from sharewheel.online.visit import Visit
from sharewheel.study.questions import PlanQuestion
from sharewheel.study.roll import bytes_in
from sharewheel.study.stage import Briefing, ParticipantLeft, Training
from world.errors import StorageError
from world.language.typed import LONGEST_TEXT, typed_number
from world.language.words import Words

_POLL_SECONDS = 0.25
_TICKED = ("large_text", "high_contrast", "mute", "reduced_motion")
_TYPED = ("switches", "scan_seconds", "step_seconds")


class WebStage:
    """The `Stage` for a visit: each call shows a page, and waits for its form."""

    def __init__(
        self,
        visit: Visit,
        words: Words,
        pictures: Pictures,
        trainers: Trainers,
        settings: SettingsStore,
    ):
        self._visit, self._words, self._pictures, self._settings = visit, words, pictures, settings
        self._trainers = trainers

    def consent(self, title: str, text: str) -> bool:
        """A newcomer has consented already. This is for a text that the plan has gained since."""
        return "agree" in self._form_of(Page("consent", title, text, {"asks": True}))

    def admit(self, home: Path) -> None:
        self._settings.belong_to(home)
        self._visit.settings = self._settings.settings

    def tell(self, title: str, text: str) -> None:
        self._visit.moves_to(title)
        self._form_of(Page("tell", title, text))

    def instruct(self, briefing: Briefing) -> None:
        room, switches = briefing.room, self._visit.settings.switches
        told = instructions(
            self._words,
            room,
            switches,
            goals=briefing.goals,
            goes_on=briefing.goes_on,
            asks=briefing.asks,
        )
        legend = [(self._pictures.sprite(room, chip.icon), chip.text) for chip in told.legend]
        sentences = [
            *told.sentences,
            *[self._words("online.touch")] * bool(room.chair and not switches),
        ]
        self._visit.moves_to(told.title)
        self._form_of(Page("tell", told.title, "\n".join(sentences), {"legend": legend}))

    def ask(self, heading: str, question: PlanQuestion, seed: int) -> int | float | str | None:
        words, form = self._words, self._visit.late
        more = {"question": question, "ends": question.ends(words), "longest": LONGEST_TEXT}
        shown = page = Page("question", heading, question.text, more)
        self._visit.late = {}
        self._visit.moves_to(heading)
        while True:
            if form.get("turn") != page.turn:
                form = self._form_of(shown)
            typed = form.get("answer", "").replace("\r\n", "\n").strip()
            if question.optional and ("skip" in form or not typed):
                return None
            try:
                return _answer(question, typed, words)
            except ValueError as problem:
                shown = replace(page, more=more | {"problem": str(problem), "typed": typed})
                form = {}

    def train(self, work: Training) -> None:
        self._visit.moves_to(title := self._words("study.preparing"))
        page = Page("waiting", title, self._words("online.waiting_text"))
        self._visit.show(page)
        training = self._trainers.submit(work)
        while not training.done():
            self._visit.keep_waiting()
            if isinstance(self._visit.wait(monotonic() + _POLL_SECONDS), Mapping):
                self._visit.show(page)
        training.result()

    def drive(self, drive: Drive, sitting: Sitting) -> None:
        visit = self._visit
        session = Session(drive, sitting, self._words, visit.settings)
        page = Page(DRIVING, sitting.title, drive.room.name, self._pictures.about(drive.room))
        visit.moves_to(f"{sitting.title}: {drive.header.condition} in {drive.room.name}")
        visit.show(page)
        screen = Screen(visit, session)
        while session.result is None:
            if screen.is_to_weigh and drive.path:
                _require_space(drive.path.parent)
            is_lent = screen.is_quick
            news = visit.lend(screen) if is_lent else visit.wait(screen.due)
            if isinstance(news, Mapping):
                if "options" in news:
                    self._change_options(news)
                session.settings = visit.settings
                visit.show(page)
            elif news or not is_lent:
                visit.send(screen.take(news))
            if session.settings is not visit.settings:  # by the keys for the pace
                self._keep({"step_seconds": session.settings.step_seconds})
                session.settings = visit.settings
        if not session.result:
            raise ParticipantLeft

    def _form_of(self, page: Page) -> Form:
        self._visit.show(page)
        while True:
            news = self._visit.wait(math.inf)
            if isinstance(news, Mapping) and "options" in news:
                self._change_options(news)
                self._visit.show(page)
            elif isinstance(news, Mapping):
                return news

    def _change_options(self, form: Form) -> None:
        """The form's own limits keep a browser from sending what is refused here."""
        given = {name: name in form for name in _TICKED} | {n: form[n] for n in _TYPED if n in form}
        try:
            self._keep(Settings.model_validate(given).model_dump(include=set(given)))
        except ValidationError:
            return

    def _keep(self, changes: dict[str, Any]) -> None:
        self._settings.change(changes)
        self._visit.settings = self._settings.settings


def _require_space(home: Path) -> None:
    if bytes_in(home) > MOST_BYTES:
        raise StorageError(f"{home} is over the limit of {MOST_BYTES // 10**6} MB.")


def _answer(question: PlanQuestion, typed: str, words: Words) -> int | float | str:
    """Raises a ValueError that says, in the participant's words, what is wrong."""
    if question.kind == "number":
        return typed_number(words, typed, question.min, question.max, question.whole)
    if question.kind == "text" and len(typed) > LONGEST_TEXT:
        raise ValueError(words("online.too_long", most=LONGEST_TEXT))
    if question.kind == "text" and typed:
        return typed
    answers: dict[str, Sequence[int | str]] = {
        "scale": range(1, question.scale + 1),
        "choice": question.choices,
    }
    for number, answer in enumerate(answers.get(question.kind, ()), 1):
        if typed == str(number):
            return answer
    raise ValueError(words("online.unanswered"))

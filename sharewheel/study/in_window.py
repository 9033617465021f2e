"""Staging a study in the window."""

from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from driving.drive import Drive
from driving.sitting import Sitting
from game.screen import Screen
from game.screens import entry, training
from game.screens import question as asking
from game.screens.driving import drive_in
from game.screens.message import Message
from game.screens.pages import HowToDrive, Page
from game.screens.welcome import SamePerson
from game.window import Window, WindowClosed, open_window
from sharewheel.api.background import BackgroundJob
from sharewheel.study.participation import lookalikes, taking_part
from sharewheel.study.plan import Materials
from sharewheel.study.preparation import prepare
from sharewheel.study.procedure import Procedure
from sharewheel.study.questions import PlanQuestion
from sharewheel.study.stage import Briefing, ParticipantLeft, Training
from world.errors import SharewheelError

T = TypeVar("T")


def run_in_window(
    materials: Materials,
    participant: str,
    folder: Path,
    progress: Callable[[str], AbstractContextManager[Callable[[str], None]]],
    **settings: Any,
) -> dict[str, Any]:
    """Take a person through a study that is kept in `folder`, and return what is done.

    `progress` shows the preparation, before the window opens. `settings` are the window's.
    """
    materials.words.require_fonts(participant, *materials.texts)
    with progress("Preparing") as show:
        study = prepare(materials, folder, show)
    procedure = None
    with (
        open_window(folder, words=materials.words, **settings) as window,
        suppress(ParticipantLeft),
    ):
        stage = WindowStage(window)
        alike = [other for _, other in lookalikes([participant], folder)]
        participant = stage.identify(participant, alike)
        with taking_part(study.materials, participant, "keyboard", folder) as participation:
            procedure = Procedure(study, participation)
            if participation.stored and not participation.enrolment.declined:
                stage.admit(participation.home)
            try:
                procedure.run(stage)
            except SharewheelError:
                with suppress(WindowClosed):  # the reason is for the researcher's terminal
                    stage.end("trouble", "close")
                raise
        stage.end("declined" if participation.enrolment.declined else "thanks", "finish")
    nothing = {"site": None, "consent": None, "order": (), "folder": None, "complete": False}
    return (
        procedure.summary() if procedure else {"participant": participant, **nothing, "blocks": []}
    )


@dataclass(frozen=True)
class WindowStage:
    """The `Stage` for a person: each call shows a screen, and waits for its result."""

    window: Window

    def _show(self, screen: Screen[T]) -> T:
        if (result := self.window.show(screen)) is None:
            raise ParticipantLeft
        return result

    def identify(self, typed: str, others: list[str]) -> str:
        """The id that was `typed`, unless they say that they are one of the `others`."""
        return next((other for other in others if self._show(SamePerson(typed, other))), typed)

    def end(self, page: str, button: str) -> None:
        """Show a last page. Both arguments are keys of words."""
        say = self.window.words
        texts = say(f"study.{page}"), say(f"study.{page}_text")
        self.window.show(Message(*texts, [say(f"common.{button}")]))

    def consent(self, title: str, text: str) -> bool:
        return self._show(asking.Consent(title, text))

    def admit(self, home: Path) -> None:
        self.window.belong_to(home)

    def tell(self, title: str, text: str) -> None:
        self._show(Page(title, text))

    def instruct(self, briefing: Briefing) -> None:
        self._show(
            HowToDrive(
                briefing.room, goals=briefing.goals, goes_on=briefing.goes_on, asks=briefing.asks
            )
        )

    def drive(self, drive: Drive, sitting: Sitting) -> None:
        if not drive_in(self.window, drive, sitting):
            raise ParticipantLeft

    def train(self, work: Training) -> None:
        """The risk map is not shown here, as it would change how the person drives."""
        with BackgroundJob(work) as job:
            self._show(training.Training(job, self.window.words("study.preparing"), cancel=False))

    def ask(self, heading: str, question: PlanQuestion, seed: int) -> int | float | str | None:
        q, say = question, self.window.words
        screen: Screen[Any]
        if q.kind == "scale":
            screen = asking.Scale(heading, q.text, *q.ends(say), q.scale, optional=q.optional)
        elif q.kind == "number":
            screen = entry.Number(heading, q.text, q.min, q.max, q.whole, optional=q.optional)
        elif q.kind == "choice":
            screen = asking.Choice(heading, q.text, q.choices, optional=q.optional)
        else:
            screen = entry.Text(heading, q.text, optional=q.optional)
        if (answer := self._show(screen)) == "":
            return None
        return q.choices[answer] if q.kind == "choice" else answer

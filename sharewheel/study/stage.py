"""What the procedure asks of the place where it happens: a window, or a simulated person."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, Protocol

from driving.drive import Drive
from driving.sitting import Sitting
from sharewheel.api.background import Tell
from sharewheel.study.questions import PlanQuestion
from world.rooms.room import Room

Training = Callable[[Tell], object]  # can be sent to another process


class ParticipantLeft(Exception):
    """The participant has stopped for now."""


class Briefing(NamedTuple):
    """What the page on how to drive has to explain."""

    room: Room
    goals: bool  # each round names an exit
    goes_on: bool  # the chair may drive or wait by itself
    asks: bool = False  # and stop to ask the way


class Stage(Protocol):
    """Each call returns when the participant is done with it, or raises ParticipantLeft."""

    def consent(self, title: str, text: str) -> bool:
        """Whether they agree to take part."""

    def admit(self, home: Path) -> None:
        """From here on, things may be stored in the participant's folder."""

    def tell(self, title: str, text: str) -> None:
        """Show a page."""

    def instruct(self, briefing: Briefing) -> None:
        """Explain how to drive."""

    def drive(self, drive: Drive, sitting: Sitting) -> None:
        """Have them drive the rounds that are left of the sitting."""

    def train(self, work: Training) -> None:
        """Have them wait while their own help is made."""

    def ask(self, heading: str, question: PlanQuestion, seed: int) -> int | float | str | None:
        """Their answer, or None if they skip. `seed` is for one that is made up."""

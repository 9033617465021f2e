"""A chair as its driver has it: when it steps, and how much of its help is shown."""

import math
from abc import ABC, abstractmethod
from typing import Any

from driving.drive import Drive
from driving.errand import Errand
from driving.inputs import Input
from driving.settings import Settings
from driving.sitting import Sitting
from driving.steps import Step
from driving.view import Control, Counter, Meter, Scene, SoundName, Sticks, View
from driving.viewing import story
from driving.viewing.walkers import Headings
from world.language.words import Words


class Cockpit(ABC):
    """Takes a drive's steps, and makes its view. Each chair has its own, and a session holds one.

    Blinding is decided here: nothing of the help reaches a view unless `_shows_help`, but for the
    questions of a chair that drives by itself.
    """

    _next_key: Any  # that the help would go on with by itself
    _belief: dict[str, float] | None

    def __init__(self, drive: Drive, sitting: Sitting, words: Words, settings: Settings):
        self.drive, self.sitting, self.words, self.settings = drive, sitting, words, settings
        self.moved = -math.inf  # when the last step was taken
        self.round_trip: float | None = None
        self._finished, self._tally, self._beat = 0, sitting.earlier, 0
        self._shows_help = (drive.header.assisted or sitting.in_study) and not sitting.blind
        described = drive.header.description
        self._promise = described.promise if described and self._shows_help else None
        self.begin_episode()

    def begin_episode(self) -> None:
        self._headings = Headings()
        self._beat += 1

    @property
    def complete(self) -> bool:
        return self.sitting.done + self._finished == self.sitting.episodes

    @property
    @abstractmethod
    def going(self) -> bool:
        """Whether the chair goes on with no hand on it, and so can be told to stop."""

    @property
    def awaits_help(self) -> bool:
        """Whether a step is to be taken as soon as the help has answered."""
        return False

    @property
    @abstractmethod
    def due(self) -> float:
        """When `go_on` is to be called."""

    @abstractmethod
    def go_on(self, now: float) -> None: ...

    @abstractmethod
    def take(self, given: Input, now: float) -> bool:
        """Act on an input during a round. True if a switch should scan from the start again."""

    @abstractmethod
    def stop(self) -> None:
        """Take no step until the person's next move."""

    def brake(self) -> float:
        """Let go of the controls, and give the seconds that the chair may need to stand."""
        self.stop()
        return 0.0

    @abstractmethod
    def controls(self) -> list[Control]:
        """The buttons of its moves, in the order in which a switch scans them."""

    @abstractmethod
    def hints(self) -> list[str]:
        """Which words on its keys apply now, such as "move" for drive.hint_move."""

    @abstractmethod
    def view(self) -> View: ...

    def sticks(self) -> Sticks | None:
        """That part of the view, on a chair that has a stick."""
        return None

    def _count(self, step: Step) -> None:
        self._tally = self._tally.after(step, self._has_arrived())
        self._finished += step.outcome is not None
        self._beat += 1

    def _has_arrived(self) -> bool:
        return story.is_at_goal(self.drive.room, self.drive.steps[-1], self.drive.goal)

    def _plain_sound(self, step: Step) -> SoundName | None:
        """One that tells nothing of the help."""
        if step.outcome == "target":
            return "arrival" if self._has_arrived() else "override"
        bumped = step.bumped and self.drive.room.chair
        return "crash" if step.outcome else "bump" if step.contacts or bumped else None

    def _believed(self, asks: bool = False) -> str | None:
        """The exit to ring. A study shows it only while the chair leads or `asks`."""
        may_show = self._next_key is not None or asks or not self.sitting.in_study
        if self._shows_help and may_show and not self.drive.outcome:
            return story.likeliest(self.drive.room, self._belief)
        return None

    def _belief_meter(self) -> Meter | None:
        if self._belief and story.has_choice_of_exits(self.drive.room):
            return story.belief(self.words, self.drive.room, self._belief)
        return None

    def _meter(self, of_help: Meter | None) -> Meter | None:
        """A study shows none of the help's, as its blocks would differ."""
        if of_help and self._shows_help and not self.sitting.in_study:
            return of_help
        if not self.sitting.enough:
            return None
        words, (before, enough) = self.words, self.sitting.enough
        have = before + self._finished
        said = words("drive.out_of" if have <= enough else "home.enough", number=have, total=enough)
        return Meter(words("drive.recorded"), have / enough, said)

    def _view(self, scene: Scene, errand: Errand, counter: Counter) -> View:
        """With all that is the same on every chair."""
        drive, sitting, words, room = self.drive, self.sitting, self.words, self.drive.room
        number = sitting.done + self._finished + (drive.outcome is None)
        episode = f"{number}/{sitting.episodes}" if sitting.episodes else str(number)
        return View(
            sitting.title,
            words.name(room.name),
            scene,
            story.demands(words, room, drive.goal, errand),
            counters=[Counter(words("drive.round"), episode), counter],
            tallies=story.tallies(words, room, self._tally),
            note=story.note(words, room, None if sitting.in_study else self._promise),
            banner=story.ending(words, room, drive.steps, drive.goal, sitting.blind),
            beat=self._beat,
        )

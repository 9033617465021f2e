"""The way through the screens for a participant on their own."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Protocol, TypeVar

from assistants.interface import Assistant
from assistants.stored import load_protocol
from assistants.trained import Offer, Offers, Trained
from driving.drive import Course, Drive
from driving.recording import Recording
from driving.sitting import Sitting
from driving.viewing.playback import Playback
from driving.viewing.story import has_contacts
from game.own_files import OwnFiles, namesakes
from game.screens.driving import drive_in
from game.screens.home import ENOUGH_EPISODES, Home, Readiness, Wish
from game.screens.message import Message
from game.screens.options import Options
from game.screens.pages import HowToDrive
from game.screens.replay import Replay
from game.screens.replays import Replays
from game.screens.results import Results
from game.screens.rooms import Rooms
from game.screens.safety import LEVELS, USUAL, Safety
from game.screens.training import Pending, Training, WhatChanged, meanwhile
from game.screens.welcome import SamePerson, Welcome
from game.window import Window
from world.errors import SharewheelError, log
from world.files.storage import file_name
from world.rooms.chair_figures import ChairFigures
from world.rooms.room import Room

T = TypeVar("T")
Work = AbstractContextManager[Pending[T]]


class Services(Protocol):
    """What the start screen needs of learning and synthesis, which the game may not import."""

    def offers(self, room: Room, safeties: Sequence[float]) -> Work[Offers]:
        """Find which of the safeties the room allows."""

    def guard(self, files: OwnFiles, recordings: list[Path], safety: float) -> Work[Trained]:
        """Save a guard, planned for the person in the recordings if there are any."""

    def train(self, files: OwnFiles, recordings: list[Path], safety: float) -> Work[Trained]:
        """Learn the person, and save a guard and, if the room can be blended in, a protocol.

        The powered chair keeps the guard that it has.
        """

    def can_blend(self, room: Room) -> bool:
        """Whether a protocol can be synthesized while someone waits."""

    def blended(self, files: OwnFiles) -> Assistant:
        """What training saved: the protocol, or the powered chair's blend under its guard."""

    def keep_going(self, room: Room, guard: Assistant) -> Assistant:
        """The keep-going assistant, with the guard behind it."""

    def drifted(self, recording: Recording) -> bool:
        """Whether the keys are unlike those that the recording's promise rests on."""


@dataclass(frozen=True)
class Menu:
    """The start screen, and all that it leads to. Recordings go under `folder`."""

    window: Window
    folder: Path
    rooms: Sequence[Room]
    services: Services
    chair: ChairFigures | None = None  # the powered chair to offer, if not the usual one

    def run(self) -> None:
        window = self.window
        while typed := window.show(Welcome()):
            if participant := self._identify(typed):
                window.belong_to(self.folder / file_name(participant))
                while room := window.show(Rooms(self.rooms, self.chair)):
                    if not self._stay(participant, room):
                        break
                window.belong_to(None)

    def _identify(self, typed: str) -> str | None:
        for other in namesakes(self.folder, typed):
            if (same := self.window.show(SamePerson(typed, other))) is not False:
                return other if same else None
        return typed

    def _stay(self, participant: str, room: Room) -> bool:
        """Show the home screen until they leave it. True if that is for another room."""
        files, can_blend = OwnFiles(self.folder, participant, room), self.services.can_blend(room)
        focus = 0
        while True:
            recordings = [one for one in files.recordings() if one.room.chair == room.chair]
            episodes = sum(len(recording.finished) for recording in recordings)
            readiness = Readiness(episodes, can_blend, files.blend_path.exists())
            home = Home(participant, room, readiness)
            home.buttons.focus = focus
            wish, focus = self.window.show(home), home.buttons.focus
            if wish in (None, "room", "person"):
                return wish != "person"
            try:
                self._grant(wish, files, recordings, episodes)
            except SharewheelError as error:
                log.warning("%s", error)
                self.window.show(Message(self.window.words("home.failed"), str(error)))

    def _grant(
        self, wish: Wish, files: OwnFiles, recordings: list[Recording], episodes: int
    ) -> None:
        paths = [recording.path for recording in recordings if recording.path]
        if wish == "options":
            self.window.show(Options())
        elif wish == "replays":
            of_any_chair = files.recordings()
            while chosen := self.window.show(Replays(of_any_chair)):
                self.window.show(Replay(Playback(chosen)))
        elif wish == "train":
            self._train(files, paths, episodes)
        elif wish == "blended":
            blend = meanwhile(self.window, partial(self.services.blended, files))
            self._drive(wish, files, blend, episodes)
        elif wish in ("record", "practise"):
            self._drive(wish, files, None, episodes)
        elif guard := self._choose_guard(files, paths, keeps_going=wish == "going"):
            helper = self.services.keep_going(files.room, guard) if wish == "going" else guard
            self._drive(wish, files, helper, episodes)

    def _wait_for(self, work: Work[T], title: str) -> T | None:
        """None if they cancel."""
        with work as job:
            return self.window.show(Training(job, self.window.words(f"training.{title}")))

    def _offers(self, files: OwnFiles) -> Offers | None:
        if files.room.chair:  # a trial of each would take long, and only the chosen one needs it
            return Offers(levels=tuple(Offer(safety=safety) for safety in LEVELS))
        if kept := files.offers():
            return kept
        if found := self._wait_for(self.services.offers(files.room, tuple(LEVELS)), "looking"):
            files.keep_offers(found)
        return found

    def _choose_guard(
        self, files: OwnFiles, recordings: list[Path], keeps_going: bool
    ) -> Assistant | None:
        guard, room = files.guard(), files.room
        if room.chair and not has_contacts(room):  # walls are proven, so there is nothing to choose
            return guard or self._build_guard(files, [], USUAL)
        if (offers := self._offers(files)) is None:
            return None
        last = _safety_of(guard)
        while safety := self.window.show(Safety(offers, last or _usual(offers), room, keeps_going)):
            if safety == last and not room.movers.is_recorded:  # their tracks may have changed
                return guard
            if built := self._build_guard(files, recordings if files.is_trained else [], safety):
                return built
        return None

    def _build_guard(
        self, files: OwnFiles, recordings: list[Path], safety: float
    ) -> Assistant | None:
        built = self._wait_for(self.services.guard(files, recordings, safety), "preparing")
        if built and not built.confirmed:
            words = self.window.words
            self.window.show(Message(words("training.thin"), words("training.thin_text")))
        return load_protocol(files.guard_path) if built else None

    def _train(self, files: OwnFiles, recordings: list[Path], episodes: int) -> None:
        if files.room.chair and not (files.guard() or self._build_guard(files, [], USUAL)):
            return
        safety = _safety_of(files.guard())
        if safety is None and (offers := self._offers(files)):
            safety = _usual(offers)
        if safety is None:
            return
        if trained := self._wait_for(self.services.train(files, recordings, safety), "title"):
            self.window.show(WhatChanged(files.room, trained, episodes))

    def _drive(self, wish: Wish, files: OwnFiles, helper: Assistant | None, episodes: int) -> None:
        window, room = self.window, files.room
        goes_on = wish == "going" or (wish == "assisted" and window.settings.auto_wait)
        more = {"helped": helper is not None, "goes_on": goes_on, "asks": wish == "going"}
        if not window.show(HowToDrive(room, escapes=True, **more)):
            return
        can_learn = room.chair or room.movers.has_model
        sitting = Sitting(
            window.words(f"drive.title_{wish}"),
            enough=(episodes, ENOUGH_EPISODES) if wish == "record" and can_learn else None,
            open_moves=window.settings.open_moves,
        )
        begin = partial(
            Drive,
            room,
            files.participant,
            "keyboard",
            assistant=helper,
            folder=None if wish == "practise" else self.folder,
            course=Course(auto_wait=goes_on),
        )
        with meanwhile(window, begin) as drive:
            drive_in(window, drive, sitting)
        if (recording := drive.recording()).finished:
            window.show(Results(recording, self.services.drifted(recording)))


def _safety_of(guard: Assistant | None) -> float | None:
    promise = guard.description.promise if guard else None
    return promise.chance if promise else None


def _usual(offers: Offers) -> float:
    """The safety to start with: the nearest to the usual one, and without long waits if any is."""
    return min(offers.levels, key=lambda o: (o.long_wait is not None, abs(o.safety - USUAL))).safety

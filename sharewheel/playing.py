"""Opening the game: the start screen, one sitting, or a replay."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from assistants.interface import Assistant
from assistants.stack import Stack
from assistants.stored import load_protocol
from assistants.trained import Offers, Trained
from driving.drive import Course, Drive
from driving.recording import Recording
from driving.recording_file import recording_files
from driving.sitting import Sitting
from driving.viewing.playback import Playback
from game.menu import Menu, Work
from game.own_files import OwnFiles
from game.screens.driving import drive_in
from game.screens.message import Message
from game.screens.replay import Replay
from game.screens.results import Results
from game.screens.training import meanwhile
from game.window import Window, WindowClosed, open_window
from learning.monitor import monitor
from sharewheel.api import training
from sharewheel.api.assistants import assistant
from sharewheel.api.background import BackgroundJob
from world.errors import SharewheelError
from world.files.storage import file_name, participant_id, require_writable
from world.rooms.chair_figures import ChairFigures
from world.rooms.room import Room, bundled_rooms, load_room

_FIRST_ROOMS = "living-room", "market-hall", "apartment", "home", "floor"
_RESULTS_SECONDS, _TROUBLE_SECONDS = 3.0, 6.0  # after which `play` goes back to the terminal


class InBackground:
    """The start screen's `Services`, with all that is slow done in another process."""

    def offers(self, room: Room, safeties: Sequence[float]) -> Work[Offers]:
        return BackgroundJob(training.find_offers, room, safeties)

    def guard(self, files: OwnFiles, recordings: list[Path], safety: float) -> Work[Trained]:
        return BackgroundJob(training.train_guard, files.room, recordings, safety, files.guard_path)

    def train(self, files: OwnFiles, recordings: list[Path], safety: float) -> Work[Trained]:
        paths = files.guard_path, files.blend_path
        if files.room.chair:
            return BackgroundJob(training.train_stick, files.room, recordings, paths)
        return BackgroundJob(training.train_both, files.room, recordings, safety, paths)

    def can_blend(self, room: Room) -> bool:
        return training.can_blend(room)

    def blended(self, files: OwnFiles) -> Assistant:
        if not files.room.chair:
            return load_protocol(files.blend_path)
        return training.blended(files.room, files.blend_path, load_protocol(files.guard_path))

    def keep_going(self, room: Room, guard: Assistant) -> Assistant:
        return Stack(assistant("keep-going", room), guard)

    def drifted(self, recording: Recording) -> bool:
        return _drifted(recording)


def start(
    folder: Path, own_rooms: list[Room], chair: ChairFigures | None = None, **settings: Any
) -> None:
    """Open the start screen, with recordings under `folder`. `settings` outrank the person's.

    A `chair` is the powered one to offer, and is chosen at first.
    """
    with open_window(folder, powered=True if chair else None, **settings) as window:
        require_writable(folder)
        bundled = sorted(map(load_room, bundled_rooms()), key=_rank)
        Menu(window, folder, [*own_rooms, *bundled], InBackground(), chair).run()


def _rank(room: Room) -> tuple[int, bool]:
    """One room of each sort comes first, and the paper's bare grids last."""
    return (*_FIRST_ROOMS, room.name).index(room.name), room.name[0].isdigit()


def play(
    room: Room,
    participant: str,
    folder: Path,
    helper: Assistant | None = None,
    episodes: int | None = None,
    seed: int | None = None,
    course: Course = Course(),  # noqa: B008
    **settings: Any,
) -> Recording:
    """Go straight to the first episode, and return what was recorded under `folder`.

    Someone with no recording there sees how to drive beside the room, until their first move.
    If the help fails, they are told so and that their steps are saved, and the error is raised.
    """
    begin = partial(Drive, room, participant, "keyboard", seed=seed)
    helper = helper.for_room(room) if helper else None
    drive = begin(course=course)  # so that bad input is refused before a window opens
    require_writable(folder)
    own = folder / file_name(participant_id(participant))
    with open_window(folder, **settings) as window:
        window.belong_to(own)
        sitting = Sitting(
            window.words("drive.title_assisted" if helper else "drive.title_record"),
            episodes,
            open_moves=window.settings.open_moves,
            instructions=not recording_files(own),
        )
        try:
            course = course._replace(auto_wait=window.settings.auto_wait)
            begin = partial(begin, assistant=helper, folder=folder, course=course)
            with meanwhile(window, begin) as drive:
                complete = drive_in(window, drive, sitting)
        except SharewheelError as error:
            _tell_of(window, error)
            raise
        if complete:
            window.show(Results(drive.recording(), _drifted(drive.recording()), _RESULTS_SECONDS))
    return drive.recording()


def _tell_of(window: Window, error: SharewheelError) -> None:
    words = window.words
    message = Message(
        words("home.failed"), f"{words('pause.saved')}\n{error}", [words("common.close")]
    )
    message.seconds = _TROUBLE_SECONDS
    with suppress(WindowClosed):
        window.show(message)


def replay(playback: Playback, folder: Path, **settings: Any) -> None:
    """Watch a recording, with the settings that are kept in `folder`."""
    with open_window(folder, **settings) as window:
        window.show(Replay(playback))


def _drifted(recording: Recording) -> bool:
    """Only a promise that is not for any keys can be voided by them."""
    described = recording.header.description
    if described is None or described.promise is None or described.holds_for_any_keys:
        return False
    return not all(match.matches for match in monitor([recording]))

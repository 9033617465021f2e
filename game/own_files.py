"""What the start screen keeps for a person: their recordings, and their help for each room."""

import zlib
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from assistants.interface import Assistant
from assistants.stored import load_protocol
from assistants.trained import Offers
from driving.recording import Recording
from driving.recording_file import load_recording, recording_files
from driving.recording_pool import without_copies
from world.errors import InputError, StorageError, log
from world.files.storage import file_name, write_text
from world.rooms.room import Room


@dataclass(frozen=True)
class OwnFiles:
    """One participant's files for one room, under the `folder` of all recordings.

    A damaged file does not keep them from playing: it is left aside, and made again.
    """

    folder: Path
    participant: str
    room: Room

    def _path(self, kind: str, ending: str = ".npz") -> Path:
        name = f"{kind}-{file_name(self.room.name)}-{self.room.fingerprint[:8]}{ending}"
        return self.folder / file_name(self.participant) / name

    @property
    def guard_path(self) -> Path:
        """A room's fingerprint leaves out who its people are, and a guard is taught by them."""
        people = self.room.movers.identity
        return self._path(f"guard-{zlib.crc32(people.encode()):x}" if people else "guard")

    @property
    def blend_path(self) -> Path:
        """What blending needs: a protocol, or on the powered chair the person's learned stick."""
        return self._path("stick", ".json") if self.room.chair else self._path("assistant")

    @property
    def is_trained(self) -> bool:
        """Whether a guard has been planned for the person."""
        return self._path("guard", "-human.json").exists()

    def guard(self) -> Assistant | None:
        """The guard that they last drove with, if it still suits the room."""
        if not self.guard_path.exists():
            return None
        try:
            stored = load_protocol(self.guard_path).for_room(self.room)
        except InputError as error:
            log.warning("It will be built again. %s", error)
            return None
        return stored if stored.description.holds_for_any_keys else None

    def offers(self) -> Offers | None:
        """The safeties that the room was found to allow, if they were kept and still hold."""
        if self.room.movers.is_recorded:
            return None  # the file of tracks may have changed
        with suppress(InputError):
            return Offers.read(self._path("offers", ".json"))
        return None

    def keep_offers(self, offers: Offers) -> None:
        with suppress(StorageError):  # they can be worked out again
            write_text(self._path("offers", ".json"), offers.model_dump_json(indent=2))

    def recordings(self) -> list[Recording]:
        """In any room, and with at least one step."""
        recordings = []
        for path in recording_files(self.guard_path.parent):
            try:
                recordings.append(load_recording(path))
            except InputError as error:
                log.warning("%s", error)
        return [recording for recording in without_copies(recordings) if recording.episodes]


def namesakes(folder: Path, participant: str) -> list[str]:
    """For a newcomer, the ids in use that differ from theirs only in case."""
    if (folder / file_name(participant)).exists():
        return []
    stem, found = file_name(participant).partition("--")[0], []
    for own in sorted([*folder.glob(stem), *folder.glob(f"{stem}--*")]):
        with suppress(InputError):
            found += [load_recording(path).participant for path in recording_files(own)[:1]]
    return [other for other in found if other.casefold() == participant.casefold()]

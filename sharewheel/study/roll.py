"""The roll: what enrolling needs to know of everyone in a study's folder, in one small file.

It only saves reading their recordings. Whoever is missing from it, or has changed since, is read
again. So it may be deleted, or be overwritten by a sync tool, and nothing is lost.
"""

import hashlib
import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from pydantic import TypeAdapter, ValidationError

from assistants.protocol.protocol import Source
from driving.recording import Recording
from sharewheel.study.enrolment import Enrolment, read_enrolments
from sharewheel.study.locks import holding_study, is_held
from sharewheel.study.orders import Order
from world.errors import InputError, log
from world.files.storage import file_name

ROLL = "roll.json"


class Entry(NamedTuple):
    """Someone on the roll."""

    participant: str
    source: Source
    site: str
    order: Order
    finished: bool  # they drove every block
    setup: str  # equal for those who had the same plan, tracks, guards and classes
    size: int  # the bytes in their folder, which show whether they have gone on since


_ENTRIES = TypeAdapter(dict[str, Entry])


class Roll:
    """Everyone in a study's folder, by the name of their own. Get one from `calling_roll`."""

    def __init__(self, folder: Path, known: dict[str, Entry]):
        self.entries: dict[str, Entry] = {}
        self._folder, self._present = folder, set[str]()
        with os.scandir(folder) as listing:
            names = sorted(item.name for item in listing if item.is_dir())
        for name in names:
            self._call(name, known.get(name))

    def counts(self, name: str) -> bool:
        """Whether they have finished, or are at a station now."""
        return self.entries[name].finished or name in self._present

    def note(self, enrolment: Enrolment, recordings: Sequence[Recording]) -> None:
        """Enter someone as they are now. With no `recordings`, they are read when they leave."""
        name, finished = file_name(enrolment.participant), enrolment.has_finished(recordings)
        who = enrolment.participant, enrolment.source, enrolment.site, enrolment.order
        size = bytes_in(self._folder / name) if recordings else -1
        self.entries[name] = Entry(*who, finished, _setup(enrolment, recordings), size)

    def by_setup(self) -> dict[Path, list[str]]:
        """The folder of one person for each setup, with the ids of all who had it."""
        groups = defaultdict(list)
        for entry in self.entries.values():
            groups[entry.setup].append(entry.participant)
        return {self._folder / file_name(ids[0]): ids for ids in groups.values()}

    def _call(self, name: str, entry: Entry | None) -> None:
        if entry and entry.finished:
            self.entries[name] = entry
            return
        home = self._folder / name
        if is_held(home):  # their own station keeps the entry
            self._present.add(name)
        if entry and (name in self._present or entry.size == bytes_in(home)):
            self.entries[name] = entry
        elif (enrolment := read_enrolments([home]).get(home)) is not None:
            self._read(home, enrolment)

    def _read(self, home: Path, enrolment: Enrolment) -> None:
        if home.name != file_name(enrolment.participant):  # a copy of their folder
            return
        try:
            self.note(enrolment, enrolment.recordings_in(home))
        except InputError as error:
            log.warning("%r is taken as not finished. %s", enrolment.participant, error)
            self.note(enrolment, [])


@contextmanager
def calling_roll(folder: Path) -> Iterator[Roll]:
    """The roll as it is now. Other stations wait until the block ends, and then it is saved."""
    with holding_study(folder):
        known: dict[str, Entry] = {}
        with suppress(OSError, ValidationError):
            known = _ENTRIES.validate_json((folder / ROLL).read_bytes())
        yield (roll := Roll(folder, known))
        if roll.entries != known:
            with suppress(OSError):  # it is not synced, as one that is torn is only made again
                (folder / ROLL).write_bytes(_ENTRIES.dump_json(roll.entries))


def bytes_in(home: Path) -> int:
    """The size of a participant's files."""
    with suppress(OSError), os.scandir(home) as listing:
        return sum(item.stat().st_size for item in listing if not item.name.startswith("."))
    return 0


def _setup(enrolment: Enrolment, recordings: Sequence[Recording]) -> str:
    met = {
        ascii(
            (
                header.condition,
                header.room.fingerprint,
                header.room.movers.identity,
                header.assistant and header.assistant.source_digest,
                header.guard and header.protocol_digest,
            )
        )
        for header in (recording.header for recording in recordings)
    }
    given = enrolment.model_dump_json(include={"plan", "track_digests"})
    return hashlib.sha256(ascii((given, sorted(met))).encode()).hexdigest()[:16]

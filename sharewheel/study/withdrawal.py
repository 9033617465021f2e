"""Removing a participant who withdraws."""

import secrets
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path

from driving.recording import now
from driving.recording_file import load_header, load_recording
from driving.recording_pool import STUDY_FILE
from sharewheel.study.enrolment import WITHDRAWALS, Enrolment, read_enrolments
from sharewheel.study.locks import LOCK_FILES, holding_study, is_held, mend_for_stale_lock
from sharewheel.study.roll import ROLL
from sharewheel.study.traces import made_from
from world.errors import InputError, log, suggest
from world.files.drafts import leftover_drafts
from world.files.storage import participant_id, writing

_WAIT_FOR_THE_SERVER = (
    "Wait until the server says that they have stopped, or stop it for a moment: everyone else "
    "goes on afterwards."
)


@dataclass(frozen=True)
class Withdrawal:
    """What is to be deleted of one participant. Nothing is, until `carry_out`."""

    participant: str
    homes: tuple[Path, ...]  # their folder in the study, and any copies of it
    files: tuple[Path, ...]  # all that will be deleted
    is_online: bool  # they enrolled in a browser

    def carry_out(self) -> None:
        """Delete the files. `study.json` goes last, so that a run cut off can be repeated."""
        studies = sorted({home.parent.resolve() for home in self.homes})
        with writing(studies[0]), ExitStack() as held:
            for study in studies:
                held.enter_context(holding_study(study))
            for home in filter(is_held, self.homes):
                mend = _WAIT_FOR_THE_SERVER if self.is_online else "Close its window."
                said = f"The study of {self.participant!r} is open. {mend}"
                raise InputError(said + mend_for_stale_lock(home))
            for file in sorted(self.files, key=lambda file: file.name == STUDY_FILE):
                with writing(file):
                    file.unlink(missing_ok=True)
            for home in self.homes:
                for name in LOCK_FILES:
                    (home / name).unlink(missing_ok=True)
                for folder in [*sorted(home.rglob("*"), reverse=True), home]:
                    with suppress(OSError):  # it holds someone else's file
                        folder.rmdir()
            line = f"{now()[:10]} withdrawal {secrets.token_hex(4)}\n"
            for study in studies:
                with (study / WITHDRAWALS).open("a", encoding="utf-8") as counted:
                    counted.write(line)


def find_withdrawal(participant: str, folder: Path) -> Withdrawal:
    """Their folder under `folder`, their recordings wherever they lie, and what was made of them.

    The half-written files that a killed program left under `folder` go too, as they may hold
    anyone's data.
    """
    participant = participant_id(participant)
    if not folder.is_dir():
        raise InputError("there is no such folder. Name the study's.", folder)
    every_file = sorted(f for f in folder.rglob("*") if f.is_symlink() or f.is_file())
    everyone = read_enrolments(file.parent for file in every_file if file.name == STUDY_FILE)
    homes = _homes(participant, everyone, folder)
    at_home = {file for file in every_file if not {*homes}.isdisjoint(file.parents)}
    recordings = {f for f in every_file if f.suffix.lower() == ".jsonl" and f.is_file()}
    files = _with_recordings(at_home, sorted(recordings), everyone[homes[0]])
    files.update(roll for home in homes if (roll := home.with_name(ROLL)).is_file())
    files.update(leftover_drafts(folder, deep=True))
    settled, passed_over = files | recordings, {STUDY_FILE, WITHDRAWALS, *LOCK_FILES}
    rest = [f for f in every_file if f not in settled and f.name not in passed_over and f.is_file()]
    files |= made_from(participant, rest)
    data = sorted(file for file in files if file.name not in LOCK_FILES)
    return Withdrawal(participant, tuple(homes), tuple(data), bool(everyone[homes[0]].key_digest))


def _with_recordings(at_home: set[Path], recordings: list[Path], theirs: Enrolment) -> set[Path]:
    """Their folder's files, with their recordings from elsewhere and without anyone else's."""
    files, of_study, doubtful = set(at_home), list[Path](), list[Path]()
    for file in recordings:
        with suppress(InputError):
            header = load_header(file)
            same_id = header.participant == theirs.participant
            if not same_id or (header.enrolled or theirs.enrolled) != theirs.enrolled:
                if file in files:
                    log.warning("%s is kept, as it is another person's.", file)
                files.discard(file)
            elif header.seed == theirs.seed(header.condition):
                of_study.append(file)
            elif file not in files:
                doubtful.append(file)
    began = {time for file in of_study for time in _beginnings(file)} if doubtful else set()
    for file in doubtful:
        if began & _beginnings(file):  # it was exported, and imported again
            files.add(file)
        else:
            log.warning("%s is kept: it has that id, but is no part of the study.", file)
    return files | {*of_study}


def _beginnings(file: Path) -> set[str]:
    with suppress(InputError):
        return {episode.started for episode in load_recording(file).episodes if episode.started}
    return set()


def _homes(participant: str, everyone: dict[Path, Enrolment], folder: Path) -> list[Path]:
    homes = {home: e for home, e in everyone.items() if e.participant == participant}
    if not homes:
        mend = suggest(participant, sorted({e.participant for e in everyone.values()}))
        raise InputError(f"{participant!r} is in no study here. {mend}", folder)
    if folder in homes:
        raise InputError("this is the participant's own folder. Name the one above it.", folder)
    for home in homes:
        if any(home in other.parents for other in everyone.keys() - homes.keys()):
            raise InputError("this lies above other people's folders. Move it.", home / STUDY_FILE)
    if len({e.enrolled or home.parent for home, e in homes.items()}) > 1:
        places = " and ".join(sorted({str(home.parent) for home in homes}))
        raise InputError(f"There is a {participant!r} in each of {places}. Name one folder.")
    return list(homes)

"""Recordings gathered from many folders: each counts once, and each name is one person."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from driving.recording import Recording
from world.errors import log
from world.files.storage import MAX_ID_LENGTH

STUDY_FILE = "study.json"  # in the folder of each participant of a study


class _Mark(NamedTuple):
    """What tells two people of one id apart. Either part may be unknown, and is then empty."""

    site: str
    enrolled: str


def pooled(recordings: Sequence[Recording]) -> list[Recording]:
    """Without copies, and with two people who have one id named as `p01 (north)`."""
    marks = _marks(recordings)  # first, as a copy of a folder is known by its earliest recording
    kept, by_id = without_copies(recordings), defaultdict(list)
    for recording in kept:
        by_id[recording.participant].append(recording)
    renamed = {}
    for participant, own in by_id.items():
        people = _people(own, marks)
        if len(people) == 1:
            _mention_folders(participant, own)
            continue
        names = _names(participant, people, set(by_id))
        here = " and ".join(map(repr, names))
        log.warning(f"{len(names)} people have the id {participant!r}, so here they are {here}.")
        for name, theirs in zip(names, people.values(), strict=True):
            for recording in theirs:
                header = recording.header.model_copy(update={"participant": name})
                renamed[id(recording)] = replace(recording, header=header)
    return [renamed.get(id(recording), recording) for recording in kept]


def without_copies(recordings: Sequence[Recording]) -> list[Recording]:
    """Of a recording and its copies, whole or made before it ended, keep the longest."""
    alike: dict[tuple, list[Recording]] = defaultdict(list)
    for recording in recordings:
        if (header := recording.header).started:
            alike[header.participant, header.started, header.condition].append(recording)
    copies = set()
    for group in (group for group in alike.values() if len(group) > 1):
        kept: list[Recording] = []
        for recording in sorted(group, key=_best_first):
            if whole := next((other for other in kept if _begins(recording, other)), None):
                log.warning("%s: left out, as it is a copy of %s.", recording.path, whole.path)
                copies.add(id(recording))
            else:
                kept.append(recording)
    return [recording for recording in recordings if id(recording) not in copies]


def _lines(recording: Recording) -> tuple[Sequence, ...]:
    steps = [(episode.number, step) for episode in recording.episodes for step in episode.steps]
    return steps, recording.events, recording.answers


def _best_first(recording: Recording) -> tuple[int, bool, bool, int]:
    """Of two that are alike, the original has the name that it was given, or the shorter one."""
    size, in_study = sum(map(len, _lines(recording))), _in_study(_folder(recording))
    path = str(recording.path)
    return -size, not in_study, not re.search(r"-\d{3}\.jsonl$", path), len(path)


def _begins(part: Recording, whole: Recording) -> bool:
    pairs = zip(_lines(part), _lines(whole), strict=True)
    return part.header == whole.header and all(some == every[: len(some)] for some, every in pairs)


def _folder(recording: Recording) -> Path | None:
    return recording.path.absolute().parent if recording.path else None


def _in_study(folder: Path | None) -> bool:
    return folder is not None and (folder / STUDY_FILE).is_file()


def _marks(recordings: Sequence[Recording]) -> dict[int, _Mark]:
    """In a study's folder, a recording that does not say who enrolled goes by those beside it."""
    together = defaultdict(list)
    for recording in recordings:
        together[_folder(recording), recording.participant].append(recording)
    marks = {}
    for (folder, _), own in together.items():
        if not _in_study(folder):
            beginnings = []
        elif all(r.header.enrolled or r.header.condition != "collection" for r in own):
            stated = [r.header.enrolled for r in own if r.header.enrolled]
            beginnings = [min(stated or [r.header.started for r in own])]
        else:
            beginnings = _beginnings([r for r in own if not r.header.enrolled])
        for recording in own:
            header = recording.header
            begun = [time for time in beginnings if time <= header.started] or beginnings[:1]
            enrolled = header.enrolled or max(begun, default="")
            marks[id(recording)] = _Mark(header.site or "", enrolled)
    return marks


def _beginnings(recordings: list[Recording]) -> list[str]:
    """When each person began, in a study of version 1: everyone has one first episode."""
    firsts = defaultdict(set)
    for recording in recordings:
        if any(episode.number == 1 for episode in recording.episodes):
            firsts[recording.header.condition].add(recording.header.started)
    practice, collection = firsts["practice"], firsts["collection"]
    later = sorted(practice if len(practice) == len(collection) else collection)[1:]
    return [min(recording.header.started for recording in recordings), *later]


def _people(own: list[Recording], marks: dict[int, _Mark]) -> dict[_Mark, list[Recording]]:
    """A mark that says less joins the one fuller mark that agrees with it, if there is just one."""
    fullest: list[_Mark] = []
    joined = {}
    for mark in sorted({marks[id(r)] for r in own}, key=lambda m: (not m.enrolled, not m.site, m)):
        fitting = [f for f in fullest if all(a in ("", b) for a, b in zip(mark, f, strict=True))]
        joined[mark] = fitting[0] if len(fitting) == 1 else mark
        if len(fitting) != 1:
            fullest.append(mark)
    return {mark: [r for r in own if joined[marks[id(r)]] == mark] for mark in fullest}


def _names(participant: str, people: dict[_Mark, list[Recording]], taken: set[str]) -> list[str]:
    """By their sites, or else by the nearest folders that differ, or else by number."""
    folders = [(_folder(theirs[0]) or Path()).parts[::-1] for theirs in people.values()]
    numbered = ([str(n + len(people) * turn) for n in range(1, len(people) + 1)] for turn in (0, 1))
    for tags in [[mark.site for mark in people], *list(zip(*folders, strict=False))[1:], *numbered]:
        stem = participant[: MAX_ID_LENGTH - 3 - min(30, max(map(len, tags)))]
        names = [f"{stem} ({tag[:30]})" if tag else participant for tag in tags]
        if len(set(names) - (taken - {participant})) == len(names):
            break
    return names


def _mention_folders(participant: str, own: list[Recording]) -> None:
    """Outside a study nothing says whether the same task in two folders is one person's."""
    folders = defaultdict(set)
    for recording in own:
        folders[recording.room.name, recording.header.condition].add(_folder(recording))
    for found in folders.values():
        if len(loose := sorted(f for f in found if f and not _in_study(f))) > 1:
            log.warning(
                "%r has recordings in both %s and %s, and is taken as one person. If they are two, "
                "`export` the folders apart, give each a `site`, and `import` them.",
                participant,
                *loose[:2],
            )
            return

"""Recordings with nothing left in them that names someone, for tables that are to be published."""

import re
import secrets
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from pathlib import PureWindowsPath
from typing import Any

from driving.recording import Answer, Episode, Header, Recording
from driving.steps import Steps
from world.chairs.columns import Sightings
from world.chairs.kinds import chair_of
from world.errors import log
from world.files.text import as_seen
from world.rooms.room import Room, bundled_rooms
from world.rooms.seen_people import People

EITHER = " / "  # between the wordings of one question
_IDS = 16**8
_DISTINCT = 5  # letters, from which an id is looked for inside longer words too
NEW_ID = re.compile(r"p[0-9a-f]{8}")
_NUMBERED_MOVER = re.compile(r"(vacuum)?-?[\d.]+~?")  # as in public tracks, and no one's name
_FILE = re.compile(r"[/\\]|\.[A-Za-z]\w{1,4}$")


class Veil:
    """New ids for some participants. They are drawn at random, and kept nowhere.

    Any other name, as of a room, a condition or a file, is replaced if it holds an id or a site's.
    """

    def __init__(self, participants: Iterable[str], sites: Iterable[str]):
        known = list(dict.fromkeys(participants))
        numbers = secrets.SystemRandom().sample(range(_IDS), len(known))
        self.ids = {name: f"p{number:08x}" for name, number in zip(known, numbers, strict=True)}
        plain = map(_plain, known)
        self._telling = {words for name in (*plain, *sites) if (words := _words(name))}
        self._distinct = {run for run in map("".join, self._telling) if len(run) >= _DISTINCT}
        self._codes: dict[tuple[str, str], str] = {}
        self.name, self._room = cache(self._name), cache(self._veiled_room)

    def recordings(self, recordings: Sequence[Recording]) -> list[Recording]:
        """In the order of the new ids, so that it says nothing of who came first."""
        in_turn = sorted(recordings, key=lambda r: (self.ids[r.participant], r.header.started))
        texts, naming = wordings(recordings), _asking_for_ids(recordings)
        for question in sorted(naming):
            log.warning("The answers to %r are left out, as they are people's ids.", question)

        def answers(recording: Recording) -> tuple[Answer, ...]:
            kept = (a for a in recording.answers if a.kind != "text" and a.question not in naming)
            return tuple(replace(a, text=EITHER.join(texts[a.question])) for a in kept)

        return [replace(self._recording(r), answers=answers(r)) for r in in_turn]

    def _name(self, kind: str, name: str) -> str:
        """The name itself, unless it gives someone away."""
        words = _words(name)
        parts = {words[a:b] for a in range(len(words)) for b in range(a + 1, len(words) + 1)}
        tells = parts & self._telling or any(run in "".join(words) for run in self._distinct)
        return self._code(kind, name) if tells else name

    def _code(self, kind: str, name: str) -> str:
        return self._codes.setdefault((kind, name), f"{kind}-{secrets.token_hex(4)}")

    def _file(self, path: str | None) -> str | None:
        return path and self.name("file", PureWindowsPath(path).name)

    def _recording(self, recording: Recording) -> Recording:
        header = self._header(recording.header)
        episodes = [self._episode(episode, header) for episode in recording.episodes]
        if header.source == "imported":  # a lab may number them on through everyone, or by the date
            episodes = [replace(episode, number=n) for n, episode in enumerate(episodes, 1)]
        return replace(recording, header=header, episodes=tuple(episodes))

    def _header(self, header: Header) -> Header:
        new = {
            "participant": self.ids[header.participant],
            "room": self._room(header.room),
            "condition": self.name("condition", header.condition),
            "tracks": self._file(header.tracks),
        }
        if record := header.assistant:
            veiled = {"name": self._file(record.name), "options": self._option(record.options)}
            if record.source_digest:  # a file that was made for one person can be hashed again
                veiled["source_digest"] = self._code("hidden", record.source_digest)
            new["assistant"] = record.model_copy(update=veiled)
        gone = {"site": None, "seed": None, "enrolled": None, "started": ""}
        return header.model_copy(update=new | gone)

    def _veiled_room(self, room: Room) -> Room:
        name = room.name if room.name in bundled_rooms() else self.name("room", room.name)
        places = {self._place(place): corners for place, corners in room.places.items()}
        new: dict[str, Any] = {"name": name, "about": "", "places": places}
        if people := room.people:
            files = {key: self._file(getattr(people, key)) for key in ("tracks", "evidence")}
            new["people"] = people.model_copy(update=files)
        return room.model_copy(update=new)

    def _place(self, name: str) -> str:
        """An exit that is named by its cell, as `3,1`, is no place."""
        return name if "," in name else self.name("place", name).replace("-", "_")

    def _option(self, value: Any) -> Any:
        if isinstance(value, dict):
            return {self.name("key", key): self._option(each) for key, each in value.items()}
        if isinstance(value, list):
            return [self._option(each) for each in value]
        if isinstance(value, str) and _FILE.search(value):
            return self._code("file", value)
        if isinstance(value, str):
            return self._code("text", value) if value.split()[1:] else self.name("text", value)
        if isinstance(value, int) and str(value) in self._distinct:
            return self._code("text", str(value))
        return value

    def _episode(self, episode: Episode, header: Header) -> Episode:
        """A user's assistant or table may hold anything, and any help's words may name someone.

        The round trip says how far from the server someone lives, or that they came to the lab. So
        would a reaction time that is finer than a browser's clock.
        """
        columns, record = episode.columns, header.assistant
        is_own = header.source == "imported" or (record and ":" in record.name)
        notes = {name: values for name, values in columns.notes.items() if name != "round_trip"}
        notes["reaction"] = columns.numbers("reaction").round(3)
        facts = {
            name: values
            for name, values in columns.facts.items()
            if not (is_own or any(isinstance(value, str) for value in values))
        }
        met = columns.met and self._mover(columns.met)
        columns = replace(columns, notes=notes, facts=facts, met=met)
        if sightings := columns.sightings:
            seen = [People([*map(self._mover, one.ids)], one.positions) for one in sightings.people]
            columns.sightings = Sightings(sightings.times, seen)
        goal = episode.goal and self._place(episode.goal)
        return replace(episode, steps=Steps(chair_of(header.room), columns), started="", goal=goal)

    def _mover(self, name: str) -> str:
        return name if _NUMBERED_MOVER.fullmatch(name) else self._code("person", name)


def wordings(recordings: Iterable[Recording]) -> dict[str, list[str]]:
    """All the texts of each question. Which one someone saw would tell their site, or their day."""
    texts = defaultdict(set)
    for recording in recordings:
        for answer in recording.answers:
            texts[answer.question].add(answer.text)
    return {question: sorted(own) for question, own in texts.items()}


def _asking_for_ids(recordings: Iterable[Recording]) -> set[str]:
    """The questions for a number that most people answered with their own id."""
    matches = defaultdict(list)
    for recording in recordings:
        own = [int(digits) for digits in re.findall(r"\d+", _plain(recording.participant))]
        for answer in recording.answers:
            if answer.kind == "number" and answer.value is not None:
                matches[answer.question].append([answer.value] == own)
    return {question for question, each in matches.items() if sum(each) > len(each) / 2}


def _plain(participant: str) -> str:
    return participant.partition(" (")[0]  # as in "p01 (north)"


def _words(name: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[^\W_]+", as_seen(name).casefold()))

"""Recordings with nothing left in them that names someone, for tables that are to be published."""

import re
import secrets
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from pathlib import PureWindowsPath
from typing import Any

from driving.recording import Episode, Header, Recording
from driving.steps import Steps
from world.chairs.columns import Sightings
from world.chairs.kinds import chair_of
from world.files.text import as_seen
from world.rooms.room import Room, bundled_rooms
from world.rooms.seen_people import People

_IDS = 16**8
NEW_ID = re.compile(r"p[0-9a-f]{8}")
_NUMBERED_MOVER = re.compile(r"(vacuum)?-?[\d.]+~?")  # as in public tracks, and no one's name
_FILE = re.compile(r"[/\\]|\.[A-Za-z]\w{1,4}$")


class Veil:
    """New ids for some participants. They are drawn at random, and kept nowhere.

    A name of a room, a condition or a file is replaced too if it holds an id or a site's name.
    """

    def __init__(self, participants: Iterable[str], sites: Iterable[str]):
        known = list(dict.fromkeys(participants))
        numbers = secrets.SystemRandom().sample(range(_IDS), len(known))
        self.ids = {name: f"p{number:08x}" for name, number in zip(known, numbers, strict=True)}
        plain = (name.partition(" (")[0] for name in known)  # as in "p01 (north)"
        self._telling = {words for name in (*plain, *sites) if (words := _words(name))}
        self._codes: dict[tuple[str, str], str] = {}
        self.name, self._room = cache(self._name), cache(self._veiled_room)

    def recordings(self, recordings: Sequence[Recording]) -> list[Recording]:
        """In the order of the new ids, so that it says nothing of who came first."""
        in_turn = sorted(recordings, key=lambda r: (self.ids[r.participant], r.header.started))
        return [self._recording(recording) for recording in in_turn]

    def _name(self, kind: str, name: str) -> str:
        """The name itself, unless it gives someone away."""
        words = _words(name)
        parts = {words[a:b] for a in range(len(words)) for b in range(a + 1, len(words) + 1)}
        return self._code(kind, name) if parts & self._telling else name

    def _code(self, kind: str, name: str) -> str:
        return self._codes.setdefault((kind, name), f"{kind}-{secrets.token_hex(4)}")

    def _file(self, path: str | None) -> str | None:
        return path and self.name("file", PureWindowsPath(path).name)

    def _recording(self, recording: Recording) -> Recording:
        header = self._header(recording.header)
        return replace(
            recording,
            header=header,
            episodes=tuple(self._episode(episode, header) for episode in recording.episodes),
            answers=tuple(answer for answer in recording.answers if answer.kind != "text"),
        )

    def _header(self, header: Header) -> Header:
        new = {
            "participant": self.ids[header.participant],
            "room": self._room(header.room),
            "condition": self.name("condition", header.condition),
            "tracks": self._file(header.tracks),
        }
        if record := header.assistant:
            veiled = {"name": self._file(record.name), "options": self._option(record.options)}
            new["assistant"] = record.model_copy(update=veiled)
        gone = {"site": None, "seed": None, "enrolled": None, "started": ""}
        return header.model_copy(update=new | gone)

    def _veiled_room(self, room: Room) -> Room:
        name = room.name if room.name in bundled_rooms() else self.name("room", room.name)
        new: dict[str, Any] = {"name": name, "about": ""}
        if people := room.people:
            files = {key: self._file(getattr(people, key)) for key in ("tracks", "evidence")}
            new["people"] = people.model_copy(update=files)
        return room.model_copy(update=new)

    def _option(self, value: Any) -> Any:
        if isinstance(value, dict):
            return {key: self._option(each) for key, each in value.items()}
        if isinstance(value, list):
            return [self._option(each) for each in value]
        if isinstance(value, str):
            return self._code("file", value) if _FILE.search(value) else self.name("text", value)
        return value

    def _episode(self, episode: Episode, header: Header) -> Episode:
        """A user's assistant may have recorded anything, and any help's words may name someone."""
        columns, is_own = episode.columns, header.assistant and ":" in header.assistant.name
        facts = {
            name: values
            for name, values in columns.facts.items()
            if not (is_own or any(isinstance(value, str) for value in values))
        }
        columns = replace(columns, facts=facts, met=columns.met and self._mover(columns.met))
        if sightings := columns.sightings:
            seen = [People([*map(self._mover, one.ids)], one.positions) for one in sightings.people]
            columns.sightings = Sightings(sightings.times, seen)
        return replace(episode, steps=Steps(chair_of(header.room), columns), started="")

    def _mover(self, name: str) -> str:
        return name if _NUMBERED_MOVER.fullmatch(name) else self._code("person", name)


def _words(name: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[^\W_]+", as_seen(name).casefold()))

"""Tracks with one JSON object on each line, as TrajNet++ writes them, turned into plain rows."""

import json
import re
from pathlib import Path
from typing import Any

from world.errors import InputError
from world.rooms.people.tracks.layout import is_comment

_TRAJNET_TITLES = {"f": "frame", "p": "id"}
_TRAJNET_RATE = 2.5  # sightings a second, where no scene gives its own


def is_json(text: str) -> bool:
    return bool(re.search(r'^[ \t]*\{\s*"', text[:5000], re.MULTILINE))


class JsonLines:
    """Give it each block of a file in turn. The first sighting's keys become the `header`."""

    def __init__(self, path: Path):
        self._path, self._line = path, 0
        self._keys: list[str] = []
        self._stated_rate: float | None = None
        self._is_trajnet = False

    @property
    def header(self) -> str:
        return "\t".join(_TRAJNET_TITLES.get(key, key) for key in self._keys)

    @property
    def interval(self) -> float | None:
        """The seconds between two sightings of one person, where the format says."""
        return 1 / (self._stated_rate or _TRAJNET_RATE) if self._is_trajnet else None

    def rows(self, block: str) -> str:
        """A line with tabs for each line of the block. One that is no sighting becomes empty."""
        rows = "\n".join(map(self._row, block.split("\n")))
        self._line -= 1  # the next block begins on the line that this one's end began
        return rows

    def _row(self, line: str) -> str:
        self._line += 1
        if is_comment(line) or line.strip() in ("", "[", "]") or line.startswith("```"):
            return ""
        try:
            entry = json.loads(line.rstrip().removesuffix(","))
            if "scene" in entry and isinstance(entry["scene"], dict):
                rate = entry["scene"].get("fps")
                self._stated_rate = rate if isinstance(rate, int | float) and rate > 0 else None
                return ""
            if isinstance(entry.get("track"), dict):
                entry, self._is_trajnet = entry["track"], True
        except (ValueError, TypeError, AttributeError, RecursionError):
            mend = 'Write one sighting on each line, like {"time": 1.5, "id": 7, "x": 2, "y": 3}.'
            raise InputError(f"this is no JSON object. {mend}", self._path, self._line) from None
        self._keys = self._keys or list(entry)
        return "\t".join(_as_field(entry.get(key)) for key in self._keys) if entry else ""


def _as_field(value: Any) -> str:
    is_plain = isinstance(value, int | float | str)
    return " ".join(str(value).replace('"', "'").split()) if is_plain else ""

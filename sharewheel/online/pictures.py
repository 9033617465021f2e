"""The few files that pages load: scripts, the style, and pictures made by the game's own code."""

import base64
import hashlib
import json
import mimetypes
from collections.abc import Sequence
from typing import Any, NamedTuple, get_args

from driving.view import WALKER_SIZE, SoundName
from game import art, sounds
from game.board import zoom_of
from sharewheel.online.pages import FOLDER
from sharewheel.study.plan import Materials
from world.files.text import read_bytes
from world.rooms.exits import exits_of
from world.rooms.room import Cell, Room


class File(NamedTuple):
    content: bytes
    kind: str
    tag: str  # changes with the content


class Pictures:
    """All are made at the start, so that nobody waits for one. No other file can be asked for."""

    def __init__(self, materials: Materials):
        self.files: dict[str, File] = {}
        self._about: dict[Room, dict[str, Any]] = {}
        self._sprites: dict[Room, dict[str, str]] = {}
        for script in FOLDER.glob("*.js"):
            self._add(script.name, script.read_bytes(), "text/javascript")
        for sound in get_args(SoundName):
            self._add(f"{sound}.wav", sounds.wav(sound), "audio/wav")
        style = _colours(":root", False) + _colours(":root.high-contrast", True)
        if font := materials.words.font:
            self._add("font", read_bytes(font), mimetypes.guess_type(font)[0] or "font/ttf")
            style += '@font-face { font-family: "The plan\'s"; src: url(font); }\n'
        self._add("style.css", style.encode() + (FOLDER / "style.css").read_bytes(), "text/css")
        for number, room in enumerate(materials.rooms):
            self._draw(room, f"room-{number}")

    def about(self, room: Room) -> dict[str, Any]:
        """What the page on which one drives has to know of the room."""
        return self._about[room]

    def sprite(self, room: Room, name: str) -> str:
        """As an address that holds the picture itself."""
        return self._sprites[room][name]

    def _add(self, name: str, content: bytes, kind: str) -> None:
        self.files[name] = File(content, kind, f'"{hashlib.sha256(content).hexdigest()[:16]}"')

    def _draw(self, room: Room, name: str) -> None:
        for suffix, high_contrast in (("", False), ("-contrast", True)):
            floor = art.floor_image(room, high_contrast)
            self._add(f"{name}{suffix}.png", floor.png, "image/png")
        sprites = self._sprites[room] = _addresses(art.sprite_svgs(room))
        drawings = {
            "sprites": sprites,
            "icons": _addresses(art.icon_svgs()),
            "box": floor.box,
            "exits": [_box_of(room, cells) for cells in exits_of(room).values()],
            "zoom": [pixels / room.scale.cell for pixels in zoom_of(room)],
            "walker": WALKER_SIZE,
        }
        self._add(f"{name}.json", json.dumps(drawings).encode(), "application/json")
        self._about[room] = {"room": name, "powered": room.chair is not None}


def _box_of(room: Room, cells: Sequence[Cell]) -> tuple[float, ...]:
    """Left, bottom, right and top, in metres."""
    xs, ys = zip(*cells, strict=True)
    return *room.scale.corner((min(xs), min(ys))), *room.scale.corner((max(xs) + 1, max(ys) + 1))


def _addresses(drawings: dict[str, str]) -> dict[str, str]:
    return {
        name: f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"
        for name, svg in drawings.items()
    }


def _colours(selector: str, high_contrast: bool) -> str:
    listed = " ".join(f"--{tone}: {value};" for tone, value in art.colours(high_contrast).items())
    return f"{selector} {{ {listed} }}\n"

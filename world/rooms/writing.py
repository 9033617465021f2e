"""Writing a room as a file that people can read and edit."""

import json
from contextlib import suppress
from pathlib import Path

from world.errors import InputError
from world.files.editable import write_editable
from world.rooms.room import Room, Vacuum, load_room

_UNITS = {
    "origin": "metres, of the lower left corner of cell 0,0",
    "cell": "metres",
    "step": "seconds",
}


def room_toml(room: Room, name: str | None = None) -> str:
    """The text of a room file that loads as this room, under another `name` if one is given."""
    lines = [f"version = {room.version}"]
    lines.append(f"name = {_quoted(room.name if name is None else name)}")
    if room.about:
        lines.append(f"about = {_quoted(room.about)}")
    table = room.model_dump()
    lines += [_entry(key, table[key]) for key in _UNITS if key in table]
    lines += ['map = """', *room.map, '"""']
    lines += [f"slip = {room.slip!r}", f"wait = {json.dumps(room.wait)}"]
    if room.places:
        lines += ["", "[places]"]
        lines += [f"{place} = {json.dumps(corners)}" for place, corners in room.places.items()]
    if "people" in table:
        lines += ["", "[people]", *(_entry(*entry) for entry in table["people"].items())]
    for piece in table.get("furniture", ()):
        lines += ["", "[[furniture]]", *(_entry(*entry) for entry in piece.items())]
    for vacuum in room.vacuum:
        lines += ["", "[[vacuum]]", f"start = {list(vacuum.start)}"]
        if vacuum.zone:
            lines.append(f"zone = {json.dumps(vacuum.zone)}")
        if vacuum.moves != Vacuum.model_fields["moves"].default:
            moves = ", ".join(f"{word} = {odds!r}" for word, odds in vacuum.moves if odds)
            lines.append(f"moves = {{ {moves} }}")
    return "\n".join([*lines, ""])


def save_room(room: Room, path: Path | str, name: str | None = None) -> None:
    """Write a room file atomically. A file that its user has changed is never replaced.

    One that already holds this very room is left as it is, with its comments.
    """
    text = room_toml(room, name)
    with suppress(InputError):
        if Path(path).is_file() and room_toml(load_room(path)) == text:
            return
    write_editable(Path(path), text)


def _entry(key: str, value: object) -> str:
    text = _quoted(value) if isinstance(value, str) else json.dumps(value)
    return f"{key} = {text}  # {_UNITS[key]}" if key in _UNITS else f"{key} = {text}"


def _quoted(text: str) -> str:
    """JSON's strings are TOML's, but for DEL, and for the stray bytes of a file's name."""
    whole = text.encode("utf-8", "replace").decode()
    return json.dumps(whole, ensure_ascii=False).replace("\x7f", "\\u007f")

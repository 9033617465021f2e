"""The files outside a participant's folder that were made from their data.

Each kind is known by its content, wherever it lies and whatever it is called. All of them can be
made again from the recordings that stay. A file of the researcher's own is never among them.
"""

import csv
import html
import json
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from assistants.sealed import read_sealed
from sharewheel.moves_csv.anonymous import NEW_ID
from world.errors import InputError, log
from world.files.storage import file_name
from world.files.text import as_seen, read_bytes

_REPORT = b"<title>sharewheel report</title>"
_PICTURES = (".png", ".pdf", ".gif")
# How the header of each table goes on after `participant`: those of `export`, and a sweep's.
_TABLES = {
    *(("room", second) for second in ("episode", "condition", "threshold")),
    ("condition", "source"),
    ("study", "site"),
}


def made_from(participant: str, files: Sequence[Path]) -> set[Path]:
    """Those of `files` that hold the participant's data. Others that name them get a warning."""
    humans = {file: name for file in files if (name := _human_of(participant, file))}
    learned_as = {participant, *humans.values()}
    found = set(humans)
    for file in files:
        kind = file.suffix.lower()
        if kind in (".html", ".htm") and _reports_on(participant, file):
            found |= {file, *_figures_of(file, files)}
        elif kind == ".csv" and _has_rows_of(learned_as, file):
            found |= {file} | ({file.with_suffix(picture) for picture in _PICTURES} & {*files})
        elif (kind == ".npz" and _made_for(file) in learned_as) or (
            kind in _PICTURES and _shows(participant, file)
        ):
            found.add(file)
    for file in files:
        if file not in found and file.suffix.lower() not in (".npz", *_PICTURES):
            _warn_if_named(participant, file)
    return found


def _is_them(name: str, participant: str) -> bool:
    """Where two people share an id, one is named as in `p01 (north)`."""
    return bool(re.fullmatch(rf"'?{re.escape(as_seen(participant))}( \(.*\))?", as_seen(name)))


def _content(file: Path) -> bytes:
    try:
        return read_bytes(file, limit=2**32)
    except InputError as error:
        log.warning("%s It is kept, whatever it holds.", error)
        return b""


def _human_of(participant: str, file: Path) -> str | None:
    """The name of the human in a file, if it was learned from them, alone or among others."""
    with suppress(ValueError, KeyError, TypeError, RecursionError):
        human = json.loads(_content(file)) if file.suffix.lower() == ".json" else {}
        theirs = any(_is_them(name, participant) for name in human["participants"])
        if theirs and str(human["format"]).startswith("sharewheel-"):
            return str(human["name"])
    return None


def _reports_on(participant: str, file: Path) -> bool:
    page = _content(file)
    names = re.findall(r"<bdi>([^<]*)</bdi>", page.decode(errors="replace"))
    return _REPORT in page and any(_is_them(html.unescape(name), participant) for name in {*names})


def _figures_of(page: Path, files: Sequence[Path]) -> Iterator[Path]:
    """All of them, as those of a group draw each person too."""
    folder = page.with_name(f"{page.stem}-figures")
    return (file for file in files if file.parent == folder and file.suffix in _PICTURES)


def _has_rows_of(names: set[str], file: Path) -> bool:
    """A spreadsheet may have saved the table again, with another separator.

    One that was exported with new ids may hold anyone's rows.
    """
    lines = _content(file).decode("utf-8-sig", "replace").splitlines()
    if not (lines and (begun := re.match(r'"?participant"?([,;\t])', lines[0]))):
        return False
    with suppress(csv.Error):
        rows = csv.reader(lines, delimiter=begun[1])
        if tuple(next(rows)[1:3]) in _TABLES:
            listed = {row[0] for row in rows if row}
            is_anonymous = bool(listed) and all(map(NEW_ID.fullmatch, listed))
            return is_anonymous or any(_is_them(cell, name) for cell in listed for name in names)
    return False


def _made_for(file: Path) -> str | None:
    """The name of the human for whom a protocol or a guard was made."""
    with suppress(InputError), read_sealed(file) as sealed:
        return str(sealed.terms.data["human"])
    return None


def _shows(participant: str, file: Path) -> bool:
    """A figure has their name before its first dot, and a replay has it in its comment."""
    if file.name.partition(".")[0] == file_name(participant):
        return True
    from PIL import Image

    with suppress(OSError), Image.open(file, formats=["GIF"]) as replay:
        return _is_them(replay.info.get("comment", b"").decode(errors="replace"), participant)
    return False


def _warn_if_named(participant: str, file: Path) -> None:
    named = re.compile(rb"(?<!\w)%s(?!\w)" % re.escape(participant.encode()))
    if named.search(file.name.encode(errors="replace")) or named.search(_content(file)):
        log.warning("%s names them, but is no file of sharewheel's. See to it yourself.", file)

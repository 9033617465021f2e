"""Writing files that users go on to edit, such as rooms, so that no edit is ever replaced.

Such a file ends with a comment that holds a digest of the rest. While the two agree, it is as it
was written, and nothing is lost by writing it anew.
"""

import hashlib
from contextlib import suppress
from pathlib import Path

from world.errors import InputError
from world.files.storage import write_text
from world.files.text import read_text

_SEAL = "Written by sharewheel, which does not replace it once you have changed it:"


def write_editable(path: Path, text: str, comment: str = "#") -> None:
    """Write a text that ends with a line break. `comment` is what begins one in its language."""
    if _content(path) != text:
        require_unedited(path)
        write_text(path, f"{text}\n{comment} {_SEAL} {_digest(text)}\n")


def require_unedited(path: Path) -> None:
    """Refuse a path at which a file lies that is its user's, and not as it was written."""
    if not path.is_file():
        return
    above, _, last = (_content(path) or "").rstrip().rpartition("\n")
    if path.stat().st_size and not last.endswith(f"{_SEAL} {_digest(above)}"):
        raise InputError(
            "this file may hold changes of yours, so it is not replaced. Use another name, or "
            "delete it first.",
            path,
        )


def _content(path: Path) -> str | None:
    with suppress(InputError):
        return read_text(path) if path.is_file() else None
    return None


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]

"""Reading text as people save it. Every reader of users' files starts here."""

import io
import locale
import math
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import BinaryIO

from charset_normalizer import from_bytes

from world.errors import InputError, log

MAX_BYTES = 256 * 2**20

_BLOCK = 2**21  # letters, read at once
_CODE_PAGES = re.findall(r"^cp\d{3,4}$", locale.getencoding()) or ["cp1252", "latin_1"]
_ENCODINGS = ["utf_8", "utf_16", "utf_32", *_CODE_PAGES]
_NO_TEXT = "this is not a text file. Save it as UTF-8 text."
_TYPOGRAPHY = str.maketrans("“”„‟″‘’‚\u00a0\u202f\u2212", '"""""\'\'\'  -')
_HARD_SPACES = re.compile("[\u00a0\u2007\u202f]")
_NO_WIDTH = re.compile("[\u00ad\u180e\u200b\u2060\ufeff]")  # soft hyphens, zero-width spaces
_DASHES = re.compile("[\u2010-\u2013\u2212]")


@contextmanager
def opened(path: Path) -> Iterator[io.BufferedReader]:
    """A file to read bytes from, or an InputError that says why it cannot be read."""
    try:
        if path.is_dir():
            raise InputError("this is a folder. Name a file in it.", path)
        with path.open("rb") as file:
            yield file
    except FileNotFoundError:
        raise InputError("there is no such file. Check the name and the folder.", path) from None
    except (OSError, ValueError) as error:
        raise InputError(f"the file cannot be read ({error}).", path) from None


def read_bytes(path: Path, limit: int = MAX_BYTES) -> bytes:
    """A file's bytes. `limit` is its largest size."""
    with opened(path) as file:
        if path.stat().st_size > limit:
            raise InputError(f"the file is over the limit of {limit // 2**20} MiB.", path)
        return file.read()


def read_text(path: Path, limit: int = MAX_BYTES) -> str:
    """A file's text with `\\n` line ends, from UTF-8, UTF-16, UTF-32 or a Windows code page."""
    text = "".join(text_blocks(io.BytesIO(read_bytes(path, limit)), path))
    if "\0" in text:
        raise InputError(_NO_TEXT, path)
    return text.rstrip("\x1a")


def text_blocks(file: BinaryIO, path: Path) -> Iterator[str]:
    """The text of an open file of any size, in pieces that end with a whole line."""
    text = io.TextIOWrapper(file, _encoding(file.read(), path), newline="")
    file.seek(0)
    while block := text.read(_BLOCK) + text.readline(_BLOCK):
        yield (re.sub(r"\r+\n?", "\n", block) if "\r" in block else block).lstrip("\ufeff")


def _encoding(data: bytes, path: Path) -> str:
    # All of it must decode, but only one letter is judged as prose, which maps and tables are not.
    found = from_bytes(
        data,
        steps=1,
        chunk_size=1,
        threshold=math.inf,
        cp_isolation=_ENCODINGS,
        preemptive_behaviour=False,
    ).best()
    if found is None or "\0" in str(found).rstrip("\0"):  # a power cut can leave zeros at the end
        raise InputError(_NO_TEXT, path)
    if found.encoding in _CODE_PAGES:
        mend = "If its letters come out wrong, save it as UTF-8."
        log.warning("%s: not UTF-8, so read as %s. %s", path, found.encoding, mend)
    return found.encoding


def straighten(text: str) -> str:
    """Undo a word processor's curly quotes, hard spaces and minus signs."""
    return text.translate(_TYPOGRAPHY)


def plain_name(text: str) -> str:
    """A name without what pasting adds unseen: hard spaces, and characters of no width."""
    return unicodedata.normalize("NFC", _HARD_SPACES.sub(" ", _NO_WIDTH.sub("", text))).strip()


@lru_cache(maxsize=4096)
def as_seen(text: str) -> str:
    """A key that is equal for names that a reader cannot tell apart. It is not for showing.

    Every run of spaces is one space, every short dash a hyphen, and direction marks, joiners and
    variation selectors are dropped. Letter case counts.
    """
    shown = "".join(
        letter
        for letter in plain_name(text)
        if unicodedata.category(letter) != "Cf" and not "\ufe00" <= letter <= "\ufe0f"
    )
    return " ".join(_DASHES.sub("-", straighten(shown)).split())


def number_or_nan(text: str, certain: bool = False) -> float:
    """The number in a text, which may have a decimal comma. NaN, if none, fails any comparison."""
    try:
        return float(decimal_point(text, certain))
    except ValueError:
        return math.nan


def decimal_point(text: str, certain: bool = False) -> str:
    """`0,5` as `0.5`. `1,234` may mean a thousand: a ValueError, unless the comma is `certain`."""
    text = straighten(text).strip()
    if not certain and re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", text):
        whole, fraction = text.replace(",", ""), text.replace(",", ".")
        raise ValueError(f"{text} can be read two ways. Write {whole} or {fraction}.")
    return text.replace(",", ".") if re.fullmatch(r"[-+]?\d+,\d+([eE][-+]?\d+)?", text) else text

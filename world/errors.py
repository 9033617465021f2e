"""The errors that reach users. Each is one message, shown without a traceback."""

import difflib
import logging
import re
from collections.abc import Collection, Iterable
from pathlib import Path

log = logging.getLogger("sharewheel")


class SharewheelError(Exception):
    """The base of every error that sharewheel raises on purpose.

    Its text is one message for the user, and `exit_status` is what the command would end with.

    Examples
    --------
    >>> try:
    ...     sharewheel.load_room("wart")
    ... except sharewheel.SharewheelError as error:
    ...     print(error.exit_status)
    2
    """

    exit_status = 2


class InputError(SharewheelError):
    """A file or an argument is wrong. The message names where, and the mend.

    Examples
    --------
    >>> try:
    ...     sharewheel.load_room("wart")
    ... except sharewheel.InputError as error:
    ...     print(error)
    'wart' is no bundled room, .toml or .txt file. Did you mean 'ward'?
    """

    def __init__(self, message: str, file: Path | str | None = None, line: int | None = None):
        message = re.sub(r"(\S{150})\S{50,}(\S{10})", r"\1...\2", message)  # a runaway name
        place = f"{file}, line {line}" if line else file
        super().__init__(f"{place}: {message}" if file else message)


class StorageError(SharewheelError):
    """Something could not be written: the disk is full, or the folder is not writable.

    Examples
    --------
    >>> open("a-file", "w").close()
    >>> try:
    ...     sharewheel.simulate("ward", "hasty", 1, out="a-file/runs")
    ... except sharewheel.StorageError:
    ...     print("not saved")
    not saved
    """


class NoAnswerError(SharewheelError):
    """A solver gave up, ran out of time or was stopped, so nothing is claimed either way.

    Examples
    --------
    >>> sharewheel.NoAnswerError.exit_status
    3
    """

    exit_status = 3


class InfeasibleError(SharewheelError):
    """A job needed a protocol, and it is proven that there is none."""

    exit_status = 1


def suggest(word: str, choices: Iterable[str]) -> str:
    """The mend for an unknown word: its nearest choice, or a list of the choices."""
    known = list(choices)
    close = difflib.get_close_matches(word[:100], known, n=1)
    if close:
        return f"Did you mean {close[0]!r}?"
    end = ", ..." if len(known) > 12 else "."
    return f"Use one of: {', '.join(known[:12])}{end}" if known else "There are none to use."


def require_word(name: str, word: str, choices: Collection[str]) -> None:
    """Refuse a word that is none of the choices. `name` says what it is, such as "method"."""
    if word not in choices:
        raise InputError(f"There is no {name} {word!r}. {suggest(str(word), choices)}")

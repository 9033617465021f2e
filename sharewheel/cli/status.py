"""How a command ends: 0 done, 1 violated or infeasible, 2 bad input, 3 no answer.

Python, Typer and Rich all end with 1 when something else goes wrong. Here that is undone.
"""

import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

from world.errors import NoAnswerError, SharewheelError, StorageError

CLOSED_PIPE = 141  # what a shell reports of a Unix tool whose reader has left
_NO_ANSWER = NoAnswerError.exit_status


@contextmanager
def exit_status() -> Iterator[None]:
    """Turn whatever is raised into one message and the status that fits it."""
    try:
        try:
            yield
        finally:
            if sys.stdout:
                sys.stdout.flush()
    except BaseException as error:
        status, message = _explain(error)
        _finish(sys.stdout, "")
        _finish(sys.stderr, message and f"{message}\n")
        sys.exit(status)


def _explain(error: BaseException) -> tuple[int, str]:
    match error:
        case BrokenPipeError() | SystemExit(__context__=BrokenPipeError()):
            return CLOSED_PIPE, ""
        case SharewheelError():
            return error.exit_status, f"Error: {error}"
        case SystemExit(code=int(code)) if code != 1 or _is_verdict(error.__context__):
            return code, ""
        case SystemExit(code=None):
            return 0, ""
        case SystemExit():
            return _NO_ANSWER, f"Error: {error.code}" if isinstance(error.code, str) else ""
        case KeyboardInterrupt():
            return _NO_ANSWER, "Stopped by Ctrl-C."
        case MemoryError():
            mend = "Close other programs, or use a smaller model."
            return _NO_ANSWER, f"Error: the memory ran out. {mend}"
        case OSError(strerror=str(reason)):
            where = error.filename or "the system says"
            return StorageError.exit_status, f"Error: {where}: {reason}."
    trace = "".join(traceback.format_exception(error))
    blame = "the installation" if isinstance(error, ImportError) else "sharewheel"
    return _NO_ANSWER, f"{trace}Error: there is no answer, because of a fault in {blame}."


def _is_verdict(cause: BaseException | None) -> bool:
    """Whether a command asked for this status, by raising Typer's Exit."""
    return type(cause).__name__ == "Exit"


def _finish(stream: TextIO | None, text: str) -> None:
    """What cannot be written is dropped, or Python would try again at its end and say so."""
    if stream:
        try:
            stream.write(text)
            stream.flush()
        except OSError:
            with suppress(OSError):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())

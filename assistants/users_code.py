"""Calling a user's assistant or driver. Whatever it does wrong is reported with its file and line.

`who` names it in a message, as in "the driver mine.py:Hurried".
"""

import inspect
import traceback
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from world.chairs.chair import Chair
from world.errors import InputError


class UsersCodeError(InputError):
    """A user's assistant or driver raised an error, or answered nonsense."""


def failure(who: str, error: BaseException, file: Path | str | None) -> UsersCodeError:
    """A user's error, at the last line of `file` that ran, or else where it was raised."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if file and Path(frame.filename) == Path(file)]
    where: tuple[Path | str | None, int | None] = (file, None)
    if isinstance(error, SyntaxError) and error.filename:
        where = error.filename, error.lineno
    elif own or len(frames) > 1:
        where = (own or frames)[-1].filename, (own or frames)[-1].lineno
    said = error.msg if isinstance(error, SyntaxError) else str(error)[:500]
    cause = f"{type(error).__name__}: {said}" if said else type(error).__name__
    in_package = isinstance(error, ImportError) and "relative import" in said
    mend = " Name it by its module, as in lab.methods:Cautious." * in_package
    return UsersCodeError(f"{who} raised {cause.rstrip('.')}.{mend}", *where)


def call(who: str, function: Callable[..., Any], /, *arguments: Any, **options: Any) -> Any:
    """Run a user's function. Not even `sys.exit` in it ends the program without a message."""
    try:
        return function(*arguments, **options)
    except (Exception, SystemExit) as error:
        file, line = written_at(function)
        if error.__traceback__ and error.__traceback__.tb_next is None:  # it was never entered
            message = f"{who} cannot be called as it is written: {error}."
            raise UsersCodeError(message, file, line) from error
        raise failure(who, error, file) from error


def written_at(code: Any) -> tuple[str | None, int | None]:
    """The file and line where a function or a class is written, as far as Python knows."""
    function = code.__init__ if inspect.isclass(code) else code
    compiled = getattr(inspect.unwrap(function), "__code__", None)
    if compiled and compiled.co_filename != "<string>":  # as a dataclass's `__init__` has
        return compiled.co_filename, compiled.co_firstlineno
    try:
        return inspect.getfile(code), inspect.getsourcelines(code)[1]
    except (OSError, TypeError):
        return None, None


def require_method(who: str, made: Any, method: str, example: str) -> None:
    if not callable(getattr(made, method, None)):
        message = f"{who} has no `{method}`. Give it {example}."
        raise UsersCodeError(message, *written_at(type(made)))


def command_in(chair: Chair, answer: Any, who: str, method: Callable[..., Any]) -> Any:
    """What a user's method answered, as a word of the grid's chair or as a stick."""
    word = answer.strip().lower() if isinstance(answer, str) else None
    if word in chair.words:
        return word
    mend = f"one of {', '.join(map(repr, chair.words))}"
    if not chair.words:
        mend = "two numbers from -1 to 1, as in (1.0, -0.2)"
        with suppress(InputError):
            return chair.key(answer)
    waits = word == "wait" and bool(chair.words)
    reason = f", but {chair.room.name} does not allow waiting" if waits else ""
    raise UsersCodeError(
        f"{who} answered {shown(answer)}{reason}. Return {mend}.", *written_at(method)
    )


def shown(value: Any) -> str:
    try:
        return f"{value!r:.80}"
    except Exception:
        return f"a {type(value).__name__}"

"""The `sharewheel` command. Each command imports what it needs when it runs, to start quickly."""

import functools
import io
import logging
import os
import pkgutil
import sys
from collections.abc import Callable, Iterable
from importlib import import_module
from typing import Any

import typer

from sharewheel.cli import commands
from sharewheel.cli.commands import window
from sharewheel.cli.console import err, print_json
from sharewheel.cli.groups import with_groups_spread
from sharewheel.cli.help import CommandPage, FrontPage
from sharewheel.cli.registry import COMMANDS, Command
from sharewheel.cli.status import exit_status
from world.errors import NoAnswerError, log


def _stoppable(command: Callable[..., None]) -> Callable[..., None]:
    """Ctrl-C ends a command with no answer. Files are whole, as they are written atomically."""

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        try:
            command(**arguments)
        except KeyboardInterrupt:
            if arguments.get("as_json"):
                print_json({"status": "unknown", "notes": ["Stopped by Ctrl-C."]})
            err.print("Stopped by Ctrl-C.")
            raise typer.Exit(NoAnswerError.exit_status) from None

    return run


def _build(commands: Iterable[Command]) -> typer.Typer:
    built = typer.Typer(
        cls=FrontPage, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
    )
    more = "`sharewheel COMMAND --help` says more, and gives an example."
    built.callback(invoke_without_command=True, epilog=more)(
        _stoppable(with_groups_spread(window.start))
    )
    for command in commands:
        register = built.command(command.name, cls=CommandPage, epilog=command.example)
        register(_stoppable(with_groups_spread(command.run)))
    return built


for _module in pkgutil.iter_modules(commands.__path__, f"{commands.__name__}."):
    import_module(_module.name)
app = _build(COMMANDS)


class _Notices(logging.Handler):
    """Says each warning, and each line about compiling, once."""

    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()) not in self._said:
            self._said.add(message)
            err.print(f"Warning: {message}" if record.levelno > logging.INFO else message)


def main() -> None:
    """Run a command, and exit with a status from `status.py`."""
    # Our matrices are sparse or tiny; BLAS's threads would only spin beside the kernels' own.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    log.handlers = [_Notices()]
    log.setLevel(logging.INFO)
    named = [command for command in COMMANDS if command.name in sys.argv[1:2]]
    with exit_status():
        (_build(named) if named else app)(prog_name="sharewheel")  # one is quicker to set up

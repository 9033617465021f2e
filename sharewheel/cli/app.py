"""The `sharewheel` command. Each command imports what it needs when it runs, to start quickly."""

import io
import logging
import sys

import typer

from sharewheel.cli.console import err
from world.errors import NoAnswerError, SharewheelError, log

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)


def main() -> None:
    """Run a command. Exit with 0 done, 1 violated or infeasible, 2 bad input, 3 no answer."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("Warning: %(message)s"))
    log.addHandler(handler)
    try:
        app(prog_name="sharewheel")
    except SharewheelError as error:
        err.print(f"Error: {error}")
        sys.exit(3 if isinstance(error, NoAnswerError) else 2)
    except MemoryError:
        err.print("Error: the memory ran out. Close other programs, or use a smaller model.")
        sys.exit(3)

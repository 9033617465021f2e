"""What all commands share: where output goes, `--json`, and progress."""

import json
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic
from typing import Annotated, Any

import typer
from rich.console import Console
from rich.text import Text

AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]

# Users' text is printed as it is, never read as Rich's markup.
out = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
err = Console(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=True)


def print_json(result: dict[str, Any]) -> None:
    """Strict JSON, in which an infinite value is the string "inf"."""
    print(json.dumps(_strict(result), allow_nan=False))


def _strict(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value


@contextmanager
def progress(first: str) -> Iterator[Callable[[str], None]]:
    """A function that shows what is being done: a spinner, or in a log a line every few seconds."""

    if err.is_terminal:
        with err.status(Text(first)) as status:
            yield lambda text: status.update(Text(text))
        return
    shown = monotonic()

    def show(text: str) -> None:
        nonlocal shown
        if monotonic() - shown > 3:
            shown = monotonic()
            err.print(text)

    yield show

"""Where output goes: tables, `--json`, and progress."""

import dataclasses
import json
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from time import monotonic
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

# Users' text is printed as it is, never read as Rich's markup.
out = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
err = Console(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=True)


def count(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'s' * (number != 1)}"


def print_table(titles: Sequence[str], rows: Iterable[Sequence[Any]], digits: int = 4) -> None:
    def cell(value: Any) -> Text:
        if value is None or isinstance(value, bool):
            return Text({None: "-", True: "yes", False: "no"}[value])
        if isinstance(value, float):
            return Text(f"{value:.{digits}{'g' if 0 < abs(value) < 0.001 and digits > 4 else 'f'}}")
        return Text(f"{value:,}" if isinstance(value, int) else str(value))

    rows, table = list(rows), Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for index, title in enumerate(titles):
        is_text = any(isinstance(row[index], str) for row in rows)
        table.add_column(Text(title), justify="left" if is_text else "right", overflow="fold")
    for row in rows:
        table.add_row(*map(cell, row))
    Console(width=None if out.is_terminal else 200).print(table)


def print_json(result: dict[str, Any]) -> None:
    """Strict JSON, in which an infinite value is the string "inf"."""
    print(json.dumps(_strict(result), allow_nan=False))


def _strict(value: Any) -> Any:
    if dataclasses.is_dataclass(value):
        return _strict(vars(value))
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return str(value) if isinstance(value, Path) else value


@contextmanager
def progress(first: str) -> Iterator[Callable[..., None]]:
    """A function that shows what is being done: beside a bar, or in a log every few seconds.

    It may be told the share that is done too. The bar then fills, and has the time that is left.
    """
    if err.is_terminal:
        from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
        from rich.progress import TimeRemainingColumn as Left

        doing = TextColumn("{task.description}", markup=False)
        columns = BarColumn(bar_width=16), TimeElapsedColumn(), doing, Left()
        with Progress(*columns, console=err, transient=True, redirect_stdout=False) as bar:
            task = bar.add_task(first, total=None)
            yield lambda text, share=None: bar.update(
                task, description=text, completed=share, total=None if share is None else 1
            )
        return
    shown = monotonic()

    def show(text: str, share: float | None = None) -> None:
        nonlocal shown
        if monotonic() - shown > 3:
            shown = monotonic()
            err.print(text)

    yield show

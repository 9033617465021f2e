"""The options that choose the help, for every command that drives."""

import json
import math
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from sharewheel.cli.console import progress
from world.errors import InputError

if TYPE_CHECKING:
    from assistants.interface import Assistant
    from world.rooms.room import Room

Safety = Annotated[
    float | None, Option(help="Help by a guard, built now, with this least chance of no crash.")
]
AssistantName = Annotated[
    str | None,
    Option(
        "--assistant",
        metavar="NAME",
        help="shield, predictive, hindsight, keep-going, or your own FILE.py:Class or "
        "module:Class. With --safety, the guard stands behind it.",
    ),
]
Options = Annotated[
    list[str] | None,
    Option("--option", metavar="NAME=VALUE", help="For the assistant's class. Repeatable."),
]
Doubt = Annotated[
    float,
    Option(min=0, max=1, help="The guard allows for this share of any moves by the vacuums."),
]
Objective = Annotated[
    str | None, Option(help="`overrides` lets the guard spend all its risk on fewer overrides.")
]
Goals = Annotated[
    list[str] | None,
    Option("--goal", metavar="EXIT", help="The exit to reach. Several share the episodes evenly."),
]
Tracks = Annotated[
    Path | None, Option(metavar="FILE", help="Other people's tracks than the room's own.")
]


def parse_options(written: Iterable[str] | None) -> dict[str, Any]:
    """From NAME=VALUE. A number, true, false or a JSON list is one; anything else is text."""
    options: dict[str, Any] = {}
    for text in written or ():
        name, equals, value = (part.strip() for part in text.partition("="))
        name = name.replace("-", "_")
        if not (equals and name.isidentifier()):
            raise InputError(f"--option {text!r} cannot be read. Write it as in weight=0.5.")
        if name in options:
            raise InputError(f"--option {name} is given twice. Keep one.")
        options[name] = _value(value)
    return options


def _value(text: str) -> Any:
    try:
        return json.loads(text.lower() if text.lower() in ("true", "false") else text)
    except (ValueError, RecursionError):
        pass
    try:
        return number if "." in text and math.isfinite(number := float(text)) else text
    except ValueError:
        return text


def chosen_help(
    room: "Room",
    protocol: Path | None,
    safety: float | None,
    assistant: str | None = None,
    options: Iterable[str] | None = None,
    doubt: float = 0.0,
    objective: str | None = None,
) -> "Assistant | None":
    """The help that those options ask for, with progress shown while a guard is built."""
    from sharewheel.api.assistants import help_in

    with progress("Getting the help ready") as show:
        return help_in(
            room,
            protocol,
            safety,
            assistant=assistant,
            options=parse_options(options),
            doubt=doubt,
            objective=objective,
            progress=show,
        )

"""The options that choose the help, for every command that drives."""

import json
import math
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from sharewheel.cli.console import progress
from sharewheel.cli.options import ChairName, ProtocolFile
from world.errors import InputError

if TYPE_CHECKING:
    from assistants.interface import Assistant
    from world.rooms.room import Room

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


@dataclass(frozen=True)
class ChairOptions:
    """Which chair drives, and among whom."""

    chair: ChairName = None
    tracks: Annotated[Path | None, Option(help="Other people's tracks than the room's own.")] = None
    give_way: Annotated[
        bool | None,
        Option(
            "--give-way/--no-give-way",
            help="Whether people step round the powered chair. By default they do, by a model.",
        ),
    ] = None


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


@dataclass(frozen=True)
class HelpOptions:
    """A `HelpChoice`, as it is typed."""

    protocol: ProtocolFile = None
    safety: Annotated[
        float | None, Option(help="Help by a guard, built now, with this least chance of no crash.")
    ] = None
    assistant: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="slow-down, stop, blend, keep-going, shield, predictive, hindsight, or your own "
            "FILE.py:Class or module:Class. With --safety, the guard stands behind it.",
        ),
    ] = None
    options: Annotated[
        list[str] | None,
        Option("--option", metavar="NAME=VALUE", help="For the assistant's class. Repeatable."),
    ] = None
    doubt: Doubt = 0.0
    objective: Objective = None

    def made_for(self, room: "Room") -> "Assistant | None":
        """The help, with progress shown while a guard is built."""
        from sharewheel.api.help_choice import HelpChoice

        asked: dict[str, Any] = vars(self) | {"options": parse_options(self.options)}
        choice = HelpChoice(**asked)
        with progress("Getting the help ready") as show:
            return choice.made_for(room, show)

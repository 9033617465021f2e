"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

RECORDINGS = Path("recordings")
HUMAN_HELP = (
    "A learned .json file, a strategy table, uniform, hasty, careful, tired or direct:BETA."
)
DRIVER_HELP = (
    f"{HUMAN_HELP} On the powered chair: steady, shaky, late or a learned file. On either, your "
    "own FILE.py:Class."
)

AsJson = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
ChairName = Annotated[
    str | None,
    Option(
        "--chair",
        metavar="CHAIR",
        help="`powered`, or a .toml file of a powered chair's figures. By default, the grid's.",
    ),
]
RoomName = Annotated[
    str, Argument(metavar="ROOM", help="A bundled room, a .toml room or a .txt map.")
]
ModelName = Annotated[
    str, Argument(metavar="MODEL", help="A room, a .json MDP, or a PRISM, JANI or DRN file.")
]
Recordings = Annotated[list[Path], Argument(help="Files, or folders searched to any depth.")]
DriverName = Annotated[str, Option("--human", metavar="HUMAN", help=DRIVER_HELP)]
HumanName = Annotated[str, Option("--human", metavar="HUMAN", help=HUMAN_HELP)]
AnyHuman = Annotated[str | None, Option("--human", metavar="HUMAN", help=HUMAN_HELP)]
ProtocolFile = Annotated[
    Path | None, Option("--protocol", help="A file from `guard` or `synthesize`.")
]
Participant = Annotated[str, Option("--participant", metavar="ID", help="Who is driving.")]
OnlyParticipant = Annotated[
    str | None, Option("--participant", metavar="ID", help="Only this participant's keys.")
]
Seed = Annotated[int | None, Option("--seed", min=0, help="Makes the random draws repeatable.")]
Constants = Annotated[
    str | None, Option("--const", metavar="K=2,N=3", help="A PRISM or JANI model's constants.")
]
Drift = Annotated[
    float | None,
    Option("--drift", metavar="RHO", help="For everyone within this total variation of the human."),
]
Storm = Annotated[
    bool | None,
    Option(
        "--storm/--no-storm", help="Storm's second check. By default, unless the model is large."
    ),
]
TimeLimit = Annotated[float | None, Option(metavar="SECONDS", help="Give up after this long.")]
Momentum = Annotated[bool, Option("--momentum", help="Put the last command into the state.")]
Paper = Annotated[
    bool,
    Option(
        "--paper",
        help="The paper's exact method for a learned human too: the least deviation, blended by "
        "risk, with no room for the model's error.",
    ),
]

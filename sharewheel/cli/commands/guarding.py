"""The `guard` command."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

import sharewheel
from sharewheel.cli import options as o
from sharewheel.cli.console import progress
from sharewheel.cli.guard_wording import print_guard
from sharewheel.cli.help_options import Doubt, Objective
from sharewheel.cli.registry import command
from sharewheel.cli.wording import conclude
from world.files.storage import require_name


@command("Help with a guarantee", "living-room --safety 0.9 --out guard.npz")
def guard(
    model: o.ModelName,
    safety: Annotated[
        float | None, Option(help="The least chance of no crash, such as 0.9.")
    ] = None,
    chair: o.ChairName = None,
    human: o.AnyHuman = None,
    spec: Annotated[
        str | None, Option(help="One bound on a probability, in place of --safety.")
    ] = None,
    doubt: Doubt = 0.0,
    objective: Objective = None,
    goal: Annotated[
        list[str] | None,
        Option(metavar="EXIT", help="An exit to plan for. By default, whichever is likeliest."),
    ] = None,
    path: Annotated[
        Path | None, Option("--out", metavar="GUARD.npz", help="Where to save the guard.")
    ] = None,
    radius: Annotated[
        int | None, Option(min=1, help="Track only the vacuums within so many steps.")
    ] = None,
    episodes: Annotated[
        int | None, Option(min=1, help="How many to simulate for the estimates.")
    ] = None,
    const: o.Constants = None,
    storm: o.Storm = None,
    time_limit: o.TimeLimit = None,
    as_json: o.AsJson = False,
) -> None:
    """Build help that keeps a promise for anyone.

    It needs no recordings. A --human only makes it step in less for that person.
    """

    if path:
        require_name(path, ".npz")
    with progress("Building the guard") as show:
        result = sharewheel.guard(
            model, safety, human=human, spec=spec, doubt=doubt, objective=objective, goal=goal,
            radius=radius, episodes=episodes, constants=const, storm=storm, time_limit=time_limit,
            chair=chair, progress=show,
        )  # fmt: skip
        if result.protocol and path:
            show("Saving the guard")
            sharewheel.save_protocol(result.protocol, path)
    conclude(result, partial(print_guard, result, model), "guard", path, as_json)

"""The `sweep` command."""

from collections import Counter
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from sharewheel.cli import options as o
from sharewheel.cli.console import count, out, print_json, progress
from sharewheel.cli.help_options import ChairOptions, Doubt, Goals, parse_options
from sharewheel.cli.registry import command


@command("Studies", "--human hasty --room ward --safety 0.6,0.7,0.8 --guard --out sweep.csv")
def sweep(
    room: Annotated[list[str], Option(help="A room. Repeatable.")],
    path: Annotated[
        Path, Option("--out", metavar="FILE.csv", help="The table; run again to resume.")
    ],
    around: ChairOptions,
    threshold: Annotated[
        list[str] | None,
        Option(
            "--threshold",
            "--safety",
            metavar="P",
            help="A protocol's least chance of arriving, and a guard's safety. "
            "Repeatable, or a list: 0.8,0.9.",
        ),
    ] = None,
    recordings: Annotated[
        list[Path] | None, Argument(help="Each participant in these is learned and swept.")
    ] = None,
    human: Annotated[list[str] | None, Option(help=f"{o.DRIVER_HELP} Repeatable.")] = None,
    guard: Annotated[
        bool, Option("--guard", help="Build guards. With a --blend, build protocols too.")
    ] = False,
    blend: Annotated[
        list[str] | None, Option(help="risk, max or a number, as in synthesize. Repeatable.")
    ] = None,
    assistant: Annotated[
        list[str] | None,
        Option(
            metavar="NAME",
            help="Simulate this one: none, a built-in name, FILE.py:Class or module:Class. With "
            "--safety, the guard stands behind it. Repeatable.",
        ),
    ] = None,
    option: Annotated[
        list[str] | None,
        Option(metavar="NAME=VALUE", help="For the assistants. Repeat a name to try each value."),
    ] = None,
    objective: Annotated[
        str | None,
        Option(
            metavar="WORD",
            help="`overrides` makes protocols and guards keep those least. By default protocols "
            "are as `synthesize` makes them, and guards have `ceiling`.",
        ),
    ] = None,
    doubt: Doubt = 0.0,
    goal: Goals = None,
    episodes: Annotated[
        int | None, Option(min=1, help="For each simulated row; by default 500.")
    ] = None,
    max_steps: Annotated[
        int | None,
        Option(
            min=1,
            help="Cut a simulated episode off after so many; by default 1000, or 10,000 ticks.",
        ),
    ] = None,
    seed: o.Seed = None,
    key_errors: Annotated[
        float | None, Option(metavar="SHARE", help="The share of simulated presses that go wrong.")
    ] = None,
    vacuums: Annotated[
        str | None, Option(metavar="HABIT", help="Simulate them with a habit, such as drawn:0.3.")
    ] = None,
    drift: o.Drift = None,
    paper: o.Paper = False,
    momentum: o.Momentum = False,
    storm: o.Storm = None,
    time_limit: o.TimeLimit = None,
    jobs: Annotated[int | None, Option(min=1, help="Local workers; by default one a core.")] = None,
    cluster: Annotated[
        str | None, Option(metavar="ADDRESS", help="A Dask scheduler to use.")
    ] = None,
    as_json: o.AsJson = False,
) -> None:
    """Try many people, rooms and safeties at once.

    It runs participants × rooms × thresholds × kinds of help, into one CSV and a plot.
    """
    from sharewheel.api.guarding import USUAL_HUMAN
    from sharewheel.api.inputs import as_room
    from sharewheel.sweep import grid, workers
    from sharewheel.sweep.plot import write_plot
    from sharewheel.sweep.table import SweepTable

    rooms = [as_room(name, around.chair) for name in room]
    thresholds = grid.thresholds(threshold or [])
    trials = {
        "episodes": episodes,
        "max_steps": max_steps,
        "seed": seed,
        "key_errors": key_errors,
        "vacuums": vacuums,
        "tracks": around.tracks and around.tracks.absolute(),
        "give_way": around.give_way,
    }
    helps = grid.HelpFlags(
        blends=blend or (),
        guard=guard,
        assistants=assistant or (),
        options=_values_of_options(option or ()),
        objective=objective,
        drift=drift,
        paper=paper,
        doubt=doubt,
        goals=goal or (),
        trials={name: value for name, value in trials.items() if value is not None},
        storm=storm,
        time_limit=time_limit,
    ).helps(rooms, bool(thresholds))
    with progress("Learning each participant"):
        if (guard or assistant) and not (recordings or human):
            human = ["steady" if rooms[0].chair else USUAL_HUMAN]
        people = grid.people(recordings or [], human or [], momentum)
        table = SweepTable(path, grid.jobs(people, rooms, thresholds, helps))
    if waiting := table.waiting():
        rows = workers.on_cluster(waiting, cluster) if cluster else workers.on_cores(waiting, jobs)
        with progress(f"0 of {(total := len(waiting))} jobs") as show, closing(rows):
            table.fill(rows, lambda done: show(f"{done} of {total} jobs", done / total))
    plot = write_plot(table)
    statuses = Counter(row["status"] for row in table.rows)
    if as_json:
        sizes = {"jobs": len(table.rows), "ran": len(waiting)}
        print_json(sizes | {"statuses": statuses, "table": path, "plot": plot})
    else:
        tally = ", ".join(f"{n} {status.replace('_', ' ')}" for status, n in statuses.items())
        out.print(f"{count(len(table.rows), 'job')}, {len(waiting)} run now: {tally}.")
        failures = dict.fromkeys(row["note"] for row in table.rows if row["status"] == "failed")
        for note in list(failures)[:3]:
            out.print(f"Failed: {note}")
        out.print(f"Wrote {path} and {plot}")
    raise Exit(3 if table.waiting() else 0)


def _values_of_options(written: Iterable[str]) -> dict[str, list[Any]]:
    values: dict[str, list[Any]] = {}
    for text in written:
        for name, value in parse_options([text]).items():
            values.setdefault(name, []).append(value)
    return values

"""The commands that run many steps: demo, study, report and sweep."""

import itertools
import re
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Context, Exit, Option

import sharewheel
from sharewheel.cli import options as o
from sharewheel.cli.console import count, out, print_json, print_table, progress, progress_bar
from sharewheel.cli.driving import print_sitting, window_settings
from world.errors import InputError

if TYPE_CHECKING:
    from world.human import Human


def demo(
    folder: Annotated[Path, Option("--out", metavar="DIR", help="Where to write.")] = Path("demo"),
    window: Annotated[
        bool, Option(help="Where there is a display, drive with help at the end.")
    ] = True,
    as_json: o.AsJson = False,
) -> None:
    """Simulate a driver, learn them, synthesize help, and compare runs without and with it."""
    from game.window import has_display
    from sharewheel import playing
    from sharewheel.cli.wording import print_demo
    from sharewheel.demo import run_demo

    with progress("Starting") as show:
        done = run_demo(folder, show)
    if as_json:
        rates = {"unassisted": done.alone.success_rate, "assisted": done.helped.success_rate}
        print_json(done.result.summary() | {"success_rate": rates, "files": done.files})
        return
    print_demo(done)
    if window and has_display():
        out.print("\nNow drive with that help yourself. Arrow keys move, and Esc leaves.")
        print_sitting(playing.play(done.room, "you", folder / "yours", done.result.protocol))
    elif window:
        out.print("\nThere is no display here. On a desktop, you would now drive with that help.")


def study(
    context: Context,
    plan: Annotated[
        str, Argument(metavar="PLAN.toml", help="A plan, or `paper` for the bundled one.")
    ],
    participant: o.Participant,
    folder: Annotated[
        Path | None,
        Option("--out", metavar="DIR", help="By default recordings/ and the plan's name."),
    ] = None,
    simulate: Annotated[
        str | None, Option(metavar="HUMAN", help="Pilot the plan with this driver, and no window.")
    ] = None,
    switches: o.Switches = None,
    scan_seconds: o.ScanSeconds = None,
    reduced_motion: o.ReducedMotion = None,
    full_screen: o.FullScreen = None,
    as_json: o.AsJson = False,
) -> None:
    """Run one participant through a study. Run again, it resumes."""
    from sharewheel.study.plan import load_plan
    from sharewheel.study.stages import run_in_window, run_simulated
    from world.storage import file_name, participant_id

    participant, (read, room) = participant_id(participant), load_plan(plan)
    folder = folder or o.RECORDINGS / (file_name(read.name) + ("-pilot" if simulate else ""))
    if simulate:
        with progress("Piloting") as show:
            procedure = run_simulated(read, room, participant, folder, simulate, show)
    else:
        procedure = run_in_window(read, room, participant, folder, **window_settings(context))
    blocks = []
    for name in ("practice", "collection", *procedure.enrolment.order):
        episodes = [episode for r in procedure.recordings(name) for episode in r.finished]
        arrived = sum(episode.outcome == "target" for episode in episodes)
        blocks.append({"condition": name, "episodes": len(episodes), "arrived": arrived})
    if as_json:
        about = {
            "participant": participant,
            "order": procedure.enrolment.order,
            "folder": procedure.own,
        }
        print_json(about | {"complete": procedure.complete, "blocks": blocks})
        return
    print_table(list(blocks[0]), [list(block.values()) for block in blocks])
    state = "Complete" if procedure.complete else "Stopped; the same command resumes"
    out.print(f"{state}. Saved in {procedure.own}")


def report(
    recordings: o.Recordings,
    path: Annotated[
        Path, Option("--out", metavar="DIR|FILE.html", help="Where to write the page.")
    ] = Path("report"),
    protocol: Annotated[
        list[Path] | None, Option(help="A protocol that is not in those folders. Repeatable.")
    ] = None,
    as_json: o.AsJson = False,
) -> None:
    """Write one HTML page about recordings and their protocols, with its figures as PNG and PDF."""
    from sharewheel.report.findings import protocols_in
    from sharewheel.report.page import write_report

    with progress("Reading") as show:
        loaded = sharewheel.load_recordings(recordings)
        named = [sharewheel.load_protocol(file) for file in protocol or ()]
        for file, helper in zip(protocol or (), named, strict=True):
            if all(r.room.fingerprint != helper.terms.fingerprint for r in loaded):
                made_for = f"this protocol is for {helper.terms.model!r}"
                raise InputError(f"{made_for}, where none of the recordings was made.", file)
        page = write_report(loaded, [*named, *protocols_in(recordings)], path, show)
    print_json({"report": page}) if as_json else out.print(f"Wrote {page}")


def sweep(
    room: Annotated[list[str], Option(help="A room. Repeatable.")],
    threshold: Annotated[
        list[str], Option(help="The least chance of arriving. Repeatable, or a list: 0.8,0.9.")
    ],
    path: Annotated[
        Path, Option("--out", metavar="FILE.csv", help="The table; run again to resume.")
    ],
    recordings: Annotated[
        list[Path] | None, Argument(help="Each participant in these is learned and swept.")
    ] = None,
    human: Annotated[list[str] | None, Option(help=f"{o.HUMAN_HELP} Repeatable.")] = None,
    blend: Annotated[
        list[str] | None, Option(help="risk (the default), max or a number. Repeatable, or a list.")
    ] = None,
    objective: Annotated[str, Option(metavar="deviation|overrides")] = "deviation",
    drift: o.Drift = None,
    momentum: o.Momentum = False,
    storm: o.Storm = None,
    time_limit: o.TimeLimit = None,
    jobs: Annotated[int | None, Option(min=1, help="Local workers; by default one a core.")] = None,
    cluster: Annotated[
        str | None, Option(metavar="ADDRESS", help="A Dask scheduler to use.")
    ] = None,
    as_json: o.AsJson = False,
) -> None:
    """Synthesize for participants × rooms × thresholds × blends, into one CSV and a plot."""
    import joblib

    from sharewheel.inputs import require_share
    from sharewheel.sweep import workers
    from sharewheel.sweep.jobs import Job
    from sharewheel.sweep.table import Table

    if objective not in ("deviation", "overrides"):
        raise InputError(f"There is no objective {objective!r}. Use deviation or overrides.")
    rooms = [sharewheel.load_room(name) for name in room]
    thresholds = [_share("threshold", word) for word in _words(threshold)]
    blends = [
        w if w in ("risk", "max") else f"{_share('blend', w):g}" for w in _words(blend or ["risk"])
    ]
    options = {"objective": objective, "drift": require_share("drift", drift or 0.0)}
    options |= {"storm": storm, "time_limit": time_limit}
    people = _people(recordings or [], human or [], momentum)
    grid = itertools.product(people, rooms, thresholds, blends)
    table = Table(
        path, [Job(*person, where, least, b, options) for person, where, least, b in grid]
    )
    if waiting := table.waiting():
        cores = jobs or joblib.cpu_count()
        results = (
            workers.on_cluster(waiting, cluster) if cluster else workers.on_cores(waiting, cores)
        )
        with progress_bar(len(waiting)) as advance:
            table.fill(results, advance)
    plot = table.plot("deviation" if objective == "deviation" else "overrides_per_episode")
    statuses = Counter(row["status"] for row in table.rows)
    if as_json:
        sizes = {"jobs": len(table.rows), "ran": len(waiting)}
        print_json(sizes | {"statuses": statuses, "table": path, "plot": plot})
    else:
        tally = ", ".join(
            f"{number} {status.replace('_', ' ')}" for status, number in statuses.items()
        )
        out.print(f"{count(len(table.rows), 'job')}, {len(waiting)} run now: {tally}.")
        out.print(f"Wrote {path} and {plot}")
    raise Exit(3 if table.waiting() else 0)


def _words(lists: list[str]) -> list[str]:
    return [word for text in lists for word in re.split(r"[,;\s]+", text.lower()) if word]


def _share(name: str, word: str) -> float:
    from sharewheel.inputs import require_share

    try:
        return require_share(name, float(word))
    except ValueError:
        raise InputError(
            f"The {name} {word!r} is no number. Use one from 0 to 1, like 0.9."
        ) from None


def _people(recordings: list[Path], humans: list[str], momentum: bool) -> list[tuple[str, "Human"]]:
    from sharewheel.people import learn_each

    people = [(name, sharewheel.load_human(name)) for name in humans]
    if recordings:
        with progress("Learning each participant"):
            people += learn_each(sharewheel.load_recordings(recordings), momentum).items()
    if not people:
        raise InputError("There is nobody to sweep. Name recordings, or a --human.")
    return people

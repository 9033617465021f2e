"""The commands that run a study."""

import sys
from collections import Counter
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option, confirm

from sharewheel.cli import options as o
from sharewheel.cli.console import count, err, out, print_json, print_table, progress
from sharewheel.cli.registry import command
from sharewheel.cli.window_options import AccessOptions
from world.errors import InputError


@command("Studies", "compare --participant p01")
def study(
    plan: Annotated[
        str,
        Argument(metavar="PLAN.toml", help="A plan, or the bundled `compare`, `goals` or `paper`."),
    ],
    participant: Annotated[
        str | None,
        Option(metavar="ID", help="Who is driving. With --participants, how their ids begin."),
    ] = None,
    folder: Annotated[
        Path | None,
        Option("--out", metavar="DIR", help="By default recordings/ and the plan's name."),
    ] = None,
    site: Annotated[
        str | None, Option(metavar="NAME", help="This lab, in place of the plan's `site`.")
    ] = None,
    simulate: Annotated[
        list[str] | None,
        Option(metavar="HUMAN", help="Pilot the plan with this driver, and no window. Repeatable."),
    ] = None,
    participants: Annotated[
        int | None,
        Option(min=1, max=10_000, metavar="N", help="Pilot so many, who share the drivers evenly."),
    ] = None,
    key_errors: Annotated[
        float, Option(metavar="SHARE", help="In a pilot, the share of presses that go wrong.")
    ] = 0.0,
    *,
    access: AccessOptions,
    as_json: o.AsJson = False,
) -> None:
    """Take one participant through a study, or resume it.

    With --simulate it pilots the plan instead, with one simulated participant or many.
    """
    from sharewheel.study.plan import load_plan
    from world.files.storage import file_name, participant_id

    if not simulate and (participants or key_errors):
        raise InputError("--participants and --key-errors are for a pilot. Add --simulate HUMAN.")
    if not simulate and participant is None:
        raise InputError("Say who is driving with --participant ID, or pilot with --simulate.")
    participant = None if participant is None else participant_id(participant)
    materials = load_plan(plan, site)
    folder = folder or o.RECORDINGS / (file_name(materials.plan.name) + "-pilot" * bool(simulate))
    if not simulate:
        from sharewheel.study.in_window import run_in_window

        settings = access.settings()
        summary = run_in_window(materials, str(participant), folder, progress, **settings)
        (print_json if as_json else _print_summary)(summary)
        return
    from sharewheel.study.pilot import cast, run_pilot

    if (number := participants or len(simulate)) < len(simulate):
        raise InputError(f"{len(simulate)} drivers need as many --participants, or more.")
    drivers = cast(materials.plan, simulate, number, participant or "pilot")
    if named_one := participant is not None and participants is None and number == 1:
        drivers = {str(participant): simulate[0]}
    with progress("Piloting") as show:
        summaries = run_pilot(materials, drivers, folder, show, key_errors)
    if named_one:
        (print_json if as_json else _print_summary)(summaries[0])
    elif as_json:
        each = [one | {"human": drivers[one["participant"]]} for one in summaries]
        complete = all(one["complete"] for one in summaries)
        print_json({"folder": folder, "complete": complete, "participants": each})
    else:
        _print_pilot(summaries, [c.name for c in materials.plan.conditions], folder)


def _print_pilot(summaries: list[dict[str, Any]], conditions: list[str], folder: Path) -> None:
    episodes, arrived = Counter[str](), Counter[str]()
    for block in (block for one in summaries for block in one["blocks"]):
        episodes[block["condition"]] += block["episodes"]
        arrived[block["condition"]] += block["arrived"]
    parts = [part for part in episodes if episodes[part] and part not in conditions] + conditions
    rows = [(part, episodes[part], arrived[part]) for part in parts]
    print_table(["condition", "episodes", "arrived"], rows)
    out.print(f"Complete, for {count(len(summaries), 'simulated participant')}. Saved in {folder}")
    out.print("A simulated pilot shows that the study runs, and says nothing of people.")


def _print_summary(summary: dict[str, Any]) -> None:
    if not summary["folder"]:
        out.print("Stopped before the start. Nothing is stored.")
    elif summary["consent"] is False:
        out.print(f"Consent was declined. The answer and its time are in {summary['folder']}")
    else:
        print_table(list(summary["blocks"][0]), [list(b.values()) for b in summary["blocks"]])
        state = "Complete" if summary["complete"] else "Stopped; the same command resumes"
        out.print(f"{state}. Saved in {summary['folder']}")


@command("Studies", "recordings/compare --participant p01")
def withdraw(
    folder: Annotated[Path, Argument(metavar="DIR", help="The study's folder.")],
    participant: Annotated[str, Option(metavar="ID", help="Who withdraws.")],
    yes: Annotated[bool, Option("--yes", help="Delete without asking.")] = False,
    as_json: o.AsJson = False,
) -> None:
    """Delete the data of a participant who withdraws.

    It lists the files first, and asks. The study keeps only a count of withdrawals.
    """
    from sharewheel.study.withdrawal import find_withdrawal

    withdrawal, shown = find_withdrawal(participant, folder), err if as_json else out
    files = count(len(withdrawal.files), "file")
    shown.print(f"This deletes {files} of {participant!r} for good:", *withdrawal.files, sep="\n  ")
    if not (yes or (sys.stdin and sys.stdin.isatty())):
        raise InputError("Nothing was deleted, as there is no terminal to ask on. Add --yes.")
    if deleted := yes or confirm("Delete them?", err=True):
        withdrawal.carry_out()
    if as_json:
        print_json({"participant": participant, "deleted": withdrawal.files if deleted else []})
    elif deleted:
        out.print("Deleted. What lies outside that folder, such as a backup, is as it was.")
    else:
        out.print("Nothing was deleted.")


@command("Studies", "--out hindi.toml")
def words(
    path: Annotated[Path, Option("--out", metavar="FILE.toml", help="A new file.")],
    as_json: o.AsJson = False,
) -> None:
    """Write out every word on screen, to be translated."""
    from world.files.storage import require_name, write_text
    from world.language.words import word_list

    require_name(path, ".toml")
    if path.exists():
        raise InputError("this exists, and may hold a translation. Use another name.", path)
    write_text(path, word_list())
    if as_json:
        print_json({"file": path})
    else:
        out.print(f"Saved {path}. Translate it, and name it as `words` in the plan.")

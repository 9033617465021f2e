"""The `demo` command."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from sharewheel.cli import options as o
from sharewheel.cli.commands.window import print_sitting
from sharewheel.cli.console import out, print_json, print_table, progress
from sharewheel.cli.registry import command

if TYPE_CHECKING:
    from sharewheel.demo import Demo


@command("Driving", "--out demo")
def demo(
    folder: Annotated[Path, Option("--out", metavar="DIR", help="Where to write.")] = Path("demo"),
    window: Annotated[
        bool, Option(help="Where there is a display, drive with help at the end.")
    ] = True,
    as_json: o.AsJson = False,
) -> None:
    """See the paper's loop and the guard side by side."""
    from sharewheel.demo import LEARNED, run_demo

    with progress("Starting") as show:
        done = run_demo(folder, show)
    if as_json:
        alone, helped = (done.runs[way][LEARNED].success_rate for way in ("alone", "protocol"))
        more = {
            "success_rate": {"unassisted": alone, "assisted": helped},
            "crash_rate": {
                way: {who: run.crash_rate for who, run in runs.items()}
                for way, runs in done.runs.items()
            },
            "guard": done.guard.terms.model_dump(),
            "files": done.files,
        }
        print_json(done.result.summary() | more)
        return
    _print_demo(done)
    if window:
        _drive(done, folder)


def _print_demo(done: "Demo") -> None:
    from sharewheel.demo import LEARNED, SAFETY

    recorded, crashes = done.runs["alone"][LEARNED].episodes, f"{1 - SAFETY:.0%} crashes"
    out.print(
        f"Three simulated drivers cross {done.room.name}, with two kinds of help.\n\n"
        "The paper's loop makes a protocol for one person:\n"
        f"  1. Record      {recorded} episodes of the {LEARNED} driver, with no help.\n"
        "  2. Learn       how likely they are to press each key.\n"
        f"  3. Synthesize  an autonomy that allows at most {crashes}, and steps in only for "
        "danger.\n"
        "  4. Drive       with their keys and that autonomy blended at random.\n"
        f"  5. Replay      sharewheel replay {done.runs['protocol'][LEARNED].recording.path}\n\n"
        f"The guard needs no recordings, and allows at most {crashes} whoever drives."
    )
    rows = [
        (who, way, run.episodes, f"{run.crash_rate:.0%}", run.overrides_per_episode, run.mean_steps)
        for who in done.runs["alone"]
        for way, run in ((way, runs[who]) for way, runs in done.runs.items())
    ]
    print_table(("driver", "help", "episodes", "crashed", "overrides", "steps"), rows, digits=1)
    for name, path in done.files.items():
        out.print(f"{name}: {path}")


def _drive(done: "Demo", folder: Path) -> None:
    from game.window import has_display
    from sharewheel import playing

    if has_display():
        out.print("\nNow drive with the guard yourself. Arrow keys move, and Esc leaves.")
        print_sitting(playing.play(done.room, "you", folder / "yours", done.guard))
        out.print("To record, train and drive blended yourself, run `sharewheel` with no command.")
    else:
        out.print("\nThere is no display here. On a desktop, you would now drive with the guard.")

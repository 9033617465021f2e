"""The `serve` command."""

import threading
from collections.abc import Callable
from itertools import islice
from pathlib import Path
from time import strftime
from typing import Annotated

from typer import Argument, Option

from sharewheel.cli import options as o
from sharewheel.cli.console import count, out, progress
from sharewheel.cli.registry import command

_MOST_LISTED = 20


@command("Studies", "compare --port 8000")
def serve(
    plan: Annotated[str, Argument(metavar="PLAN.toml", help="A plan, or a bundled one's name.")],
    host: Annotated[
        str, Option(metavar="ADDRESS", help="Where to listen. By default, this computer only.")
    ] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535, metavar="N", help="0 takes a free one.")] = 8000,
    folder: Annotated[
        Path | None,
        Option("--out", metavar="DIR", help="By default recordings/ and the plan's name."),
    ] = None,
    site: Annotated[
        str | None, Option(metavar="NAME", help="In place of the plan's `site`, as in online.")
    ] = None,
) -> None:
    """Run a study in participants' browsers, from a link.

    It prints the link, and then who is where. Ctrl-C stops it, and the same command lets everyone
    go on. For the internet, put it behind a proxy that has TLS.
    """
    from sharewheel.online.server import Server
    from sharewheel.study.plan import load_plan
    from world.files.storage import file_name

    materials = load_plan(plan, site)
    folder = folder or o.RECORDINGS / file_name(materials.plan.name)
    with progress("Preparing") as show:
        server = Server(materials, folder, host, port, show)
    out.print(f"The study is at {server.link}")
    out.print(f"It is saved in {folder}. Ctrl-C stops it.")
    with out.status("") as status:
        watch = server.next_move, status.update
        threading.Thread(target=_watch, args=watch, daemon=True).start()
        server.run()
    out.print("Stopped. The same command lets everyone go on.")


def _watch(next_move: Callable[[], tuple[str, str, bool]], show: Callable[..., None]) -> None:
    """A line whenever someone moves on, and in a terminal a list of those who are here.

    It has a thread of its own, so that a terminal which is slow or paused stops nobody.
    """
    from rich.text import Text

    here: dict[str, str] = {}
    while True:
        listed = [f"{count(len(here), 'participant')} here", *islice(here.values(), _MOST_LISTED)]
        show(Text("\n".join(listed)))
        participant, where, is_here = next_move()
        out.print(f"{strftime('%H:%M:%S')}  {participant}  {where}")
        here[participant] = f"  {participant}  {where}"
        if not is_here:
            del here[participant]

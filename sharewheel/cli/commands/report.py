"""The `report` command."""

from itertools import chain
from pathlib import Path
from typing import Annotated

from typer import Option

import sharewheel
from sharewheel.cli import options as o
from sharewheel.cli.console import out, print_json, progress
from sharewheel.cli.registry import command
from world.errors import InputError


@command("Studies", "recordings --out report")
def report(
    recordings: o.Recordings,
    path: Annotated[
        Path, Option("--out", metavar="DIR|FILE.html", help="Where to write the page.")
    ] = Path("report"),
    protocol: Annotated[
        list[Path] | None,
        Option(help="A protocol or guard that is not in those folders. Repeatable."),
    ] = None,
    all_figures: Annotated[
        bool, Option("--all-figures", help="Draw every participant's maps, not only the first 12.")
    ] = False,
    as_json: o.AsJson = False,
) -> None:
    """Compare conditions, in one page with its figures.

    The HTML page says who took part, and tests each condition against the others. It goes on to
    order, learning, promised against observed, what the help did, scores, maps and a methods
    paragraph. Each figure is also written as PNG and PDF, in a folder beside the page. Run again,
    as after a withdrawal, it removes those that only the old page had.

    Guards and protocols are found in the folders given, and a guard that was built on the spot is
    built again. They get figures where there is a finite model, and so not among people or on the
    powered chair. Figures use the plan's font and then the system's, in any script.
    """
    from sharewheel.report.findings import comparison_rows, findings_of
    from sharewheel.report.help_given import helps_in
    from sharewheel.report.page import write_page

    with progress("Reading") as show:
        loaded = sharewheel.load_recordings(recordings)
        named = [sharewheel.load_protocol(file) for file in protocol or ()]
        for file, helper in zip(protocol or (), named, strict=True):
            terms = helper.terms
            if all(r.room.fingerprint != terms.fingerprint for r in loaded):
                made_for = f"this was made for {terms.model!r}"
                raise InputError(f"{made_for}, where none of the recordings was made.", file)
        findings = findings_of(loaded, [source for source in recordings if source.is_dir()])
        helps = chain(named, helps_in(recordings))
        page = write_page(findings, helps, path, show, "all" if all_figures else "usual")
    if as_json:
        print_json({"report": page, "comparisons": comparison_rows(findings)})
    else:
        out.print(f"Wrote {page}")

"""Putting the report together."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Literal

import jinja2
import numpy as np
import scipy

import assets
from assistants.built import Built
from driving.recording import Recording
from learning.monitor import FALSE_ALARM_RATE, MANY_UNFINISHED
from sharewheel.report.cards import table_of
from sharewheel.report.cohort_figures import CohortFigures
from sharewheel.report.findings import Findings, findings_of
from sharewheel.report.gallery import Gallery
from sharewheel.report.help_given import help_given
from sharewheel.report.inference import FEWEST, FEWEST_IN_GROUPS, FEWEST_TO_DIFFER
from sharewheel.report.promises import any_have
from sharewheel.report.room_figures import MAX_PATHS
from sharewheel.report.style import styled
from sharewheel.report.wording import FILTERS
from sharewheel.version import VERSION
from world.files.storage import write_text
from world.rooms.contact import HARMLESS_SPEED, NOTICE_SECONDS, USUAL_CAPSULE
from world.rooms.mover_facts import PERSON_RADIUS

DRAWN = 12  # participants' maps, guards and protocols that are drawn by default
# "few" is for a first look: no PDF, no order or learning curves, and no one participant's paths.
Figures = Literal["few", "usual", "all"]
_RULE = {  # for a crash, as the methods paragraph gives it
    "speed": HARMLESS_SPEED,
    "seconds": NOTICE_SECONDS,
    "length": 2 * (USUAL_CAPSULE.half_spine + USUAL_CAPSULE.radius),
    "width": 2 * USUAL_CAPSULE.radius,
    "radius": PERSON_RADIUS,
}


def write_report(
    recordings: Sequence[Recording],
    protocols: Iterable[Built],
    out: Path,
    progress: Callable[[str], None],
    figures: Figures = "usual",
) -> Path:
    """`out` is the page, or a folder for `report.html`. The figures go into a folder beside it."""
    return write_page(findings_of(recordings), protocols, out, progress, figures)


def write_page(
    findings: Sequence[Findings],
    protocols: Iterable[Built],
    out: Path,
    progress: Callable[[str], None],
    figures: Figures = "usual",
) -> Path:
    """As `write_report`, from findings that are already made. Returns the page's path."""
    page = out if out.suffix.lower() in (".html", ".htm") else out / "report.html"
    few, limit = figures == "few", math.inf if figures == "all" else DRAWN
    gallery = Gallery(page, progress, pdf=not few)
    cohorts = [found.cohort for found in findings]
    fonts = (cohort.study.font for cohort in cohorts if cohort.study)
    with styled(_words_in_figures(findings), next(filter(None, fonts), None)):
        drawn = [CohortFigures(found, gallery, limit, few) for found in findings]
        helps = help_given(cohorts, protocols, gallery, limit)

    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(assets.FOLDER / "report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        lstrip_blocks=True,
        bytecode_cache=jinja2.FileSystemBytecodeCache(),
    )
    templates.filters |= FILTERS | {"table_of": table_of, "any_have": any_have}
    text = templates.get_template("page.html").render(
        parts=list(zip(findings, drawn, strict=True)),
        helps=helps,
        versions={"sharewheel": VERSION, "scipy": scipy.__version__, "numpy": np.__version__},
        fewest=FEWEST,
        fewest_to_differ=FEWEST_TO_DIFFER,
        fewest_in_groups=FEWEST_IN_GROUPS,
        rule=_RULE,
        many=MANY_UNFINISHED,
        max_paths=MAX_PATHS,
        false_alarms=f"{FALSE_ALARM_RATE:g}",
    )
    write_text(page, text)
    gallery.tidy()
    return page


def _words_in_figures(findings: Sequence[Findings]) -> Iterator[str]:
    for found in findings:
        yield from (outcome.measure.title for outcome in found.outcomes)
        for block in (block for who in found.cohort.everyone for block in who.blocks):
            yield from (block.participant, block.room, block.condition)

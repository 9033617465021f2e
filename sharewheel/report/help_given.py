"""The guards and protocols behind the recordings, and the figures that come from their models."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Literal, cast

from matplotlib.figure import Figure

from assistants.built import Built, BuiltTerms
from assistants.crowd.terms import CrowdTerms
from assistants.description import Description
from assistants.guard.guard import Guard
from assistants.guard.terms import GuardTerms
from assistants.interface import Assistant
from assistants.protocol.protocol import Protocol, Terms
from assistants.stored import load_protocol
from assistants.terms import crowd_terms
from sharewheel.api.guarding import rebuilt, trade_off
from sharewheel.api.safety_maps import Maps
from sharewheel.api.simulation import simulate
from sharewheel.report import help_figures, room_figures
from sharewheel.report.cohorts import Cohort
from sharewheel.report.gallery import Gallery, Picture
from world.errors import InputError, SharewheelError, log
from world.files.storage import file_name
from world.rooms.room import Room

_EPISODES = 100  # of each simulation
_NOT_FOUND = "Its file was not found, so it has no figures. Name it with --protocol."
_REBUILT = "Its file was not found, so it was built again for this figure."
_TOO_MANY = "Its figures are left out, to keep the page small. Add --all-figures for them."


@dataclass
class Given:
    """A guard or a protocol, known from recordings or from its file."""

    terms: BuiltTerms
    room: Room
    room_name: str
    planned_objective: str | None = None  # an old file may not say, where its study's plan does
    driven: bool = False  # in any recording
    aim: str | None = None  # the specification that a protocol's maps are of, if not arrival
    simulated_driver: str = ""  # of a guard's figures
    number: int = 0  # among those of its section
    pictures: dict[str, Picture] = field(default_factory=dict)
    lacking: str | None = _NOT_FOUND  # why it has no figures, or what to know of them

    @cached_property
    def description(self) -> Description:
        return self.terms.describe()

    @property
    def has_model(self) -> bool:
        """Its figures need a finite one, which neither people nor the powered chair have."""
        return self.room.movers.has_model and self.room.chair is None

    @property
    def crowd(self) -> CrowdTerms | None:
        """What a guard measured of its forecast, if it goes by one."""
        return crowd_terms(self.terms)

    @property
    def section(self) -> Literal["guard", "protocol"]:
        """Which figures make sense of it.

        A promise for any keys is shown against its cost in overrides. One for a certain human is
        shown by that human's chances in each cell.
        """
        return "guard" if self.description.holds_for_any_keys else "protocol"


def helps_in(folders: Sequence[Path]) -> Iterator[Built]:
    """The guards and protocols that are saved under the folders.

    They come one at a time, as a hundred people's protocols may not fit in memory together.
    """
    files = {file for folder in folders if folder.is_dir() for file in folder.rglob("*")}
    for file in sorted(files):
        if file.suffix.lower() == ".npz" and not file.name.startswith("._"):  # macOS leaves those
            try:
                yield load_protocol(file)
            except InputError as error:
                log.warning("Left out of the report. %s", error)


def help_given(
    cohorts: Sequence[Cohort], helps: Iterable[Built], gallery: Gallery, limit: float
) -> dict[str, Given]:
    """The guards and protocols of the recordings, and any others of `helps`, by their digests.

    In each section, the first `limit` whose file is among `helps` get figures in the gallery.
    """
    given, drawn = _in_recordings(cohorts), Counter[str]()
    rooms = {b.header.room: b.room for c in cohorts for who in c.everyone for b in who.blocks}
    by_print = {room.fingerprint: (room, name) for room, name in rooms.items()}
    for one in helps:
        terms = one.terms
        if terms.fingerprint not in by_print:
            continue
        unused = Given(terms, *by_print[terms.fingerprint])
        entry = given.setdefault(one.digest, unused)
        if entry.lacking == _NOT_FOUND and entry.has_model:
            drawn[entry.section] += 1
            entry.lacking = (
                _TOO_MANY if drawn[entry.section] > limit else _draw(entry, one, gallery)
            )
    numbers = Counter[str]()
    for entry in given.values():
        if not entry.has_model:
            entry.lacking = None
        if entry.lacking == _NOT_FOUND and drawn["guard"] < limit and (again := _rebuilt(entry)):
            drawn["guard"] += 1
            entry.lacking = _draw(entry, again, gallery) or _REBUILT
        numbers[entry.section] += 1
        entry.number = numbers[entry.section]
    return given


def _in_recordings(cohorts: Sequence[Cohort]) -> dict[str, Given]:
    given: dict[str, Given] = {}
    for cohort in cohorts:
        plans = {p.name: p.plan for p in cohort.study.people} if cohort.study else {}
        for block in (block for participant in cohort.everyone for block in participant.blocks):
            header, plan = block.header, plans.get(block.participant)
            if header.protocol_digest and (terms := header.terms):
                planned = None
                if plan and header.condition in (condition.name for condition in plan.protocols):
                    planned = plan.assistant_of(plan.named(header.condition)).kept_least
                entry = Given(terms, header.room, block.room, planned, driven=True)
                given.setdefault(header.protocol_digest, entry)
    return given


def _draw(entry: Given, one: Assistant, gallery: Gallery) -> str | None:
    """Keep its figures in `entry`. If they cannot be computed, return why."""
    try:
        if entry.section == "guard":
            figures = _of_guard(entry, cast(Guard, one))
        else:
            figures = _of_protocol(entry, cast(Protocol, one))
    except SharewheelError as error:
        return f"Its figures could not be computed. {error}"
    stem = f"{file_name(entry.description.human or 'anyone')}.{file_name(entry.room_name)}"
    simulated = entry.section == "guard" or cast(Terms, entry.terms).source == "simulated"
    for name, figure in figures.items():
        entry.pictures[name] = gallery.keep(figure, f"{stem}.{name}", simulated)
    return None


def _rebuilt(entry: Given) -> Guard | None:
    """A guard that was built on the spot has no file. One for a learned human needs its own."""
    if entry.section != "guard":
        return None
    return rebuilt(entry.room, cast(GuardTerms, entry.terms))


def _of_guard(entry: Given, saved: Guard) -> dict[str, Figure]:
    entry.simulated_driver, points = trade_off(entry.room, saved, _EPISODES)
    figures = {"trade-off": help_figures.overrides_against_safety(points, saved.terms)}
    if not entry.driven:
        trial = simulate(entry.room, entry.simulated_driver, _EPISODES, protocol=saved, seed=0)
        rates = room_figures.override_rates(trial.recording.episodes)
        figures["help"] = room_figures.overrides(entry.room, {"simulated": rates})
    return figures


def _of_protocol(entry: Given, protocol: Protocol) -> dict[str, Figure]:
    room, terms, maps = entry.room, protocol.terms, Maps(entry.room, protocol)
    shown = {"human": protocol.human, "blended": protocol.blended(), "autonomy": protocol.autonomy}
    safeties = {name: maps.safety(strategy) for name, strategy in shown.items()}
    figures = {
        "heat-maps": room_figures.heat_maps(room, safeties, help_figures.label_of(maps)),
        "help": room_figures.overrides(room, {"expected": maps.overrides()}),
    }
    entry.aim = maps.aim.spec if maps.aim else None
    if "deviation" in (entry.description.objective, entry.planned_objective):
        figures["deviation"] = help_figures.safety_against_deviation(maps, terms)
    return figures

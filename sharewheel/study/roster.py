"""The studies that are found in folders: who took part, who counts, and who does not and why."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from assistants.protocol.protocol import Source
from driving.recording import Recording
from driving.recording_pool import STUDY_FILE
from sharewheel.study.enrolment import FONT, WITHDRAWALS, ConsentAnswer, Enrolment, read_enrolments
from sharewheel.study.orders import Order
from sharewheel.study.plan import Plan
from world.files.text import read_text

Reason = Literal[
    "declined consent", "did not finish", "simulated", "mixed with another's recordings"
]


@dataclass(frozen=True)
class Member:
    """Someone who was enrolled in a study. They count unless `left_out` gives a reason."""

    name: str  # as in their recordings' headers
    site: str
    source: Source
    plan: Plan  # their own copy
    order: Order  # empty before their first block
    consent: ConsentAnswer | None
    enrolled: str
    program: str
    folder: Path
    recordings: tuple[Recording, ...]  # those of the study, each with its block's position
    left_out: Reason | None
    has_secret: bool  # or else their rounds follow from the plan's seed and their id alone


@dataclass(frozen=True)
class Study:
    """Everyone who had one design, at whatever site, with whatever seed and in whatever words."""

    people: tuple[Member, ...]
    withdrawn: int

    @property
    def plan(self) -> Plan:
        """One member's copy, which has the design that all share."""
        return (self.finished or self.people)[0].plan

    @property
    def finished(self) -> list[Member]:
        """Those who count: they drove every episode of every block."""
        return [person for person in self.people if not person.left_out]

    @property
    def left_out(self) -> list[Member]:
        """Those who do not count."""
        return [person for person in self.people if person.left_out]

    @property
    def conditions(self) -> list[str]:
        """Their names, as the plan lists them."""
        return [condition.name for condition in self.plan.conditions]

    @property
    def orders(self) -> list[Order]:
        """All the orders of the conditions that a balanced study uses."""
        return self.plan.orders

    @property
    def recordings(self) -> list[Recording]:
        """Everyone's, whether they count or not."""
        return [recording for person in self.people for recording in person.recordings]

    @property
    def font(self) -> Path | None:
        """The copy of the font that the plan names."""
        copies = (p.folder.parent / (FONT + Path(p.plan.font).suffix) for p in self.people)
        return next((path for path in copies if path.is_file()), None)


def find_studies(recordings: Sequence[Recording], folders: Iterable[Path] = ()) -> list[Study]:
    """The studies that recordings belong to. `folders` are searched for people who left none."""
    designs = defaultdict(list)
    for enrolment, person in _people(recordings, folders):
        designs[_design(enrolment)].append(person)
    studies, seen = [], set[Path]()
    for people in sorted(designs.values(), key=len, reverse=True):
        if any(person.source != "simulated" and person.recordings for person in people):
            people = [
                replace(p, left_out="simulated") if p.source == "simulated" else p for p in people
            ]
        homes = {person.folder.parent for person in people} - seen
        seen |= homes
        studies.append(Study(tuple(sorted(people, key=lambda p: p.name)), _withdrawals(homes)))
    return studies


def _people(
    recordings: Sequence[Recording], folders: Iterable[Path]
) -> Iterator[tuple[Enrolment, Member]]:
    placed = [(r.path.resolve().parent, r) for r in recordings if r.path]
    homes = {home for home, _ in placed}
    searched = {file.resolve().parent for f in folders for file in Path(f).rglob(STUDY_FILE)}
    enrolments = read_enrolments(homes | searched)
    own: dict[str, list[Recording]] = defaultdict(list)
    homes_of: dict[str, set[Path]] = defaultdict(set)  # several, if their folder was copied
    for home, recording in placed:
        enrolment = enrolments.get(home)
        if enrolment and (enrolment.seeded(recording) or enrolment.fits_another(recording)):
            own[recording.participant].append(recording)
            homes_of[recording.participant].add(home)
    sharing = Counter(home for theirs in homes_of.values() for home in theirs)
    for name, theirs in own.items():
        home = max(sorted(homes_of[name]), key=lambda home: bool(enrolments[home].order))
        yield enrolments[home], _person(name, enrolments[home], home, theirs, sharing[home] > 1)

    known = {(enrolments[home].participant, enrolments[home].enrolled) for home in sharing}
    for home, enrolment in enrolments.items():
        identity, name = (enrolment.participant, enrolment.enrolled), enrolment.participant
        if identity not in known and home in searched:
            known.add(identity)
            name = f"{name} ({enrolment.site or home.parent.name})" if name in own else name
            yield enrolment, _person(name, enrolment, home, [], shared=False)


def _person(
    name: str, enrolment: Enrolment, folder: Path, recordings: list[Recording], shared: bool
) -> Member:
    """If two labs' folders were poured into one, its `study.json` is only one person's."""
    recordings = sorted(recordings, key=lambda r: (r.header.block or 0, r.header.started))
    enrolled, site, order = enrolment.enrolled, enrolment.site, enrolment.order
    consent, source = enrolment.consent, enrolment.source
    if shared:
        header, names = recordings[0].header, [c.name for c in enrolment.plan.conditions]
        driven = dict.fromkeys(r.header.condition for r in recordings)
        order = tuple(condition for condition in driven if condition in names)
        consent = consent if (header.enrolled or "") == enrolled else None
        enrolled, site, source = header.enrolled or "", header.site or "", header.source
    numbers = [(r.header.condition, e.number) for r in recordings for e in r.episodes]
    left_out: Reason | None = None
    if consent and not consent.given:
        left_out = "declined consent"
    elif len(set(numbers)) < len(numbers):
        left_out = "mixed with another's recordings"
    elif not enrolment.has_finished(recordings):
        left_out = "did not finish"
    placed = tuple(_with_block(r, order) for r in sorted(recordings, key=_started))
    facts = enrolment.plan, order, consent, enrolled, enrolment.program
    return Member(name, site, source, *facts, folder, placed, left_out, bool(enrolment.secret))


def _started(recording: Recording) -> str:
    return recording.header.started


def _with_block(recording: Recording, order: Order) -> Recording:
    header = recording.header
    if header.block or header.condition not in order:
        return recording
    block = order.index(header.condition) + 1
    return replace(recording, header=header.model_copy(update={"block": block}))


def _design(enrolment: Enrolment) -> tuple:
    """What must agree before people are pooled. [assistant] may be mended for one of them."""
    plan = enrolment.plan
    conditions = tuple(plan.design_of(c) for c in plan.conditions)
    questions = frozenset(
        (q.name, q.kind, q.when, q.scale, q.score, q.reversed) for q in plan.question
    )
    method = plan.episodes.block, plan.blind, plan.design, plan.primary, plan.matched
    rooms = enrolment.fingerprints, frozenset(enrolment.fingerprints_in_chair.items())
    return conditions, questions, rooms, method


def _withdrawals(folders: set[Path]) -> int:
    """Each line has a random tag, so that a copy of a folder adds none."""
    files = [folder / WITHDRAWALS for folder in folders if (folder / WITHDRAWALS).is_file()]
    return len({line for file in files for line in read_text(file).split("\n") if line.strip()})

"""A study that has begun: it keeps the defaults that it had, and is told of what has changed."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from driving.recording import Header
from driving.recording_file import load_header, recording_files
from sharewheel.study.conditions import FEWEST_OVERRIDES, PlanCondition
from sharewheel.study.enrolment import Enrolment, read_enrolments
from sharewheel.study.plan import Materials, Plan
from sharewheel.study.roll import calling_roll
from world.errors import InputError, log

# What [assistant] meant by leaving these keys out, in studies up to version 3.
_EARLIER_BLENDING = {"blend": "risk", "objective": "deviation", "drift": 0.0}


class Earlier(NamedTuple):
    """Participants who all had one setup, with the enrolment and the headers of the first."""

    participants: list[str]
    enrolment: Enrolment
    headers: list[Header]


def earlier_in(folder: Path) -> list[Earlier]:
    """Those who have begun the study in `folder`."""
    if not folder.is_dir():
        return []
    with calling_roll(folder) as roll:
        groups = roll.by_setup()
    return [
        Earlier(groups[home], enrolment, list(_headers(home, enrolment)))
        for home, enrolment in read_enrolments(groups).items()
    ]


def _headers(home: Path, enrolment: Enrolment) -> Iterator[Header]:
    for file in recording_files(home):
        with suppress(InputError):  # a damaged one stops nobody else
            header = load_header(file)
            if header.seed == enrolment.seed(header.condition):
                yield header


def as_begun(materials: Materials, earlier: Sequence[Earlier]) -> Plan:
    """The plan, with the defaults of an earlier release where its participants have had only those.

    So a study that began when every guard kept the overrides least goes on with such guards, and
    one that began with the paper's exact method goes on with that.
    """
    plan, plans = materials.plan, [group.enrolment.plan for group in earlier]
    if materials.is_bundled:
        plan = _with_protocols_of(plan, plans)
    guards = {(c.name, c.guard) for begun in plans for c in begun.conditions}

    def with_its_guard(condition: PlanCondition) -> PlanCondition:
        if condition.guard is None or "objective" in condition.model_fields_set:
            return condition
        then = condition.model_copy(update={"objective": FEWEST_OVERRIDES})
        had_earlier, has_usual = ((c.name, c.guard) in guards for c in (then, condition))
        return then if had_earlier and not has_usual else condition

    blending = plan.assistant
    unset = {k: v for k, v in _EARLIER_BLENDING.items() if k not in blending.model_fields_set}
    had = [begun.assistant.model_dump(include=set(unset)) for begun in plans]
    if unset in had and blending.model_dump(include=set(unset)) not in had:
        blending = blending.model_copy(update=unset)
    conditions = tuple(map(with_its_guard, plan.condition))
    return plan.model_copy(update={"condition": conditions, "assistant": blending})


def _with_protocols_of(bundled: Plan, begun: Sequence[Plan]) -> Plan:
    """A bundled plan's protocols have changed with the release, and by no researcher's wish."""
    for then in begun:
        keys = then.assistant.model_dump(include=set(_EARLIER_BLENDING))
        if then.name == bundled.name and keys == _EARLIER_BLENDING:
            protocols = {condition.name: condition for condition in then.protocols}
            conditions = tuple(protocols.get(now.name, now) for now in bundled.condition)
            return bundled.model_copy(update={"assistant": then.assistant, "condition": conditions})
    return bundled


def warn_of_other_help(now: Header, earlier: Sequence[Earlier]) -> None:
    """It is no refusal, as mending a class that raised is how a study goes on."""
    block = now.condition, now.room.fingerprint, now.help, now.safety
    alike = [
        (group, then)
        for group in earlier
        for then in group.headers
        if (then.condition, then.room.fingerprint, then.help, then.safety) == block
    ]
    changes = {
        f"The source of {now.help}": lambda h: h.assistant and h.assistant.source_digest,
        "The guard": lambda h: h.protocol_digest,
    }
    for what, digest in changes.items():
        if others := [group for group, then in alike if digest(then) != digest(now)]:
            log.warning(
                "%s has changed since %s drove the %s block in %s. The study goes on, and each "
                "recording says which it had.",
                what,
                _first_few(others),
                now.condition,
                now.room.name,
            )


def warn_of_other_people(materials: Materials, earlier: Sequence[Earlier]) -> None:
    """A room keeps its fingerprint when its people change, so nothing else notices that."""
    driven = [header.room for group in earlier for header in group.headers]
    changed = (
        room.name
        for room in materials.rooms
        for then in driven
        if then.fingerprint == room.fingerprint and then.movers.identity != room.movers.identity
    )
    for name in dict.fromkeys(changed):
        log.warning("The [people] of %s have changed since this study began.", name)
    for name, digest in materials.track_digests.items():
        if others := [g for g in earlier if g.enrolment.track_digests.get(name, digest) != digest]:
            log.warning(
                "The content of %s has changed since %s began. The study goes on among the new "
                "people, with the guards that it had. To start afresh, use another --out.",
                name,
                _first_few(others),
            )


def _first_few(groups: Sequence[Earlier]) -> str:
    participants = sorted({participant for group in groups for participant in group.participants})
    return ", ".join(participants[:5]) + ", ..." * (len(participants) > 5)

"""Knowing the rows of a table again that an earlier release has written."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache

from assistants.human import Human
from sharewheel.api.checking import verify
from sharewheel.sweep.built_help import (
    FEWEST_OVERRIDES,
    GUARD,
    USUAL_OBJECTIVE,
    SweptGuard,
    SweptProtocol,
)
from sharewheel.sweep.jobs import SweepJob
from sharewheel.sweep.rows import ANSWERED, Row, number
from synthesis.logic.spec import ARRIVAL
from world.errors import SharewheelError, log
from world.rooms.room import Room

_SAME, _TIGHT = 1e-6, 1e-4


def marked(row: Row) -> Row:
    """A row that says which kind of guard it is of. In version 2 there was only one."""
    unmarked = row["blend"] == GUARD and not row["objective"]
    return row | {"objective": FEWEST_OVERRIDES} if unmarked else row


def with_guards_as_begun(jobs: Sequence[SweepJob], rows: Mapping[str, Row]) -> Sequence[SweepJob]:
    """The jobs, with the guards of version 2 if such a guard answers any of them in `rows`.

    So the command that began a sweep goes on with the same kind of guard, at new thresholds too.
    """
    earlier = [_as_in_version_2(job) for job in jobs]
    pairs = zip(earlier, jobs, strict=True)
    found = [job for old, job in pairs if old is not job and old.key in rows]
    if any(job.asked()["objective"] != FEWEST_OVERRIDES for job in found):
        log.warning(
            "This table was begun with guards that keep the overrides least, and goes on with "
            "them. To add rows of the usual guard, give --objective %s.",
            USUAL_OBJECTIVE,
        )
    return earlier if found else jobs


def _as_in_version_2(job: SweepJob) -> SweepJob:
    earlier = job.help.as_in_version_2() if isinstance(job.help, SweptGuard) else None
    return replace(job, help=earlier) if earlier and not job.room.people else job


def version_1_keys(
    rows: Mapping[str, Row], jobs: Iterable[SweepJob]
) -> Iterator[tuple[str, SweepJob]]:
    """For participants who are learned now, the key of the version 1 row that answers each job.

    That key hashes every digit of a fit, which cannot be had again, and the row does not list its
    options. So it is taken only if its own figures show that it answers the job.
    """
    old = defaultdict(list)
    for row in rows.values():
        if row["status"] in ANSWERED and not row["objective"]:
            old[row["participant"], row["room"], number(row["threshold"])].append(row)
    for job in jobs:
        protocol = job.help
        if not (isinstance(protocol, SweptProtocol) and job.learned_now and job.key not in rows):
            continue
        alike = [] if protocol.drift or protocol.goals else old[_question(job)]
        if found := next((row for row in alike if _answers(row, job, protocol)), None):
            alike.remove(found)
            yield found["job"], job


def _question(job: SweepJob) -> tuple[str, str, float]:
    return job.participant, job.room.name, number(job.threshold)


def _answers(row: Row, job: SweepJob, protocol: SweptProtocol) -> bool:
    threshold = number(job.threshold)
    if row["blend"].replace(",", ".") != protocol.blend:
        return False
    if not abs(number(row["human"]) - _arrival(job.room, job.human)) < _SAME:
        return False
    if row["status"] == "infeasible":  # else a drift may have been the cause
        return threshold > _arrival(job.room, None) + _SAME
    if row["status"] == "already_satisfied":
        return True
    least_deviation = number(row["deviation_lower_bound"]) > 0
    had_no_drift = number(row["blended"]) - threshold < _TIGHT  # or it would keep a margin
    return had_no_drift and least_deviation == (protocol.objective == "deviation")


@cache
def _arrival(room: Room, human: Human | None) -> float:
    """The human's chance of arriving, or with none the best. NaN if that is not known."""
    try:
        (verdict,) = verify(room, ARRIVAL, human=human, storm=False)
    except SharewheelError:
        return number(None)
    return number(verdict.value if human else verdict.max)

"""A participant's place in a study's folder, which several stations may share."""

import re
import secrets
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from assistants.protocol.protocol import Source
from driving.recording import Recording, now
from driving.recording_file import recording_files
from driving.recording_pool import STUDY_FILE
from sharewheel.study.conditions import RoundSettings
from sharewheel.study.enrolment import ConsentAnswer, Enrolment
from sharewheel.study.locks import LOCK_FILES, holding_participant, holding_study
from sharewheel.study.orders import Order, drawn_order, next_order
from sharewheel.study.plan import Materials
from sharewheel.study.roll import Roll, calling_roll
from sharewheel.version import VERSION
from world.errors import InputError, SharewheelError
from world.files.storage import file_name, require_writable, writing


@dataclass
class Participation:
    """One participant's enrolment, and `home`, their folder in the study's.

    Nothing is stored about a newcomer before `store` is called.
    """

    enrolment: Enrolment
    home: Path

    @property
    def stored(self) -> bool:
        """Whether their enrolment is on disk."""
        return (self.home / STUDY_FILE).exists()

    def store(self, **changes: Any) -> None:
        """Save the enrolment, with `changes` to its fields."""
        enrolment = self.enrolment.model_copy(update=changes)
        enrolment.save(self.home)
        self.enrolment = enrolment

    def record_consent(self, given: bool) -> None:
        """Save their answer, with its time and the text that they saw."""
        self.store(consent=ConsentAnswer(given=given, time=now(), text=self.enrolment.plan.consent))

    def take_order(self) -> Order:
        """Their order of the conditions, which they get now if they have none.

        Call it as the blocks begin, so that those who leave earlier use none up.
        """
        if not self.enrolment.order:
            with calling_roll(self.home.parent) as roll:
                self.store(order=self._needed_order(roll))
                roll.note(self.enrolment, [])
        return self.enrolment.order

    def sign_off(self, recordings: Sequence[Recording]) -> None:
        """Put on the roll how far they have come, which saves the next person reading it."""
        with suppress(SharewheelError), calling_roll(self.home.parent) as roll:
            roll.note(self.enrolment, recordings)

    def _needed_order(self, roll: Roll) -> Order:
        """Each site is balanced in itself, and so are pilots."""
        me, counted, stopped = self.enrolment, list[Order](), list[Order]()
        for name, other in roll.entries.items():
            alike = other.source == me.source and other.site in ("", me.site)
            if other.order and alike and name != self.home.name:
                (counted if roll.counts(name) else stopped).append(other.order)
        if me.secret:
            return drawn_order(me.plan.orders, me.seed("order"), counted, stopped)
        return next_order(me.plan.orders, me.plan.seed, counted, stopped)


@contextmanager
def taking_part(
    materials: Materials, participant: str, source: Source, folder: Path
) -> Iterator[Participation]:
    """Find a participant again or take a new one, and hold their folder against a second run.

    `source` says whether their keys are a person's or simulated, and `folder` is the study's.
    """
    home = folder / file_name(participant)
    require_writable(home)
    with ExitStack() as held:
        with holding_study(folder):
            held.enter_context(holding_participant(home, participant))
        try:
            yield _participation(materials, participant, source, home)
        finally:
            held.close()
            _remove_if_empty(home)


def _remove_if_empty(home: Path) -> None:
    """The folder's name would tell who had been here."""
    with suppress(OSError):
        if (names := {path.name for path in home.iterdir()}) <= LOCK_FILES:
            for name in names:
                (home / name).unlink(missing_ok=True)
            home.rmdir()


def lookalikes(participants: Sequence[str], folder: Path) -> Iterator[tuple[str, str]]:
    """Each new id with an enrolled one that it may be a slip for, as `P1` is for `p01`."""
    if not folder.is_dir():
        return
    with calling_roll(folder) as roll:
        enrolled = [entry.participant for entry in roll.entries.values()]
    by_essence = defaultdict(list)
    for other in enrolled:
        by_essence[_essence(other)].append(other)
    for participant in participants:
        if participant not in (alike := by_essence[_essence(participant)]):
            yield from ((participant, other) for other in alike)


def _essence(participant: str) -> str:
    """An id without case, Latin accents, spaces, punctuation or leading zeros."""
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", participant).casefold())
    parts = re.findall(r"\d+|[^\d\s._#-]", plain)
    return " ".join(str(int(part)) if part.isdecimal() else part for part in parts)


def _participation(
    materials: Materials, participant: str, source: Source, home: Path
) -> Participation:
    plan, path = materials.plan, home / STUDY_FILE
    plain = tuple(room.fingerprint for room in materials.places)
    seated = {name: tuple(r.fingerprint for r in rooms) for name, rooms in materials.seated.items()}
    present = {
        "plan": plan,
        "source": source,
        "fingerprints": plain,
        "fingerprints_in_chair": {name: own for name, own in seated.items() if own != plain},
    }
    earlier = Enrolment.read(path) if path.exists() else None
    if earlier is None or (earlier.declined and not recording_files(home)):
        about = {"participant": participant, "site": plan.site, "program": VERSION}
        since = {"enrolled": now(), "consent": earlier and earlier.consent}
        since["key_digest"] = earlier.key_digest if earlier else ""
        about["secret"] = "" if source == "simulated" else secrets.token_hex(16)
        tracks = {"track_digests": materials.track_digests}
        return Participation(Enrolment.model_validate(about | since | present | tracks), home)

    participation = Participation(earlier, home)
    protocols = [
        home / earlier.trained_name(condition, room)
        for condition in earlier.conditions
        for room in materials.rooms_of(condition.name)
        if condition.is_protocol
    ]
    trained = all(protocol.exists() for protocol in protocols)
    old, new = (_fixed(e, trained) for e in (earlier, earlier.model_copy(update=present)))
    changed = [name for name in old if old[name] != new[name]]
    if earlier.site and plan.site and earlier.site != plan.site:
        changed.append(f"site, {earlier.site!r}")
    if changed:
        mend = "Change it back, or start again with another id or --out."
        raise InputError(f"{participant!r} began with a different {changed[0]}. {mend}", path)
    if _blendings(earlier) != _blendings(earlier.model_copy(update=present)):
        with writing(home):
            for protocol in protocols:  # none has been driven with, as blocks wait for them all
                protocol.unlink(missing_ok=True)
    if earlier.plan.model_dump() != plan.model_dump():
        participation.store(plan=plan)
    return participation


def _blendings(enrolment: Enrolment) -> list[Any]:
    return [enrolment.plan.assistant_of(c).model_dump() for c in enrolment.plan.protocols]


def _fixed(enrolment: Enrolment, trained: bool) -> dict[str, Any]:
    """What may not change under a participant. A protocol's keys may, until all are found."""
    plan = enrolment.plan
    keys = {
        "seed",
        "blind",
        "design",
        "primary",
        "matched",
        "episodes",
        "question",
        *RoundSettings.model_fields,
    }
    settings = plan.model_dump(include=keys) | {
        "condition": [(plan.design_of(c), c.open_moves) for c in plan.conditions],
        "assistant": _blendings(enrolment) if trained else None,
    }
    fixed = {f"`{name}` in the plan": value for name, value in settings.items()}
    return fixed | {
        "room": enrolment.fingerprints,
        "chair": enrolment.fingerprints_in_chair,
        "source of keys": enrolment.source,
    }

"""What is stored about a participant of a study, and what their recordings say they have done."""

import hashlib
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from assistants.protocol.protocol import Source
from driving.recording import NOT_COMPARED, Recording
from driving.recording_file import load_recording, recording_files
from driving.recording_pool import STUDY_FILE, without_copies
from sharewheel.study.conditions import FEWEST_OVERRIDES, PlanCondition
from sharewheel.study.orders import Order
from sharewheel.study.plan import Plan
from world.errors import InputError, log
from world.files.documents import FieldError, Schema, Whole
from world.files.storage import file_name, write_text
from world.rooms.room import Room

WITHDRAWALS = "withdrawals.txt"  # in the study's folder: a line for each, and no id
FONT = "font"  # the stem of the copy of the plan's font, in the study's folder


class ConsentAnswer(Schema):
    """A participant's answer to the plan's `consent`, which may be no."""

    given: bool
    time: str  # ISO 8601, UTC
    text: str  # as it was shown


class Enrolment(Schema):
    """`study.json`. Progress is not in it: that is read from the recordings."""

    newest_version: ClassVar[int] = 4

    format: Literal["sharewheel-study"] = "sharewheel-study"
    version: Annotated[Whole, Field(ge=1)] = 4
    participant: str
    source: Source
    site: str = ""
    enrolled: str = ""  # ISO 8601, UTC
    program: str = ""  # sharewheel's version at that time
    consent: ConsentAnswer | None = None
    order: Order = ()  # given as the first block begins
    plan: Plan
    fingerprints: tuple[str, ...]  # of the rooms
    # Of the rooms with a condition's chair in them, where that makes a difference.
    fingerprints_in_chair: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    key_digest: str = ""  # online, of the key by which their browser is known
    # Goes into their seeds, so that their id says nothing of their rounds. Pilots have none, and
    # can be repeated. Nor have those who enrolled before version 4.
    secret: str = ""
    track_digests: dict[str, str] = Field(default_factory=dict)  # of tracks, at enrolment

    @model_validator(mode="before")
    @classmethod
    def _from_version_1(cls, data: Any) -> Any:
        if isinstance(data, dict) and "fingerprint" in data:
            rest = {key: value for key, value in data.items() if key != "fingerprint"}
            return rest | {"fingerprints": [data["fingerprint"]]}
        return data

    @field_validator("plan")
    @classmethod
    def _from_version_2(cls, plan: Plan, read: ValidationInfo) -> Plan:
        """Guards had only one objective then, and so a plan did not name it."""
        if read.data.get("version", cls.newest_version) > 2:
            return plan
        named = {"objective": FEWEST_OVERRIDES}
        conditions = tuple(c.model_copy(update=named) if c.guard else c for c in plan.condition)
        return plan.model_copy(update={"condition": conditions})

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.order and sorted(self.order) not in map(sorted, self.plan.orders):
            raise FieldError("these are not the plan's conditions. Restore the file.", "order")
        if len(self.fingerprints) != len(self.plan.rooms):
            raise FieldError("there is not one for each room. Restore the file.", "fingerprints")
        return self

    def save(self, folder: Path) -> None:
        """Write `study.json` in the participant's `folder`, in the newest version."""
        newest = self.model_copy(update={"version": self.newest_version})
        write_text(folder / STUDY_FILE, newest.model_dump_json(indent=2) + "\n")

    @property
    def declined(self) -> bool:
        """Whether they were asked for consent, and said no."""
        return self.consent is not None and not self.consent.given

    def seed(self, purpose: str, shared: bool = False) -> int:
        """The seed for a part of the study or another named draw: their own, or everyone's."""
        text = f"{self.plan.seed} {purpose} {'' if shared else self.participant + self.secret}"
        return int.from_bytes(hashlib.sha256(text.encode()).digest()[:4])

    def seeded(self, recording: Recording) -> bool:
        """Whether a recording has their seed. A participant's folder may hold others."""
        return recording.header.seed == self.seed(recording.header.condition)

    def fits_another(self, recording: Recording) -> bool:
        """Whether it is of someone else with this id in this study, whose secret is not known.

        That is so where two labs' folders were poured into one. They may be named `p01 (north)`.
        """
        header, parts = recording.header, [*NOT_COMPARED, *(c.name for c in self.plan.conditions)]
        rooms = set(self.fingerprints).union(*self.fingerprints_in_chair.values())
        return (
            f"{header.participant} (".startswith(f"{self.participant} (")
            and header.enrolled not in (None, self.enrolled)
            and header.condition in parts
            and header.room.fingerprint in rooms
        )

    @property
    def conditions(self) -> list[PlanCondition]:
        """Those that they drive, in their order. Until they have one, all of the plan's."""
        return [*map(self.plan.named, self.order)] or [*self.plan.conditions]

    def recordings_in(self, home: Path) -> list[Recording]:
        """Those of this study and this enrolment, which two people of one id do not share."""
        found = without_copies([load_recording(file) for file in recording_files(home)])
        return [r for r in found if self.seeded(r) and (r.header.enrolled or "") == self.enrolled]

    def has_finished(self, recordings: Iterable[Recording]) -> bool:
        """Whether every episode of every block was driven. Answers may be missing."""
        done = finished_episodes(recordings)
        wanted = [
            (condition.name, room)
            for condition in self.conditions
            for room in self.fingerprints_in_chair.get(condition.name, self.fingerprints)
        ]
        return all(done[key] >= self.plan.episodes.block for key in wanted)

    def trained_name(self, condition: PlanCondition, room: Room) -> str:
        """The name of the file with their protocol for a condition and a room, or their human."""
        stem = f"assistant-{file_name(condition.name)}-{room.fingerprint[:8]}"
        if not condition.is_protocol:
            return f"{stem}-human.json"
        is_alone = len(self.plan.protocols) == len(self.fingerprints) == 1
        return "assistant.npz" if is_alone else f"{stem}.npz"


def read_enrolments(folders: Iterable[Path]) -> dict[Path, Enrolment]:
    """Those of the folders that have one. A damaged file stops nobody else."""
    found = {}
    for folder in sorted(folders):
        if (folder / STUDY_FILE).is_file():
            try:
                found[folder] = Enrolment.read(folder / STUDY_FILE)
            except InputError as error:
                log.warning("%s Until it is mended, that folder is no part of a study.", error)
    return found


def finished_episodes(recordings: Iterable[Recording]) -> Counter[tuple[str, str]]:
    """How many there are, by condition and the room's fingerprint."""
    done = Counter[tuple[str, str]]()
    for recording in recordings:
        done[recording.header.condition, recording.room.fingerprint] += len(recording.finished)
    return done

"""A study's plan, as written in its TOML file."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, field_validator, model_validator

import assets
from sharewheel.study.conditions import (
    BLENDING_KEYS,
    FEWEST_OVERRIDES,
    THE_PAPERS,
    Blending,
    PlanCondition,
    RoundSettings,
)
from sharewheel.study.orders import Order, balanced_orders
from sharewheel.study.questions import PlanQuestion, require_sound_scores
from sharewheel.study.recruiting import Recruiting
from sharewheel.study.typed_text import ONE_LINE, Prose
from world.errors import InputError, suggest
from world.files.digests import file_digest
from world.files.documents import AS_WORD, Document, FieldError, Schema, Whole, read_document
from world.files.text import read_bytes
from world.language.words import Words, load_words
from world.rooms.chair_figures import load_chair
from world.rooms.room import MAX_ROOM_BYTES, Room, load_room

Place = tuple[str | int, ...]  # the keys that lead to an entry of the plan's file
_BUNDLED = assets.FOLDER / "plans"
_Episodes = Annotated[Whole, Field(ge=1, le=10_000)]


class EpisodeCounts(Schema):
    """A plan's `[episodes]`: how many are driven in each room."""

    practice: Annotated[Whole, Field(ge=0, le=10_000)] = 2
    collection: _Episodes = 20  # only if some help learns the person
    block: _Episodes = 10


class Plan(RoundSettings):
    """A plan's keys, checked against each other. The files that it names are not opened here.

    Each participant's `study.json` holds a copy, which is read through this class too.
    """

    newest_version: ClassVar[int] = 4

    version: Annotated[Whole, Field(ge=1)] = 1
    name: str = "study"
    site: Annotated[str, Field(max_length=64), ONE_LINE] = ""
    room: str | Annotated[tuple[str, ...], Field(min_length=1)]
    seed: Annotated[Whole, Field(ge=0)] = 0
    consent: Prose = ""
    instructions: Prose = ""
    words: str = ""
    font: str = ""
    blind: bool = False
    design: Annotated[Literal["within", "between"], AS_WORD] = "within"
    primary: Annotated[str, Field(max_length=64), ONE_LINE] = ""  # a measure, question or score
    matched: bool = False  # every condition meets the same crowds and vacuums
    online: Recruiting = Recruiting()
    episodes: EpisodeCounts = EpisodeCounts()
    assistant: Blending = Blending()  # the keys that all protocols share
    condition: Annotated[tuple[PlanCondition, ...], Field(max_length=100)] = ()
    question: tuple[PlanQuestion, ...] = ()

    @field_validator("room", mode="before")
    @classmethod
    def _one_or_many(cls, value: Any) -> Any:
        names = value if isinstance(value, list | tuple) else [value]
        if not (names and all(isinstance(name, str) for name in names)):
            raise ValueError('name a room or a list of rooms, such as ["ward", "hall.toml"].')
        return value

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        _require_different([question.name for question in self.question], "question")
        _require_different([condition.name.casefold() for condition in self.condition], "condition")
        require_sound_scores(self.question)
        if self.design == "between" and len(self.conditions) < 2:
            raise FieldError("this needs two or more conditions to share people among.", "design")
        for condition in self.condition:
            if self.blind and condition.open_moves:
                mend = "a blind study shows no help. Remove this, or `blind`."
                raise FieldError(mend, *self.place_of(condition, "open_moves"))
        for condition in self.protocols:
            blending = self.assistant_of(condition)
            if blending.objective == FEWEST_OVERRIDES and (
                blending.arbitration == "linear" or blending.method in ("nlp", "repair")
            ):
                mend = "the fewest overrides need gentle arbitration, and the method exact or lp."
                raise FieldError(mend, *self.place_of(condition, "objective"))
        return self

    @property
    def rooms(self) -> tuple[str, ...]:
        """The rooms' names or files, in the order in which they are driven."""
        return (self.room,) if isinstance(self.room, str) else self.room

    @property
    def conditions(self) -> tuple[PlanCondition, ...]:
        """Those that the plan lists, or else the paper's two."""
        return self.condition or THE_PAPERS

    @property
    def orders(self) -> list[Order]:
        """Those that participants are given. Between people, each is a single condition."""
        names = [condition.name for condition in self.conditions]
        return [(name,) for name in names] if self.design == "between" else balanced_orders(names)

    @property
    def protocols(self) -> list[PlanCondition]:
        """The conditions in which each person gets a protocol."""
        return [condition for condition in self.conditions if condition.is_protocol]

    @property
    def learns(self) -> bool:
        """Whether any help is made for each person, so that there is a collection."""
        return any(condition.personal for condition in self.conditions)

    def named(self, name: str) -> PlanCondition:
        """The condition of that name, which must be one of the plan's."""
        return next(condition for condition in self.conditions if condition.name == name)

    def assistant_of(self, condition: PlanCondition) -> Blending:
        """How a condition's protocol is made: `[assistant]`, with the condition's own keys."""
        own = {key: getattr(condition, key) for key in condition.model_fields_set & BLENDING_KEYS}
        if condition.safety is not None:
            own["specs"] = (f'P>={condition.safety!r} [!"crash" U "target"]',)
        return self.assistant.model_copy(update=own)

    def rounds_of(self, condition: PlanCondition | None) -> RoundSettings:
        """What a condition's rounds are like, or with None those of practice and collection."""
        own = condition.model_fields_set if condition else set()
        keys = {
            key: getattr(condition if key in own else self, key)
            for key in RoundSettings.model_fields
        }
        return RoundSettings(**keys)

    def design_of(self, condition: PlanCondition) -> tuple[Any, ...]:
        """What must agree for two blocks to be of one condition, as a value that can be hashed.

        A protocol's keys are not in it, as they may be mended for one person.
        """
        options = json.dumps(condition.options, sort_keys=True)
        helping = condition.help, options, condition.guard, condition.auto_wait
        return condition.name, *helping, self.rounds_of(condition)

    def place_of(self, condition: PlanCondition | None, *keys: str) -> Place:
        """Where a message should point: at the first of the keys that the condition has itself.

        Failing that, it points where the plan gives the first key for all conditions.
        """
        for key in keys:
            if condition and key in condition.model_fields_set and self.condition:
                return "condition", self.condition.index(condition), key
        return (keys[0],) if keys[0] in RoundSettings.model_fields else ("assistant", keys[0])


def _require_different(names: Sequence[str], table: str) -> None:
    for number, name in enumerate(names):
        if name in names[:number]:
            raise FieldError("this name is taken. Use another.", table, number, "name")


@dataclass(frozen=True)
class Materials:
    """A plan with the rooms, words and font that it names."""

    plan: Plan
    places: tuple[Room, ...]  # the rooms as the plan names them
    seated: dict[str, tuple[Room, ...]]  # by a condition's name, those rooms with its chair
    words: Words
    document: Document  # the plan's file, for messages that name a line

    @property
    def is_bundled(self) -> bool:
        return Path(self.document.path).parent == _BUNDLED

    @property
    def rooms(self) -> tuple[Room, ...]:
        """Each room with each chair that is driven in it."""
        return self.rooms_of("practice")

    def rooms_of(self, part: str) -> tuple[Room, ...]:
        """Where a part is driven. There is practice in every chair, and collection where needed."""
        if part in self.seated:
            return self.seated[part]
        served = (c for c in self.plan.conditions if c.personal or part != "collection")
        return tuple(dict.fromkeys(room for c in served for room in self.seated[c.name]))

    @property
    def texts(self) -> list[str]:
        """What the plan and its rooms put on a participant's screen."""
        plan = self.plan
        texts = [plan.consent, plan.instructions, *(c.instructions for c in plan.conditions)]
        for question in plan.question:
            texts += [question.text, question.low, question.high, *question.choices]
        names = [name for room in self.places for name in (room.name, *room.places)]
        return texts + [self.words.name(name) for name in names]

    def file(self, name: str) -> Path:
        """The file that the plan means by `name`."""
        return _beside(Path(self.document.path), name)

    @cached_property
    def track_digests(self) -> dict[str, str]:
        """A hash of each file of tracks or evidence, by what the plan or its room calls it."""
        plan = self.plan
        named = (plan.rounds_of(condition).tracks for condition in (None, *plan.conditions))
        files = {name: self.file(name) for name in named if name.strip()}
        for room in self.places:
            files |= {f"{name} of {room.name}": path for name, path in room.movers.files.items()}
        return {name: file_digest(path) for name, path in files.items()}


def load_plan(source: str | Path, site: str | None = None) -> Materials:
    """Read a `.toml` plan, or a bundled one by its name. This runs no code that the plan names.

    `site` replaces the plan's own.
    """
    path = _path_of(source)
    document = read_document(path, MAX_ROOM_BYTES)
    plan = document.parse(Plan)
    if "name" not in plan.model_fields_set:
        plan = plan.model_copy(update={"name": path.stem})
    if site is not None:
        given = Document("--site", "", {"room": plan.room, "site": site}).parse(Plan)
        plan = plan.model_copy(update={"site": given.site})
    with document.blaming("room"):
        rooms = [load_room(_beside(path, n) if Path(n.strip()).suffix else n) for n in plan.rooms]
    if len({room.fingerprint for room in rooms}) < len(rooms):
        raise document.error("one room is given twice. Raise [episodes] instead.", "room")
    font, words = (_beside(path, n) if n.strip() else None for n in (plan.font, plan.words))
    with document.blaming("font"):
        load_words(None, font)
    with document.blaming("words"):
        if words:
            read_bytes(words)  # a fault inside it names its own line
    seated = {}
    for condition in plan.conditions:
        with document.blaming(*plan.place_of(condition, "chair")):
            seated[condition.name] = _in_chair(rooms, plan.rounds_of(condition).chair, path)
    return Materials(plan, tuple(rooms), seated, load_words(words, font), document)


def _in_chair(rooms: Sequence[Room], name: str, plan: Path) -> tuple[Room, ...]:
    if not name.strip():
        return tuple(rooms)
    chair = load_chair(_beside(plan, name) if Path(name.strip()).suffix else name)
    return tuple(room.with_chair(chair) for room in rooms)


def _beside(plan: Path, name: str) -> Path:
    return plan.parent / name.strip().replace("\\", "/")


def _path_of(source: str | Path) -> Path:
    if Path(source).suffix.lower() == ".toml":
        return Path(source)
    bundled = {file.stem: file for file in sorted(_BUNDLED.glob("*.toml"))}
    if (name := str(source).strip().lower()) not in bundled:
        mend = suggest(name, bundled)
        raise InputError(f"{str(source)!r} is no bundled plan or .toml file. {mend}")
    return bundled[name]

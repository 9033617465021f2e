"""The conditions of a plan. This is the one file of a study that knows the kinds of help.

A condition is only data. It may name a researcher's class, and nothing here imports that.
"""

import math
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import (
    BeforeValidator,
    Field,
    SerializerFunctionWrapHandler,
    field_validator,
    model_serializer,
    model_validator,
)

from driving.recording import NOT_COMPARED
from driving.settings import FASTEST_STEP, SLOWEST_STEP
from sharewheel.api.assistants import BUILT_IN, built_in_named
from sharewheel.api.training import Blending
from sharewheel.study.typed_text import Name, Prose
from world.errors import InputError, suggest
from world.files.documents import AS_WORD, ONE_OR_MANY, FieldError, Number, Probability, Schema

FEWEST_OVERRIDES = "overrides"  # the objective of every guard in a study of version 2
_USUAL_OBJECTIVE = "ceiling"
BLENDING_KEYS = frozenset(Blending.model_fields)
_GUARD_KEYS = frozenset({"safety", "doubt", "objective", "open_moves", "auto_wait"})
_KEYS_OF_HELP = {
    "none": frozenset[str](),
    "guard": _GUARD_KEYS,
    "protocol": BLENDING_KEYS | {"safety"},
}
_KEYS_OF_AN_ASSISTANT = _GUARD_KEYS | {"options"}
_Pace = Annotated[Number, Field(ge=FASTEST_STEP, le=SLOWEST_STEP)]


class RoundSettings(Schema):
    """What rounds are like, whatever the help. A condition's keys replace the plan's."""

    chair: Annotated[str, Field(max_length=1000)] = ""  # grid, powered or a file
    # Exits, shared evenly.
    goals: Annotated[tuple[Name, ...], Field(max_length=1000), ONE_OR_MANY] = ()
    vacuums: Annotated[str, Field(max_length=64), AS_WORD] = ""  # a habit, such as drawn:0.3
    tracks: Annotated[str, Field(max_length=1000)] = ""  # in place of the room's
    give_way: bool | None = None  # whether people step round a powered chair, as by default
    step_seconds: _Pace | None = None  # or each person's own pace
    key_errors: Probability | None = None  # of a pilot's presses, in place of --key-errors


class GuardChoice(NamedTuple):
    """Which guard a condition asks for."""

    safety: float
    doubt: float
    objective: str


def _help_as_typed(value: Any) -> Any:
    """A built-in name may come in any case, and a file's or a class's name may not."""
    if not isinstance(value, str):
        return value
    return value.strip() if ":" in value else value.strip().lower()


class PlanCondition(Blending, RoundSettings):
    """A `[[condition]]`: one way to drive.

    Its `help` is `none`, `guard`, `protocol`, or an assistant: a built-in name, `FILE.py:Class` or
    `module:Class`. Ask `personal`, `assistant` and `guard` what is to be made of it.
    """

    name: Name
    help: Annotated[str, Field(min_length=1, max_length=1000), BeforeValidator(_help_as_typed)]
    options: dict[str, Any] = Field(default_factory=dict)  # for the assistant
    safety: Probability | None = None
    doubt: Probability = 0.0
    objective: Annotated[Literal["deviation", "overrides", "ceiling"], AS_WORD] = "deviation"  # type: ignore[assignment]
    open_moves: bool = False
    auto_wait: bool = False
    instructions: Prose = ""

    @property
    def personal(self) -> bool:
        """Whether the help is made for each person, from how they drive alone."""
        return self.is_protocol or (self.help == "blend" and "human" not in self.options)

    @property
    def is_protocol(self) -> bool:
        return self.help == "protocol"

    @property
    def assistant(self) -> str | None:
        """The name of the assistant, if the help is one that is made from a name and `options`."""
        return None if self.help in _KEYS_OF_HELP else self.help

    @property
    def guard(self) -> GuardChoice | None:
        """The guard that is the help, or stands behind the assistant."""
        if self.is_protocol or self.safety is None:
            return None
        given = "objective" in self.model_fields_set
        return GuardChoice(self.safety, self.doubt, self.objective if given else _USUAL_OBJECTIVE)

    @property
    def introduction(self) -> str:
        """The key in words/study.toml of the usual sentence before its block."""
        return "steered" if self.assistant else "alone" if self.help == "none" else "helped"

    @field_validator("options")
    @classmethod
    def _storable(cls, options: dict[str, Any]) -> dict[str, Any]:
        for name, value in options.items():
            if not _is_plain(value):
                raise FieldError("use text, a finite number, true, false or a list of them.", name)
        return options

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.assistant:
            _require_known(self.assistant)
        given = self.model_fields_set - {
            "name",
            "help",
            "instructions",
            *RoundSettings.model_fields,
        }
        for key in sorted(given - _KEYS_OF_HELP.get(self.help, _KEYS_OF_AN_ASSISTANT)):
            raise FieldError(f'this means nothing with help = "{self.help:.60}". Remove it.', key)
        if self.safety is None and not self.is_protocol:
            if self.help == "guard":
                raise FieldError("a guard needs a safety. Add one, such as safety = 0.9.", "help")
            for key in sorted(given & _GUARD_KEYS):
                raise FieldError("this is for a guard. Add a safety, such as safety = 0.9.", key)
        if {"safety", "specs"} <= given:
            raise FieldError("this is short for `specs`. Keep one of the two.", "safety")
        objectives = "deviation" if self.is_protocol else _USUAL_OBJECTIVE, FEWEST_OVERRIDES
        if "objective" in given and self.objective not in objectives:
            mend = suggest(self.objective, objectives)
            raise FieldError(f"this help has no such objective. {mend}", "objective")
        misleading = "assisted" if self.help == "none" else "unassisted"
        if self.name.lower() in (*NOT_COMPARED, misleading):
            raise FieldError("this name has another meaning in the data. Use another.", "name")
        return self

    @model_serializer(mode="wrap")
    def _as_written(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {key: value for key, value in dump(self).items() if key in self.model_fields_set}


def _require_known(assistant: str) -> None:
    try:
        built_in_named(assistant)
    except InputError:
        mend = suggest(assistant, [*_KEYS_OF_HELP, *BUILT_IN])
        own = "A class of your own is named as in mine.py:Cautious."
        raise FieldError(f"there is no such help. {mend} {own}", "help") from None


def _is_plain(value: Any) -> bool:
    """Whether JSON gives the value back as it is."""
    if isinstance(value, list | dict):
        return all(map(_is_plain, value.values() if isinstance(value, dict) else value))
    return math.isfinite(value) if isinstance(value, float) else isinstance(value, str | int)


THE_PAPERS = (
    PlanCondition(name="unassisted", help="none"),
    PlanCondition(name="assisted", help="protocol"),
)

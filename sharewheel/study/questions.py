"""The questions of a plan, and the scores that several of them make together."""

from collections.abc import Sequence
from typing import Annotated, Self

from pydantic import Field, model_validator

from driving.recording import MAX_SCALE, Answer, Kind, When
from sharewheel.study.typed_text import ONE_LINE, Name
from world.files.documents import AS_WORD, FieldError, Number, Schema, Whole
from world.language.words import Words

LOW, HIGH = "Not at all", "Completely"  # the usual ends of a scale, which are translated
_KEYS_OF_KIND = {
    "scale": ("scale", "low", "high", "score", "reversed"),
    "number": ("min", "max", "whole"),
    "choice": ("choices",),
}
_Choice = Annotated[str, Field(min_length=1, max_length=120), ONE_LINE]


class PlanQuestion(Schema):
    """A `[[question]]` of a plan.

    Scales that name the same `score` are its items. The score is their mean, in which a `reversed`
    item counts from the other end of its scale.
    """

    name: Annotated[str, Field(min_length=1, max_length=64)]
    text: Annotated[str, Field(min_length=1, max_length=300)]
    kind: Annotated[Kind, AS_WORD] = "scale"
    when: Annotated[When, AS_WORD] = "block"
    optional: bool = False
    low: str = LOW
    high: str = HIGH
    scale: Annotated[Whole, Field(ge=2, le=MAX_SCALE)] = 7
    score: Name | None = None
    reversed: bool = False
    min: Number | None = None
    max: Number | None = None
    whole: bool = False
    choices: Annotated[tuple[_Choice, ...], Field(max_length=12)] = ()

    @model_validator(mode="after")
    def _answerable(self) -> Self:
        for kind, keys in _KEYS_OF_KIND.items():
            for key in keys if kind != self.kind else ():
                if getattr(self, key) != PlanQuestion.model_fields[key].default:
                    raise FieldError(f'this needs kind = "{kind}". Add that, or remove this.', key)
        if self.reversed and self.score is None:
            raise FieldError("only an item of a score is reversed. Name its `score`.", "reversed")
        if self.kind == "choice" and not 2 <= len(set(self.choices)) == len(self.choices):
            raise FieldError("list two or more different choices.", "choices")
        if self.min is not None and self.max is not None:
            least = -(-self.min // 1) if self.whole else self.min
            if least > self.max:
                raise FieldError("no answer lies between min and max. Widen them.", "max")
        return self

    def ends(self, words: Words) -> tuple[str, str]:
        """What stands at the low and the high end of a scale."""
        low = words("study.low") if self.low == LOW else self.low
        return low, words("study.high") if self.high == HIGH else self.high

    def answered(self, value: int | float | str | None) -> Answer:
        """What is recorded for this answer, as it was given. None is a skipped question."""
        scale = self.scale if self.kind == "scale" else None
        about = self.kind, self.when, scale, self.score, self.reversed
        return Answer(self.name, self.text, value, *about)


def require_sound_scores(questions: Sequence[PlanQuestion]) -> None:
    """Raise a FieldError at the first item whose score could not be worked out."""
    for number, question in enumerate(questions):
        if question.score is None:
            continue
        items = [other for other in questions if other.score == question.score]
        if any(other.name == question.score for other in questions):
            raise FieldError("a question has this name. Use another.", "question", number, "score")
        if len(items) < 2:
            mend = "a score needs two or more questions, and no other names this one."
            raise FieldError(mend, "question", number, "score")
        for key in ("scale", "when"):
            if getattr(question, key) != getattr(items[0], key):
                mend = f"all items of a score need the same `{key}`, and {items[0].name!r} differs."
                raise FieldError(mend, "question", number, "score")

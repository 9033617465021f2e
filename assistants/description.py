"""What an assistant says of itself. A recording's header gives the same, and runs no code."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field, JsonValue

from world.files.documents import Schema
from world.models.automaton import Automaton


@dataclass(frozen=True)
class Assurance:
    """What an assistant promises: an event has at least a certain chance in each episode.

    Attributes
    ----------
    event : "no_crash", "arrival", or "specification" (that it does not become impossible)
    chance : the least probability of the event
    any_keys : whether that holds however the person drives, or only for the human it was made for
    proven : False where it rests on a forecast that was measured, as among people
    """

    event: Literal["no_crash", "arrival", "specification"]
    chance: float
    any_keys: bool
    proven: bool = True


@dataclass(frozen=True)
class Description:
    """All that the game, a study, the report and the tables need to know of a kind of help.

    Attributes
    ----------
    kind : its name, such as "guard", "protocol", "shield" or "mine.py:Cautious"
    promise : what it promises, if anything
    specs : the specifications that it serves
    memory : in a room, the automaton that tells what those still ask of the driver
    avoid : the places to keep out of, where no memory says so
    human : whom it was made for
    helps : False if it is known to keep every key
    doubt : the share of each vacuum's moves that may be anything, with the promise still kept
    objective : what it keeps least, where there is a choice
    allowance : the risk that it may allow in an episode, if it keeps a ledger
    success, steps, overrides : what it expects of an episode with that human, if it can tell
    """

    kind: str
    promise: Assurance | None = None
    specs: tuple[str, ...] = ()
    memory: Automaton | None = None
    avoid: tuple[str, ...] = ()
    human: str | None = None
    helps: bool = True
    doubt: float = 0.0
    objective: str | None = None
    allowance: float | None = None
    success: float | None = None
    steps: float | None = None
    overrides: float | None = None

    @property
    def holds_for_any_keys(self) -> bool:
        """Whether its promise stands whoever, or whatever, presses the keys."""
        return self.promise is not None and self.promise.any_keys


class AssistantRecord(Schema):
    """Which assistant drove, for a recording's header. It is only ever read as text."""

    name: Annotated[str, Field(min_length=1)]
    options: dict[str, JsonValue] = Field(default_factory=dict)
    source_digest: str | None = None  # SHA-256 of the file that defines it

    @property
    def short_name(self) -> str:
        """Without its file or module."""
        return self.name.rpartition(":")[2] or self.name

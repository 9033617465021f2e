"""What a guard promises. A guarded recording carries a copy."""

import math
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from assistants.built import BuiltTerms
from assistants.description import Assurance, Description
from assistants.protocol.protocol import Source
from world.files.documents import Number, Probability
from world.models.automaton import Automaton

Objective = Literal["ceiling", "overrides"]
LONG_WAIT = 25  # overrides in a row, from which a safety is only offered with a warning


def rounded_down(safety: float) -> str:
    """A safety as people read it, which can then be asked for."""
    return f"{math.floor(safety * 10**6) / 10**6:g}"


def doubt_in_words(doubt: float) -> str:
    """The end of a sentence that says how far a promise goes."""
    return (
        f"even if each vacuum makes any move in its zone, with a chance of {doubt:g} at each step"
    )


class GuardTerms(BuiltTerms):
    """All of a guard but its arrays.

    For any keys, `spec` becomes impossible with probability at most 1 − `safety`. With a room's
    usual specification, that is a crash. The last five figures are simulated, and promise nothing.
    The defaults are what a file of version 1 means.
    """

    newest_version: ClassVar[int] = 3

    format: Literal["sharewheel-guard"] = "sharewheel-guard"
    version: Literal[1, 2, 3] = 3
    source: Source  # of the human
    human: str  # whom it was planned for
    momentum: bool = False
    spec: str
    safety: Probability
    best: Probability  # the bound V at the start
    against_crashes: bool = True  # whether a crash is all that can fail the specification
    memory: Automaton | None = None  # in a room, of any other: it tells what is still to do
    radius: Annotated[int, Field(ge=1)] | None = None  # within which vacuums are tracked, or all
    states: int
    tracked_states: int
    objective: Objective = "overrides"
    doubt: Annotated[Number, Field(ge=0, lt=1)] = 0.0  # each vacuum's chance of making any move
    goals: tuple[str, ...] = ()  # the exits that it has plans for; with none, for the nearest
    success: Probability | None = None
    steps: Number | None = None  # an episode
    overrides: Number | None = None  # an episode
    longest_wait: Annotated[int, Field(ge=0)] | None = None  # see `GuardResult`
    stranded_steps: Annotated[int, Field(ge=0)] | None = None  # and for this too

    @property
    def allowance(self) -> float:
        """The risk that may be taken, at the start of an episode."""
        return max(0.0, self.best - self.safety)

    @property
    def wait_warning(self) -> str | None:
        """What someone should know of the waits before they choose this guard, if anything."""
        if (self.longest_wait or 0) < LONG_WAIT:
            return self._stranding_warning()
        return (
            f"In {self.model}, a safety of {self.safety:g} means long waits: someone who heads "
            f"straight for an exit is overridden {self.longest_wait:,} times in a row or more in "
            "one episode of ten. A lower safety waits less."
        )

    def _stranding_warning(self) -> str | None:
        if self.stranded_steps is None:
            return None
        mend = "A lower safety, or less doubt," if self.doubt else "A lower safety"
        return (
            f"In {self.model}, a safety of {self.safety:g} means long waits now and then: about "
            f"one episode in a thousand, or more, takes over {self.stranded_steps:,} steps, ten "
            f"times the usual. {mend} may wait less."
        )

    def describe(self) -> Description:
        return Description(
            "guard",
            Assurance(
                "no_crash" if self.against_crashes else "specification", self.safety, any_keys=True
            ),
            specs=(self.spec,),
            memory=self.memory,
            human=self.human,
            doubt=self.doubt,
            objective=self.objective,
            allowance=self.allowance,
            success=self.success,
            steps=self.steps,
            overrides=self.overrides,
        )

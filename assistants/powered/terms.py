"""What a powered chair's guard promises. A guarded recording carries a copy."""

from typing import Literal

from assistants.built import BuiltTerms
from assistants.description import Assurance, Description
from world.files.documents import Probability

NO_WALL = "for any stick, the chair touches no wall or hazard"


class PoweredTerms(BuiltTerms):
    """All of a powered chair's guard but its room, which holds the chair."""

    format: Literal["sharewheel-powered-guard"] = "sharewheel-powered-guard"
    version: Literal[1] = 1
    safety: Probability  # that was asked for

    @property
    def allowance(self) -> float:
        """The risk that may be taken, at the start of an episode."""
        return 0.0

    def describe(self) -> Description:
        promise = Assurance("no_crash", 1.0, any_keys=True)
        return Description("guard", promise, specs=('P>=1 [G !"crash"]',))

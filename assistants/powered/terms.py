"""What a powered chair's guard promises. A guarded recording carries a copy."""

from typing import Literal

from assistants.built import BuiltTerms
from assistants.crowd.terms import CrowdTerms
from assistants.description import Assurance, Description
from world.files.documents import Probability

NO_WALL = "for any stick, the chair touches no wall or hazard"


class PoweredTerms(BuiltTerms):
    """All of a powered chair's guard but its room, which holds the chair."""

    format: Literal["sharewheel-powered-guard"] = "sharewheel-powered-guard"
    version: Literal[1] = 1
    safety: Probability  # that was asked for
    crowd: CrowdTerms | None = None  # what was learned and measured of people or vacuums, if any

    @property
    def allowance(self) -> float:
        """The risk that may be taken, at the start of an episode."""
        return self.crowd.allowance if self.crowd else 0.0

    @property
    def confirmed(self) -> bool:
        return self.crowd is None or self.crowd.confirmed

    @property
    def wait_warning(self) -> str | None:
        return self.crowd.wait_warning if self.crowd else None

    def describe(self) -> Description:
        if self.crowd:
            return self.crowd.describe()
        promise = Assurance("no_crash", 1.0, any_keys=True)
        return Description("guard", promise, specs=('P>=1 [G !"crash"]',))

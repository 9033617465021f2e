"""What building a guard comes to."""

from dataclasses import dataclass, field
from typing import Any, Literal

from assistants.guard.guard import Guard
from assistants.guard.terms import LONG_WAIT


@dataclass(frozen=True)
class GuardResult:
    """What `guard` returns. There is a `protocol` only if its promise is proven.

    Attributes
    ----------
    status : "satisfied"; "infeasible", which is proven too; or "unknown"
    spec, safety, objective, doubt : what was asked for
    states, tracked_states : those of the model, and those that the guard tells apart
    radius : within which vacuums are tracked, or None if all are
    best : the highest safety that is proven possible
    protocol : the guard
    episodes : how many were simulated for the next four, with the human that was planned for
    overrides_per_episode, expected_steps : their means, each with its standard error
    checked_by : the checks that confirmed the answer
    notes : whatever else there is to say, in sentences
    seconds : the time of each stage
    goals : the exits that it has plans for. With none, it plans for the human as given
    longest_wait : the overrides in a row that someone who heads straight for an exit meets in one
        simulated episode of ten, at the worst exit. None where that was not tried
    stranded_steps : ten times the usual steps, if about one simulated episode in a thousand, or
        more, takes longer. Otherwise None

    Examples
    --------
    >>> result = sharewheel.guard("ward", safety=0.97)
    >>> result.status, round(result.best, 3), result.long_waits
    ('satisfied', 0.977, True)
    """

    status: Literal["satisfied", "infeasible", "unknown"]
    spec: str
    safety: float
    states: int = 0
    tracked_states: int = 0
    radius: int | None = None
    best: float | None = None
    protocol: Guard | None = field(default=None, repr=False)
    episodes: int = 0
    overrides_per_episode: float | None = None
    overrides_standard_error: float | None = None
    expected_steps: float | None = None
    steps_standard_error: float | None = None
    checked_by: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    seconds: dict[str, float] = field(default_factory=dict)
    objective: str = "ceiling"
    doubt: float = 0.0
    goals: tuple[str, ...] = ()
    longest_wait: int | None = None
    stranded_steps: int | None = None

    @property
    def long_waits(self) -> bool:
        """Whether someone should be warned of the waits before they choose this safety."""
        return self.wait_to_warn_of is not None

    @property
    def wait_to_warn_of(self) -> int | None:
        """The steps of those waits, or None if there is no need."""
        return self.longest_wait if (self.longest_wait or 0) >= LONG_WAIT else self.stranded_steps

    def summary(self) -> dict[str, Any]:
        """All but the protocol, as `--json` prints it."""
        figures = {key: value for key, value in vars(self).items() if key != "protocol"}
        return figures | {"long_waits": self.long_waits}

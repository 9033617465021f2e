"""The one result type of all methods."""

from dataclasses import dataclass, field
from typing import Any, Literal

from assistants.protocol.protocol import Protocol
from world.arrays import Floats
from world.errors import NoAnswerError

Status = Literal["satisfied", "already_satisfied", "infeasible", "unknown"]


@dataclass(frozen=True)
class SpecValues:
    """A specification's value under each strategy. Those that do not exist are None."""

    spec: str
    human: float | None = None
    autonomy: float | None = None
    blended: float | None = None
    worst: float | None = None  # for anyone within the drift
    best: float | None = None  # when infeasible: how far this one alone can get


@dataclass(frozen=True)
class Result:
    """What `synthesize` found.

    Attributes
    ----------
    status : "satisfied", "already_satisfied" if the human needs no help, "infeasible" if it is
        proven that no protocol will do, or "unknown"
    method : the solver that gave the answer
    states : of the model, with any memory that the specifications need
    specs : for each specification, its value under the `human`, the `autonomy` and the `blended`
        strategy, its `worst` within the drift and, if infeasible, the `best` that it can reach
    protocol : only if it is proven to meet the specifications
    optimal : whether the deviation is within 1e-4 of its lower bound, or the overrides within 1 %
    deviation : the most by which any key's probability differs from that of its command
    deviation_lower_bound, overrides_lower_bound : proven for every protocol that would do
    confidence : the least of `blend`: the weight b(s) of the human, in the state where it is lowest
    overrides_per_episode, expected_steps : expected of this human under the protocol
    checked_by : "builtin", and "storm" if Storm confirmed the values
    drift : how far someone's keys may be from the human's, with the specifications still met
    notes : what limits the result, or what to change
    seconds : the time taken to build, solve and check

    Examples
    --------
    >>> result = sharewheel.synthesize("ward", "hasty", safety=0.7, storm=False)
    >>> result.optimal, result.blended.shape == result.human.shape
    (True, True)
    """

    status: Status
    method: str
    states: int
    specs: tuple[SpecValues, ...]
    protocol: Protocol | None = field(default=None, repr=False)
    optimal: bool = False
    deviation: float | None = None
    deviation_lower_bound: float | None = None
    confidence: float | None = None  # the least b(s)
    overrides_per_episode: float | None = None
    overrides_lower_bound: float | None = None
    expected_steps: float | None = None
    checked_by: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    seconds: dict[str, float] = field(default_factory=dict)
    drift: float = 0.0

    @property
    def human(self) -> Floats:
        """The human strategy, (states, actions)."""
        return self._found().human.T

    @property
    def autonomy(self) -> Floats:
        """The autonomy strategy, (states, actions)."""
        return self._found().autonomy.T

    @property
    def blended(self) -> Floats:
        """The blended strategy, (states, actions)."""
        return self._found().blended().T

    @property
    def blend(self) -> Floats:
        """The confidence b(s) in each state, as the argument `blend` takes it, (states,)."""
        return self._found().confidence

    def _found(self) -> Protocol:
        if self.protocol is None:
            raise NoAnswerError(f"There is no protocol, since the status is {self.status}.")
        return self.protocol

    def summary(self) -> dict[str, Any]:
        """All but the protocol, as `--json` prints it."""
        table = {key: value for key, value in vars(self).items() if key != "protocol"}
        return table | {"specs": [dict(vars(spec)) for spec in self.specs]}

"""The guard round a Gymnasium environment of the user's own, which has a finite model."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, SupportsFloat

import gymnasium
import numpy as np
from gymnasium import spaces
from gymnasium.utils import RecordConstructorArgs
from numpy.typing import ArrayLike
from scipy import sparse

from assistants.interface import AssistedEpisode
from sharewheel.api.inputs import ProtocolLike, as_protocol
from world.arrays import Mask
from world.errors import InputError, log
from world.models.mdp import Mdp
from world.models.mdp_file import mdp_from_arrays


def mdp_from_table(
    table: Mapping[int, Mapping[int, Iterable[Sequence[Any]]]],
    labels: Mapping[str, ArrayLike],
    initial: int = 0,
    name: str = "environment",
) -> Mdp:
    """A model from the table `P` that Gymnasium's toy-text environments have.

    Parameters
    ----------
    table : `table[state][action]` lists (probability, next state, reward, whether that ends the
        episode), all numbered from 0. The last two may be left out
    labels : for each name that a specification uses, a mask or a list of state numbers. One that
        no step leads to is refused, as a guard against it would do nothing
    initial : the state for which a guard's figures are given. Episodes may begin in others
    name : what messages call it

    Returns
    -------
    A model for `sharewheel.guard`, whose states and actions are named by their numbers.

    Examples
    --------
    >>> import gymnasium
    >>> lake = gymnasium.make("FrozenLake-v1").unwrapped
    >>> mdp_from_table(lake.P, {"hole": lake.desc.ravel() == b"H"}).states
    16
    """
    try:
        count, width = len(table), 1 + max(max(table[state]) for state in range(len(table)))
        steps = [
            (action * count + state, int(to), float(chance), any(more[1:2]))
            for state in range(count)
            for action, outcomes in table[state].items()
            for chance, to, *more in outcomes
        ]
        going_on = {to for row, to, _, ends in steps if not ends and to != row % count}
        final = {to for _, to, _, ends in steps if ends} - going_on - {initial}
        entries = [(row, row % count if row % count in final else to, p) for row, to, p, _ in steps]
        rows, columns, chances = zip(*entries, strict=True)
        matrix = sparse.csr_array((chances, (rows, columns)), (width * count, count))
    except (AttributeError, LookupError, TypeError, ValueError):
        raise InputError(
            "`table[state][action]` must list (probability, next state, ...), with states and "
            "actions numbered from 0, as `env.unwrapped.P` of FrozenLake does."
        ) from None
    by_action = [matrix[action * count : (action + 1) * count] for action in range(width)]
    model = mdp_from_arrays(by_action, labels, initial=initial, name=name)
    entered = np.arange(count) == initial
    entered[[to for row, to, chance in entries if chance > 0 and to != row % count]] = True
    for label in labels:
        _require_entered(label, model.labels[label], entered)
    return model


def _require_entered(label: str, states: Mask, entered: Mask) -> None:
    cause = (
        "If coming there sends the agent elsewhere at once, as a fall does in CliffWalking, change "
        "the table so that those steps lead to a labelled state, and end the episode there."
    )
    if not (states & entered).any():
        raise InputError(
            f"No step of the table leads to {label!r}, so none can be guarded. {cause}"
        )
    if missed := np.count_nonzero(states & ~entered):
        log.warning(
            "No step of the table leads to %d of the states in %r. %s", missed, label, cause
        )


class GuardWrapper(gymnasium.Wrapper, RecordConstructorArgs):
    """Each action passes through a guard, whose promise then holds for any agent.

    The promise is about the model that the guard was built for. A step that the model rules out is
    refused, but odds that merely differ from it cannot be noticed. `info` gains `command`,
    `overridden`, `risk`, `allowance` and `action_mask`, as in a room.

    Parameters
    ----------
    env : one with `Discrete` actions
    guard : from `sharewheel.guard(model, spec=...).protocol`, or its file
    state_of : gives the model's name for an observation's state. By default it is the number
    actions : the model's name for each of the environment's actions. By default it is the number
    strict : if False, a step that the model rules out only turns `info["covered"]` false

    Examples
    --------
    >>> import gymnasium
    >>> env = gymnasium.make("FrozenLake-v1")
    >>> model = mdp_from_table(env.unwrapped.P, {"hole": env.unwrapped.desc.ravel() == b"H"})
    >>> env = GuardWrapper(env, sharewheel.guard(model, spec='P<=0.2 [F "hole"]').protocol)
    >>> env.reset(seed=1)[1]["action_mask"].shape
    (4,)
    """

    def __init__(
        self,
        env: gymnasium.Env,
        guard: ProtocolLike,
        state_of: Callable[[Any], str | int] = int,
        actions: Sequence[str] | None = None,
        strict: bool = True,
    ):
        RecordConstructorArgs.__init__(
            self, guard=guard, state_of=state_of, actions=actions, strict=strict
        )
        gymnasium.Wrapper.__init__(self, env)
        loaded = as_protocol(guard)
        if loaded is None or not loaded.description.holds_for_any_keys:
            mend = "Give `sharewheel.guard(...).protocol`, once the result's `status` is satisfied."
            raise InputError(f"This is no guard. {mend}")
        if not isinstance(space := env.action_space, spaces.Discrete):
            raise InputError(f"A guard needs Discrete actions, and these are {space}.")
        self._guard, self._state_of, self._strict = loaded, state_of, strict
        self._first = int(space.start)
        self._words = [str(word) for word in (range(space.n) if actions is None else actions)]
        if len(set(self._words)) != space.n:
            raise InputError(f"`actions` must name each of the {space.n} actions once.")
        self._episode: AssistedEpisode | None = None
        self._state, self._own_mask = "", None

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        """Begin an episode, with a fresh allowance."""
        observation, info = self.env.reset(seed=seed, options=options)
        self._episode = self._guard.begin(strict=self._strict)
        self._state = str(self._state_of(observation))
        return observation, info | self._mask_beside(info)

    def step(self, action: Any) -> tuple[Any, SupportsFloat, bool, bool, dict[str, Any]]:
        """Execute the guard's command for an action."""
        if (episode := self._episode) is None:
            raise InputError("No episode is going on. Call reset() first.")
        if not self.action_space.contains(action):
            raise InputError(f"There is no action {action!r} in {self.action_space}.")
        word = episode.decide(self._state, self._words[int(action) - self._first]).command
        command, facts = self._first + self._words.index(word), episode.facts()
        observation, reward, ended, cut_off, info = self.env.step(command)
        self._state = str(self._state_of(observation))
        if ended:
            self._episode = None
        ours = {
            "command": command,
            "overridden": command != int(action),
            "risk": facts.risk,
            "allowance": facts.allowance,
            "covered": episode.covered,
        }
        return observation, reward, ended, cut_off, info | ours | self._mask_beside(info)

    def _mask_beside(self, info: dict[str, Any]) -> dict[str, Any]:
        self._own_mask = info.get("action_mask")
        return {"action_mask": self.action_masks().astype(np.int8)}

    def action_masks(self) -> Mask:
        """For each action, whether the guard would keep it now, and the environment allows it."""
        kept = np.ones(len(self._words), dtype=bool)
        if self._episode is not None:
            kept[:] = self._episode.open_keys(self._state, self._words)
        return kept if self._own_mask is None else kept & np.asarray(self._own_mask, dtype=bool)

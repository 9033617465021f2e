"""Many rooms at once, for `gymnasium.make_vec`. They all take their step in compiled code."""

import copy
import sys
from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np
from gymnasium import spaces
from gymnasium.vector import AutoresetMode, SyncVectorEnv, VectorEnv
from gymnasium.vector.utils import batch_space
from gymnasium.wrappers import TimeLimit

from assistants.guard.rounds import GOING, Rounds, can_play
from assistants.interface import Assistant
from driving.loop import MAX_STEPS
from sharewheel.api.help_choice import HelpChoice
from sharewheel.api.inputs import ProtocolLike, RoomLike, as_room
from sharewheel.environment import views
from sharewheel.environment.room_env import RoomEnv
from world.arrays import Mask
from world.errors import InputError
from world.rooms.room import Room


def make_rooms(
    num_envs: int = 1,
    room: RoomLike = "ward",
    safety: float | None = None,
    protocol: ProtocolLike | None = None,
    render_mode: str | None = None,
    *,
    doubt: float = 0.0,
    objective: str | None = None,
    max_episode_steps: int | None = None,
    autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
    **others: Any,
) -> VectorEnv:
    """The vector environment for the arguments of `RoomEnv`. The help is built only once.

    What the compiled step does not cover is played by so many `RoomEnv`, one after the other.
    """
    if num_envs < 1:
        raise InputError(f"There are {num_envs} rooms to make. Ask for 1 or more.")
    where = as_room(room)
    guard = HelpChoice(safety=safety, protocol=protocol, doubt=doubt, objective=objective)
    helper = guard.made_for(where)
    longest = _longest(max_episode_steps)
    others = {name: value for name, value in others.items() if value is not None}
    mode = AutoresetMode(autoreset_mode)
    if not others and mode == AutoresetMode.NEXT_STEP and can_play(where, helper):
        return RoomVectorEnv(where, helper, num_envs, longest, render_mode)

    def make() -> TimeLimit:
        own = copy.deepcopy(others)  # an assistant that is already made may keep state
        return TimeLimit(RoomEnv(where, None, helper, render_mode, **own), longest)

    return RoomsInTurn([make] * num_envs, autoreset_mode=mode)


def _longest(steps: int | None) -> int:
    """As for `gymnasium.make`, None is the usual limit, and −1 is none."""
    if steps is not None and steps < 1 and steps != -1:
        raise InputError(f"`max_episode_steps` is {steps}. Use 1 or more, or -1 for no limit.")
    return MAX_STEPS if steps is None else sys.maxsize if steps == -1 else steps


class RoomsInTurn(SyncVectorEnv):
    """Rooms that step one after the other."""

    def action_masks(self) -> Mask:
        """(rooms, keys): whether a guard would keep each key now."""
        return np.array(self.call("action_masks"))


class RoomVectorEnv(VectorEnv):
    """As `RoomEnv`, with an entry for each room. One that has ended is reset by its next step."""

    metadata: ClassVar = RoomEnv.metadata | {"autoreset_mode": AutoresetMode.NEXT_STEP}  # type: ignore[misc]

    def __init__(
        self, room: Room, guard: Assistant | None, count: int, longest: int, render_mode: str | None
    ):
        self.room, self.help, self.num_envs, self._longest = room, guard, count, longest
        self.render_mode = views.require_render_mode(render_mode)
        self.single_action_space = spaces.Discrete(len(room.actions))
        self.single_observation_space = views.observation_space(room)
        self.action_space = batch_space(self.single_action_space, count)
        self.observation_space = batch_space(self.single_observation_space, count)
        self._rounds = Rounds(room, guard, count)
        self._steps, self._over = np.zeros(count, np.intp), np.zeros(count, bool)

    def reset(
        self, *, seed: int | Sequence[int] | None = None, options: dict[str, Any] | None = None
    ) -> tuple[np.ndarray, dict[str, Any]]:
        """Begin every episode anew, or those of `options["reset_mask"]`. One stream serves all."""
        others = dict(options or {})
        which = np.asarray(others.pop("reset_mask", np.ones(self.num_envs, bool)))
        views.refuse_reset_options(others)
        if which.shape != (self.num_envs,) or which.dtype != bool:
            raise InputError(f"`reset_mask` must be an array of {self.num_envs} Booleans.")
        if isinstance(seed, Sequence):
            given = [int(one) for one in seed if one is not None]
            seed = int(np.random.default_rng(given).integers(2**63)) if given else None
        super().reset(seed=seed)
        self._rounds.rng = self.np_random
        self._rounds.reset(which)
        self._steps[which], self._over[which] = 0, False
        info = _for_some(self._about_now(), which)
        return self._rounds.states.copy(), info

    def step(self, actions: Any) -> tuple[np.ndarray, np.ndarray, Mask, Mask, dict[str, Any]]:
        """Press a key in each room. The key of a room that is being reset is passed over."""
        rounds, over = self._rounds, self._over
        rounds.keys[:] = rounds.checked(actions)
        rounds.playing[:] = playing = ~over
        rounds.press()
        if over.any():
            rounds.reset(over)
        commands, risks, left, outcomes = rounds.stepped
        self._steps = (self._steps + 1) * playing
        ended, cut_off = outcomes != GOING, self._steps >= self._longest
        self._over = ended | cut_off
        told, info = {"command": commands, "overridden": commands != rounds.keys}, self._about_now()
        if self.help:
            told["risk"] = risks
            np.copyto(info["allowance"], left, where=ended)
        info |= {f"_{name}": np.ones(self.num_envs, bool) for name in info}
        rewards = outcomes.astype(np.float64)  # a crash is −1, and an arrival 1
        return rounds.states.copy(), rewards, ended, cut_off, info | _for_some(told, playing)

    def action_masks(self) -> Mask:
        """(rooms, keys): whether a guard would keep each key now."""
        masks = self._rounds.open_keys
        masks[self._rounds.outcomes != GOING] = True
        return masks

    def render(self) -> tuple | None:
        """A frame of each room, in the `render_mode`."""
        if self.render_mode is None:
            return None
        states = map(views.state_seen, self._rounds.states)
        return tuple(views.render(self.room, state, self.render_mode) for state in states)

    def _about_now(self) -> dict[str, Any]:
        info = {"action_mask": self.action_masks().view(np.int8)}
        return info | ({"allowance": self._rounds.allowances} if self.help else {})


def _for_some(entries: dict[str, Any], which: Mask) -> dict[str, Any]:
    """Gymnasium pairs each entry with a mask of the rooms that it is for. The others' are 0."""
    info = {name: (values.T * which).T for name, values in entries.items()}
    return info | {f"_{name}": which.copy() for name in entries}

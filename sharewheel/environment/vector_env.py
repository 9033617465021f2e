"""Many rooms at once, for `gymnasium.make_vec`. They all take their step in compiled code."""

import copy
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
from world.rooms.rules import State


def make_rooms(
    num_envs: int = 1,
    room: RoomLike = "ward",
    safety: float | None = None,
    protocol: ProtocolLike | None = None,
    render_mode: str | None = None,
    *,
    doubt: float = 0.0,
    objective: str | None = None,
    max_episode_steps: int = MAX_STEPS,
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
    if not others and can_play(where, helper):
        return RoomVectorEnv(where, helper, num_envs, max_episode_steps, render_mode)

    def make() -> TimeLimit:
        own = copy.deepcopy(others)  # an assistant that is already made may keep state
        return TimeLimit(RoomEnv(where, None, helper, render_mode, **own), max_episode_steps)

    return SyncVectorEnv([make] * num_envs)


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
        self._begin(which)
        return self._observations(), self._about_now()

    def _begin(self, which: Mask) -> None:
        self._rounds.reset(which)
        self._steps[which], self._over[which] = 0, False

    def step(self, actions: Any) -> tuple[np.ndarray, np.ndarray, Mask, Mask, dict[str, Any]]:
        """Press a key in each room. The key of a room that is being reset is passed over."""
        keys, over = np.asarray(actions), self._over
        playing = ~over
        stepped = self._rounds.step(keys, playing)
        self._steps += playing
        rewards = (stepped.outcomes * playing).astype(np.float64)  # a crash is −1, an arrival 1
        ended, cut_off = (
            (stepped.outcomes != GOING) & playing,
            (self._steps >= self._longest) & playing,
        )
        if over.any():
            self._begin(over.copy())
        self._over = ended | cut_off
        info = self._about_now()
        told = {"command": stepped.commands, "overridden": stepped.commands != keys}
        if self.help:
            told["risk"] = stepped.risks
            info["allowance"] = np.where(ended, stepped.allowances, info["allowance"])
        for name, values in told.items():
            info[name], info[f"_{name}"] = values * playing, playing
        return self._observations(), rewards, ended, cut_off, info

    def action_masks(self) -> Mask:
        """(rooms, keys): whether a guard would keep each key now."""
        return self._rounds.open_keys | (self._rounds.outcomes != GOING)[:, None]

    def render(self) -> tuple | None:
        """A frame of each room, in the `render_mode`."""
        if self.render_mode is None:
            return None
        rows = self._observations().reshape(self.num_envs, -1, 2).tolist()
        states = (State(tuple(chair), tuple(map(tuple, vacuums))) for chair, *vacuums in rows)
        return tuple(views.render(self.room, state, self.render_mode) for state in states)

    def _observations(self) -> np.ndarray:
        vacuums = self._rounds.vacuums.reshape(self.num_envs, -1)
        return np.concatenate([self._rounds.cells, vacuums], axis=1, dtype=np.int64)

    def _about_now(self) -> dict[str, Any]:
        """Gymnasium pairs each entry with a mask, under its name after an underscore."""
        everywhere = np.ones(self.num_envs, bool)
        info = {"action_mask": self.action_masks().astype(np.int8), "_action_mask": everywhere}
        if self.help:
            info |= {"allowance": self._rounds.allowances, "_allowance": everywhere}
        return info

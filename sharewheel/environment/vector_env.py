"""Many rooms at once, for `gymnasium.make_vec`."""

import copy
import sys
from dataclasses import fields
from typing import Any

import numpy as np
from gymnasium.vector import AutoresetMode, SyncVectorEnv, VectorEnv
from gymnasium.wrappers import TimeLimit

from driving.loop import MAX_STEPS
from sharewheel.api.help_choice import HelpChoice
from sharewheel.environment.room_env import RoomEnv
from sharewheel.environment.side_by_side import GridRooms, PoweredRooms
from world.arrays import Mask
from world.errors import InputError

_OF_THE_GUARD = {field.name for field in fields(HelpChoice)} - {"assistant", "options"}


def make_rooms(
    num_envs: int = 1,
    *,
    max_episode_steps: int | None = None,
    autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
    **arguments: Any,
) -> VectorEnv:
    """The vector environment for the arguments of `RoomEnv`. A guard is built only once.

    What the compiled step does not cover is played by so many `RoomEnv`, one after the other.
    """
    if num_envs < 1:
        raise InputError(f"There are {num_envs} rooms to make. Ask for 1 or more.")
    longest, mode = _longest(max_episode_steps), AutoresetMode(autoreset_mode)
    in_front = {name: arguments.pop(name, None) for name in ("assistant", "options")}
    one = RoomEnv(**arguments)
    if mode == AutoresetMode.NEXT_STEP and all(given is None for given in in_front.values()):
        if one.is_compiled:
            return GridRooms(one, num_envs, longest)
        if PoweredRooms.takes(one.room, one.help):
            return PoweredRooms(one, num_envs, longest)
    rest = {name: value for name, value in arguments.items() if name not in _OF_THE_GUARD}

    def make() -> TimeLimit:
        own = copy.deepcopy(in_front)  # an assistant that is already made may keep state
        return TimeLimit(RoomEnv(protocol=one.help, **rest, **own), longest)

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

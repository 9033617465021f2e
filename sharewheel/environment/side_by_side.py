"""Many rooms that all take their step in compiled code, on either chair."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from assistants.guard.rounds import GOING, Rounds
from assistants.interface import Assistant
from assistants.powered.guard import PoweredGuard
from sharewheel.environment import views
from sharewheel.environment.episodes import Info
from sharewheel.environment.powered_view import Lookout
from sharewheel.environment.room_env import RoomEnv
from world.arrays import Floats, Mask
from world.chairs.fleet import OUTCOMES, Fleet
from world.chairs.stick import ChairState
from world.errors import InputError
from world.rooms.movers.kinds import movers_of
from world.rooms.room import Room

_REWARDS = np.array([views.REWARDS[outcome] for outcome in OUTCOMES])


class RoomVectorEnv(VectorEnv):
    """As a `RoomEnv`, with an entry for each room. One that has ended is reset by its next step."""

    metadata: ClassVar = RoomEnv.metadata | {"autoreset_mode": AutoresetMode.NEXT_STEP}  # type: ignore[misc]

    def __init__(self, one: RoomEnv, count: int, longest: int):
        self.room, self.help, self.render_mode = one.room, one.help, one.render_mode
        self.num_envs, self._longest = count, longest
        self.single_action_space = one.action_space
        self.single_observation_space = one.observation_space
        self.action_space = batch_space(one.action_space, count)
        self.observation_space = batch_space(one.observation_space, count)
        self._steps, self._over = np.zeros(count, np.intp), np.zeros(count, bool)
        self._everywhere = np.ones(count, bool)

    def reset(
        self, *, seed: int | Sequence[int] | None = None, options: dict[str, Any] | None = None
    ) -> tuple[np.ndarray, Info]:
        """Begin every episode anew, or those of `options["reset_mask"]`. One stream serves all."""
        others = dict(options or {})
        which = np.asarray(others.pop("reset_mask", self._everywhere))
        views.refuse_reset_options(others)
        if which.shape != (self.num_envs,) or which.dtype != bool:
            raise InputError(f"`reset_mask` must be an array of {self.num_envs} Booleans.")
        if isinstance(seed, Sequence):
            given = [int(one) for one in seed if one is not None]
            seed = int(np.random.default_rng(given).integers(2**63)) if given else None
        super().reset(seed=seed)
        self._begin(which)
        self._steps[which], self._over[which] = 0, False
        now = {name: (values.T * which).T for name, values in self._about_now().items()}
        return self._observations(), _with_masks(now, which)

    def step(self, actions: Any) -> tuple[np.ndarray, Floats, Mask, Mask, Info]:
        """Act in each room. The action for a room that is being reset is passed over."""
        over, playing = self._over, ~self._over
        rewards, told = self._act(actions, playing)
        self._steps += 1
        if len(begun := over.nonzero()[0]):
            self._begin(over)
            for values in (self._steps, rewards, *told.values()):
                values[begun] = 0
        ended, cut_off = rewards != 0, self._steps >= self._longest
        self._over = ended | cut_off
        info = _with_masks(self._about_now(), self._everywhere) | _with_masks(told, playing)
        return self._observations(), rewards, ended, cut_off, info

    def render(self) -> tuple | None:
        """A frame of each room, in the `render_mode`."""
        if self.render_mode is None:
            return None
        states = map(self._state, range(self.num_envs))
        return tuple(views.render(self.room, state, self.render_mode) for state in states)

    @abstractmethod
    def _begin(self, which: Mask) -> None: ...

    @abstractmethod
    def _act(self, actions: Any, playing: Mask) -> tuple[Floats, Info]:
        """Take the step. Return the rewards, and what `info` tells of it, all as new arrays."""

    @abstractmethod
    def _observations(self) -> np.ndarray: ...

    @abstractmethod
    def _about_now(self) -> Info: ...

    @abstractmethod
    def _state(self, room: int) -> Any: ...


def _with_masks(entries: Info, which: Mask) -> Info:
    """Gymnasium pairs each entry with a mask of the rooms that it is for."""
    return entries | {"_" + name: which.copy() for name in entries}


class GridRooms(RoomVectorEnv):
    """Among vacuums, with a guard or no help."""

    def __init__(self, one: RoomEnv, count: int, longest: int):
        super().__init__(one, count, longest)
        self._rounds = Rounds(self.room, self.help, count)

    def action_masks(self) -> Mask:
        """(rooms, keys): whether a guard would keep each key now."""
        masks = self._rounds.open_keys
        masks[self._rounds.outcomes.nonzero()[0]] = True
        return masks

    def _begin(self, which: Mask) -> None:
        self._rounds.rng = self.np_random
        self._rounds.reset(which)

    def _act(self, actions: Any, playing: Mask) -> tuple[Floats, Info]:
        rounds = self._rounds
        rounds.keys[:], rounds.playing[:] = rounds.checked(actions), playing
        rounds.press()
        commands, risks, _, outcomes = rounds.stepped
        told = {"command": commands.copy(), "overridden": commands != rounds.keys}
        if self.help:
            told["risk"] = risks.copy()
        return outcomes.astype(np.float64), told  # a crash is −1, and an arrival 1

    def _observations(self) -> np.ndarray:
        return self._rounds.states.copy()

    def _about_now(self) -> Info:
        rounds, info = self._rounds, {"action_mask": self.action_masks().view(np.int8)}
        if self.help:
            is_going = rounds.outcomes == GOING
            info["allowance"] = np.where(is_going, rounds.allowances, rounds.stepped.allowances)
        return info

    def _state(self, room: int) -> Any:
        return views.state_seen(self._rounds.states[room])


class PoweredRooms(RoomVectorEnv):
    """Powered chairs, with a guard or no help."""

    def __init__(self, one: RoomEnv, count: int, longest: int):
        super().__init__(one, count, longest)
        movers = movers_of(self.room, one.course.tracks, one.course.habit)
        self._fleet = Fleet(self.room, movers, count, one.course.give_way)
        self._guard = (
            self.help.steering(self._fleet) if isinstance(self.help, PoweredGuard) else None
        )
        self._lookout = Lookout(count, movers.sighting_step)

    @staticmethod
    def takes(room: Room, helper: Assistant | None) -> bool:
        return room.chair is not None and (helper is None or isinstance(helper, PoweredGuard))

    def _begin(self, which: Mask) -> None:
        for room in np.flatnonzero(which).tolist():
            self._fleet.restart(room, np.random.default_rng(self.np_random.integers(2**63)))
            if self._guard:
                self._guard.restart(room)
        self._look(which)

    def _act(self, actions: Any, playing: Mask) -> tuple[Floats, Info]:
        fleet, sticks = self._fleet, self._checked(actions)
        fleet.live[:] = playing
        commands = self._guard(sticks) if self._guard else sticks
        fleet.tick(commands)
        self._look(fleet.status["sighted"] & playing)
        told = {"command": commands, "overridden": (commands != sticks).any(axis=1)}
        told |= {name: fleet.status[name].copy() for name in ("contacts", "bumped")}
        if self._guard and "risk" in self._guard.notes:
            told["risk"] = self._guard.notes["risk"].copy()
        return _REWARDS[fleet.status["outcome"]], told

    def _checked(self, actions: Any) -> Floats:
        sticks = np.asarray(actions)
        fits = sticks.shape == (self.num_envs, 2) and sticks.dtype.kind in "iuf"
        if not (fits and np.isfinite(sticks).all()):
            raise InputError(f"Give {self.num_envs} sticks, each two numbers from -1 to 1.")
        return sticks.astype(np.float64).clip(-1, 1)

    def _look(self, which: Mask) -> None:
        counts = self._fleet.clocks["count"]
        for room in np.flatnonzero(which).tolist():
            seen = self._fleet.others[room, : counts[room]]
            positions = np.column_stack([seen["seen_x"], seen["seen_y"]])
            self._lookout.see(room, positions, seen["earlier"])

    def _observations(self) -> np.ndarray:
        return self._lookout.observe(self._fleet.motions, self._fleet.clocks["seen_ago"])

    def _about_now(self) -> Info:
        notes = self._guard.notes if self._guard else {}
        return {"allowance": notes["allowance"].copy()} if "allowance" in notes else {}

    def _state(self, room: int) -> Any:
        fleet = self._fleet
        x, y, heading, speed, turn = fleet.motions[room].tolist()
        return ChairState(x, y, heading, speed, turn, fleet.movers.positions(fleet.traffic(room)))

"""A room as a Gymnasium environment, whose actions are keys."""

from functools import partial
from pathlib import Path
from typing import Any, ClassVar

import gymnasium
import numpy as np
from gymnasium import spaces

from driving.drive import Course, Drive
from sharewheel.api.help_choice import HelpChoice
from sharewheel.api.inputs import ProtocolLike, RoomLike, as_room
from sharewheel.environment import views
from world.arrays import Mask
from world.errors import InputError
from world.rooms.room import Action


class RoomEnv(gymnasium.Env[np.ndarray, int]):
    """A room, with or without help. The actions are up, down, left, right and, if allowed, wait.

    Arriving gives a reward of 1, and a crash −1. `info` has the `command` that was executed,
    whether the key was `overridden`, and the `action_mask` of the keys that a guard would keep
    next. A guard adds the key's `risk` and its `allowance`, and an assistant its own `facts`.

    Parameters
    ----------
    room : a bundled name, a room file or a `Room`
    safety, protocol, other_help : the help, with any of the keywords that `simulate` has for it
    render_mode : None, "ansi" or "rgb_array". None needs a window
    vacuums : a habit of theirs that the help does not know of, such as "drawn:0.3"
    tracks : among people, another file of them to drive among

    Examples
    --------
    >>> import gymnasium
    >>> room = gymnasium.make("sharewheel:sharewheel/Room-v0", room="ward", safety=0.7)
    >>> observation, info = room.reset(seed=1)
    >>> observation.tolist()
    [0, 0, 4, 1]
    """

    metadata: ClassVar = {"render_modes": views.RENDER_MODES, "render_fps": 4}  # type: ignore[misc]

    def __init__(
        self,
        room: RoomLike = "ward",
        safety: float | None = None,
        protocol: ProtocolLike | None = None,
        render_mode: str | None = None,
        *,
        vacuums: str | None = None,
        tracks: Path | str | None = None,
        **other_help: Any,
    ):
        self.render_mode, self.room = views.require_render_mode(render_mode), as_room(room)
        self.help = HelpChoice(safety=safety, protocol=protocol, **other_help).made_for(self.room)
        self.action_space = spaces.Discrete(len(self.room.actions))  # type: ignore[assignment]
        self.observation_space = views.observation_space(self.room)
        self._new_drive = partial(
            Drive,
            self.room,
            "agent",
            "simulated",
            assistant=self.help,
            course=Course(habit=vacuums, tracks=tracks),
        )
        self._drive = self._new_drive()

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[np.ndarray, dict[str, Any]]:
        """Begin an episode. There are no `options`, and any is refused."""
        views.refuse_reset_options(options)
        super().reset(seed=seed)
        self._drive = drive = self._new_drive(seed=int(self.np_random.integers(2**63)))
        return views.observe(self.room, drive.state, drive.state), self._about_now()

    def step(self, action: int) -> tuple[np.ndarray, float, bool, bool, dict[str, Any]]:
        """Press a key."""
        if self._drive.outcome:
            raise InputError("The episode has ended. Call reset() for the next.")
        if not self.action_space.contains(action):
            last = len(self.room.actions) - 1
            raise InputError(f"There is no key {action!r}. Use a whole number from 0 to {last}.")
        step = self._drive.press(Action(int(action)))
        info = {"command": int(step.command), "overridden": step.overridden} | self._about_now()
        if step.risk is not None:
            info["risk"] = step.risk
        if step.outcome and step.allowance is not None:
            info["allowance"] = step.allowance
        if step.facts:
            info["facts"] = dict(step.facts)
        if self.room.people:
            info["in_the_way"] = step.in_the_way
        observation = views.observe(self.room, step.after, step.state)
        return observation, views.REWARDS[step.outcome], step.outcome is not None, False, info

    def action_masks(self) -> Mask:
        """For each key, whether a guard would keep it now. With no guard, all are open."""
        return np.array(self._drive.open_keys)

    def render(self) -> Any:
        """A frame in the `render_mode`: an RGB array, or the map as text."""
        return views.render(self.room, self._drive.state, self.render_mode)

    def _about_now(self) -> dict[str, Any]:
        info: dict[str, Any] = {"action_mask": self.action_masks().astype(np.int8)}
        if (allowance := self._drive.display.allowance) is not None:
            info["allowance"] = allowance
        return info

"""A room as a Gymnasium environment, on either chair."""

import operator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import gymnasium
import numpy as np
from gymnasium import spaces

from assistants.guard.rounds import can_play
from driving.drive import Course, Drive
from sharewheel.api.help_choice import HelpChoice
from sharewheel.api.inputs import ProtocolLike, RoomLike, as_room
from sharewheel.environment import views
from sharewheel.environment.episodes import (
    CompiledEpisodes,
    DrivenEpisodes,
    GridEpisodes,
    PoweredEpisodes,
)
from sharewheel.environment.powered_view import powered_space, stick_space
from world.arrays import Mask
from world.errors import InputError
from world.rooms.chair_figures import ChairLike


class RoomEnv(gymnasium.Env[np.ndarray, Any]):
    """A room, with or without help.

    On the grid the actions are up, down, left, right and, if allowed, wait. In a powered chair an
    action is the stick for one tick: forward and left, each from −1 to 1.

    Arriving gives a reward of 1, and a crash −1. `info` has the `command` that was executed,
    whether the action was `overridden`, and on the grid the `action_mask` of the keys that a guard
    would keep next. A guard adds the `risk` and its `allowance`, and an assistant its own `facts`.

    Parameters
    ----------
    room : a bundled name, a room file or a `Room`
    safety, protocol, other_help : the help, with any of the keywords that `simulate` has for it
    render_mode : None, "ansi" or "rgb_array". None needs a window
    chair, give_way, vacuums, tracks : as for `simulate`

    Examples
    --------
    >>> import gymnasium
    >>> room = gymnasium.make("sharewheel:sharewheel/Room-v0", room="ward", safety=0.7)
    >>> observation, info = room.reset(seed=1)
    >>> observation.tolist()
    [0, 0, 4, 1]
    """

    metadata = {"render_modes": views.RENDER_MODES, "render_fps": 4}  # noqa: RUF012

    def __init__(
        self,
        room: RoomLike = "ward",
        safety: float | None = None,
        protocol: ProtocolLike | None = None,
        render_mode: str | None = None,
        *,
        chair: ChairLike = None,
        give_way: bool | None = None,
        vacuums: str | None = None,
        tracks: Path | str | None = None,
        **other_help: Any,
    ):
        self.render_mode, self.room = views.require_render_mode(render_mode), as_room(room, chair)
        self.help = HelpChoice(safety=safety, protocol=protocol, **other_help).made_for(self.room)
        self.course = Course(habit=vacuums, tracks=tracks, give_way=give_way)
        self.is_compiled = self.course == Course() and can_play(self.room, self.help)
        self._keys, self._ended = range(len(self.room.actions)), False
        self._episodes: CompiledEpisodes | DrivenEpisodes
        new_drive = partial(
            Drive, self.room, "agent", "simulated", assistant=self.help, course=self.course
        )
        if figures := self.room.chair:
            self.action_space, self.observation_space = stick_space(), powered_space(self.room)
            self.metadata = self.metadata | {"render_fps": round(1 / figures.tick)}
            self._episodes = PoweredEpisodes(new_drive)
        else:
            self.action_space = spaces.Discrete(len(self._keys))
            self.observation_space = views.observation_space(self.room)
            self._episodes = (
                CompiledEpisodes(self.room, self.help)
                if self.is_compiled
                else GridEpisodes(new_drive)
            )

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[np.ndarray, dict[str, Any]]:
        """Begin an episode. There are no `options`, and any is refused."""
        views.refuse_reset_options(options)
        super().reset(seed=seed)
        self._ended = False
        return self._episodes.reset(self.np_random)

    def step(self, action: Any) -> tuple[np.ndarray, float, bool, bool, dict[str, Any]]:
        """Press a key, or hold the stick for a tick."""
        if self._ended:
            raise InputError("The episode has ended. Call reset() for the next.")
        stepped = self._episodes.step(action if self.room.chair else self._key(action))
        self._ended = stepped[2]
        return stepped

    def _key(self, action: Any) -> int:
        with suppress(TypeError):
            if (key := operator.index(action)) in self._keys:
                return key
        last = self._keys[-1]
        raise InputError(f"There is no key {action!r}. Use a whole number from 0 to {last}.")

    def action_masks(self) -> Mask:
        """For each key, whether a guard would keep it now. With no guard, all are open."""
        return self._episodes.open_keys()

    def render(self) -> Any:
        """A frame in the `render_mode`: an RGB array, or the map as text."""
        return views.render(self.room, self._episodes.state, self.render_mode)

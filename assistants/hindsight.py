"""Hindsight optimization: act for the whole belief over the goals, not for the likeliest alone.

After Shervin Javdani, Siddhartha Srinivasa and J. Andrew Bagnell, "Shared Autonomy via Hindsight
Optimization", 2015 (arXiv:1503.07619). The command is the one with the least Σ b(g)·Q_g, the cost
to go that is expected if the goal g were known from the next step on. It is fitted to a grid in
this way:

- b is a `Belief` over the exits.
- Q_g counts the steps of a shortest way to exit g after the command. A move into a hazard or
  another exit counts as a step away.
- A command that is not the key costs `deference` steps more. So it helps as soon as the goals
  agree that a key is a mistake, however unsure it is between them.
- Time stops between presses, so it cannot help while nothing is pressed, as theirs does. A wait
  is a choice here, and is always kept.

It is blind to vacuums, people and slip. A guard behind it minds those. On the powered chair it is
as the authors have it: see `stick/adding.py`.
"""

import numpy as np

from assistants.inferring import InferringEpisode, number_option
from assistants.interface import AssistedEpisode
from assistants.stick.adding import Adding
from assistants.stick.rule import StickAssistant
from world.rooms.chair_figures import GRID, POWERED
from world.rooms.room import Action, Room
from world.rooms.rules import State


class Hindsight(StickAssistant):
    """The assistant `hindsight`.

    Parameters
    ----------
    deference : on the grid, the steps that a command must be expected to save, to replace the
        key. From 2 up, every key is kept

    Examples
    --------
    >>> episode = sharewheel.assistant("hindsight", "home").begin()
    >>> episode.decide("8,0|4,5|10,5", "down").command  # into the wall, whatever the goal
    'up'
    """

    kind, chairs = "hindsight", (GRID, POWERED)

    def __init__(self, room: Room, deference: float = 0.9):
        self.deference = number_option("deference", deference, 0, 100)
        super().__init__(room, deference=self.deference)

    def begin(
        self, rng: np.random.Generator | None = None, *, strict: bool = True
    ) -> AssistedEpisode:
        return super().begin(rng) if self.room.chair else _HindsightEpisode(self)

    def rule(self, rounds: int) -> Adding:
        return Adding(self.room, rounds, lambda chances: chances)


class _HindsightEpisode(InferringEpisode):
    def __init__(self, assistant: Hindsight):
        super().__init__(assistant.room)
        self._deference = assistant.deference

    def answer(self, state: State, key: Action) -> Action:
        saved = self.progress(state.cell) @ self.among_exits  # steps, by each command
        best = Action(saved.argmax())
        worth_it = saved[best] - saved[key] > self._deference + 1e-9
        return best if worth_it and key != Action.WAIT else key

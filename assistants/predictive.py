"""Policy blending: predict the goal, then blend the way to it with the keys, by confidence.

After Anca Dragan and Siddhartha Srinivasa, "A Policy Blending Formalism for Shared Control",
International Journal of Robotics Research, 2013. It is fitted to a grid in this way:

- The prediction is the likeliest exit of a `Belief`, and the robot's policy a shortest way to it.
- As in the authors' lab's code, the robot's weight α is 0 until that exit leads the next by
  `threshold`, and is then at once `most`.
- Two moves on a grid have no average, so they are blended over time: of the keys that the robot
  disagrees with, it replaces the share α, evenly spread. Nothing is drawn at random.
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
from world.arrays import Floats
from world.rooms.chair_figures import GRID, POWERED
from world.rooms.room import Action, Room
from world.rooms.rules import State


class Predictive(StickAssistant):
    """The assistant `predictive`.

    Parameters
    ----------
    threshold : the lead in probability over the second exit, below which every key is kept
    most : the robot's weight from there on

    Examples
    --------
    >>> episode = sharewheel.assistant("predictive", "home", most=0.6).begin()
    >>> episode.decide("8,0|4,5|10,5", "up").command
    'up'
    """

    kind, chairs = "predictive", (GRID, POWERED)

    def __init__(self, room: Room, threshold: float = 0.4, most: float = 1.0):
        self.threshold = number_option("threshold", threshold, 0, 0.99)
        self.most = number_option("most", most, 0, 1)
        super().__init__(room, threshold=self.threshold, most=self.most)

    def begin(
        self, rng: np.random.Generator | None = None, *, strict: bool = True
    ) -> AssistedEpisode:
        return super().begin(rng) if self.room.chair else _PredictiveEpisode(self)

    def rule(self, rounds: int) -> Adding:
        return Adding(self.room, rounds, self.weights)

    def weights(self, chances: Floats) -> Floats:
        """The robot's for each exit, given their probabilities. Both are (n, exits)."""
        second, first = np.sort(np.pad(chances, ((0, 0), (1, 0))), axis=1)[:, -2:].T
        is_likeliest = np.arange(chances.shape[1]) == chances.argmax(axis=1)[:, None]
        return np.asarray(self.most * is_likeliest * (first - second > self.threshold)[:, None])


class _PredictiveEpisode(InferringEpisode):
    def __init__(self, assistant: Predictive):
        super().__init__(assistant.room)
        self._weights = assistant.weights
        self._owed = 0.0  # the sum of α over the disputed keys, less those that were replaced

    def answer(self, state: State, key: Action) -> Action:
        chances = self.among_exits
        progress = self.progress(state.cell)
        onward = progress[:, chances.argmax()] > 0
        if key == Action.WAIT or onward[key] or not onward.any():
            return key
        self._owed += self._weights(chances[None]).sum()
        if self._owed <= 0.5:
            return key
        self._owed -= 1
        return Action(int(np.where(onward, progress @ chances, -np.inf).argmax()))

"""Policy blending: predict the goal, then blend the way to it with the keys, by confidence.

After Anca Dragan and Siddhartha Srinivasa, "A Policy Blending Formalism for Shared Control",
International Journal of Robotics Research, 2013. It is fitted to a grid in this way:

- The prediction is the likeliest exit of a `Belief`, and the robot's policy a shortest way to it.
- As in the authors' lab's code, the robot's weight α is 0 until that exit leads the next by
  `threshold`, and is then at once `most`.
- Two moves on a grid have no average, so they are blended over time: of the keys that the robot
  disagrees with, it replaces the share α, evenly spread. Nothing is drawn at random.
- A wait is no input, and is always kept.

It is blind to vacuums, people and slip. A guard behind it minds those.
"""

import numpy as np

from assistants.inferring import InferringEpisode, number_option
from assistants.interface import AssistedEpisode, RoomAssistant
from world.rooms.room import Action, Room
from world.rooms.rules import State


class Predictive(RoomAssistant):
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

    kind = "predictive"

    def __init__(self, room: Room, threshold: float = 0.4, most: float = 1.0):
        self.threshold = number_option("threshold", threshold, 0, 0.99)
        self.most = number_option("most", most, 0, 1)
        super().__init__(room, threshold=self.threshold, most=self.most)

    def begin(
        self, rng: np.random.Generator | None = None, *, strict: bool = True
    ) -> AssistedEpisode:
        return _PredictiveEpisode(self)


class _PredictiveEpisode(InferringEpisode):
    def __init__(self, assistant: Predictive):
        super().__init__(assistant.room)
        self._threshold, self._most = assistant.threshold, assistant.most
        self._owed = 0.0  # the sum of α over the disputed keys, less those that were replaced

    def answer(self, state: State, key: Action) -> Action:
        chances = self.among_exits
        progress = self.progress(state.cell)
        onward = progress[:, chances.argmax()] > 0
        if key == Action.WAIT or onward[key] or not onward.any():
            return key
        second, first = np.sort(np.append(chances, 0.0))[-2:]
        self._owed += self._most * (first - second > self._threshold)
        if self._owed <= 0.5:
            return key
        self._owed -= 1
        return Action(int(np.where(onward, progress @ chances, -np.inf).argmax()))

"""A user's assistant in a live drive on the grid, where time stands still between steps.

So every answer is used, however long it takes. It thinks in a thread, and a screen that has waited
for a tick is told `NoAnswerYet`, goes on drawing, and asks again. Such a step is *late*.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from assistants.interface import Assistant, AssistedEpisode, HasCommand, NoAnswerYet
from assistants.thinker import Thinker, ThinkingEpisode

TICK = 0.1  # seconds


class Awaited(Assistant):
    """Another assistant, in a thread. Make one for each drive."""

    def __init__(self, assistant: Assistant):
        self._assistant, self._thinker = assistant, Thinker()

    def begin(
        self, rng: np.random.Generator | None = None, *, strict: bool = True
    ) -> AssistedEpisode:
        return _AwaitedEpisode(self._thinker, lambda: self._assistant.begin(rng, strict=strict))


class _AwaitedEpisode(ThinkingEpisode):
    """Each step has two questions: which key it would go on with, and then the step itself."""

    def __init__(self, thinker: Thinker, begin: Callable[[], AssistedEpisode]):
        super().__init__(begin)
        self._thinker = thinker
        self._asked: str | None = None  # the question that the thinker has
        self._answers: dict[str, Any] = {}  # of this step
        self._patience: float | None = None  # seconds
        self._is_late = False
        if thinker.is_done():  # a quick error shows before anything is recorded
            thinker.start(self._begun)
            if thinker.is_done(TICK):
                thinker.answer()

    def keep_no_one_waiting(self) -> None:
        self._patience = TICK

    def _answer(self, question: str, call: Callable[[AssistedEpisode], Any]) -> Any:
        thinker, again = self._thinker, None if self._patience is None else 0.0
        if question not in self._answers:
            is_new = question != self._asked and thinker.is_done(again)
            if is_new:
                self._asked = question
                thinker.start(partial(self._think, call))
            if question != self._asked or not thinker.is_done(self._patience if is_new else again):
                self._is_late |= question == "step"
                raise NoAnswerYet
            self._answers[question], self._last_facts, self._goals = thinker.answer()
        return self._answers[question]

    def _step(self, call: Callable[[AssistedEpisode], HasCommand]) -> HasCommand:
        answer: HasCommand = self._answer("step", call)
        self._last_facts = self._last_facts._replace(late=self._is_late)
        self._asked, self._answers, self._is_late = None, {}, False
        return answer

    def decide(self, state: Any, key: Any) -> HasCommand:
        return self._step(lambda episode: episode.decide(state, key))

    def go_on(self, state: Any) -> HasCommand:
        return self._step(lambda episode: episode.go_on(state))

    def next_key(self, state: Any) -> str | None:
        key: str | None = self._answer("next key", lambda episode: episode.next_key(state))
        return key

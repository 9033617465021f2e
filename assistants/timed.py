"""A user's assistant in a live drive of the powered chair, where the clock does not wait for it.

It thinks in a thread. A tick for which it has no answer in time is *late*, and the command is then
to brake. It is asked nothing more until it has answered, and that stale answer is dropped.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from assistants.interface import Assistant, AssistedEpisode, Facts, HasCommand, Reply
from assistants.thinker import Thinker, ThinkingEpisode
from world.chairs.stick import AT_REST


class Timed(Assistant):
    """Gives another assistant so many `seconds` for each call. Make one for each drive."""

    def __init__(self, assistant: Assistant, seconds: float):
        self._assistant, self._seconds, self._thinker = assistant, seconds, Thinker()

    def begin(
        self, rng: np.random.Generator | None = None, *, strict: bool = True
    ) -> AssistedEpisode:
        return _TimedEpisode(self, lambda: self._assistant.begin(rng, strict=strict))

    def in_time(self, call: Callable[[], Any]) -> Any:
        """What the call returns, or None if it or the one before is not done in time.

        An error is raised however late it comes.
        """
        if not self._thinker.is_done():
            return None
        self._thinker.start(call)
        return self._thinker.answer() if self._thinker.is_done(self._seconds) else None


class _TimedEpisode(ThinkingEpisode):
    def __init__(self, timed: Timed, begin: Callable[[], AssistedEpisode]):
        super().__init__(begin)
        self._timed = timed
        timed.in_time(self._begun)

    def decide(self, state: Any, key: Any) -> HasCommand:
        think = partial(self._think, lambda episode: episode.decide(state, key))
        late = Reply(AT_REST), Facts(late=True), self._goals
        reply, self._last_facts, self._goals = self._timed.in_time(think) or late
        return reply

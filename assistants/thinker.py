"""A thread for a user's code, so that whoever draws the screen need not wait for it."""

import sys
from collections.abc import Callable
from concurrent.futures import Future, wait
from threading import Thread
from typing import Any

from assistants.interface import AssistedEpisode, Facts

# Seconds for which a busy thread may keep the interpreter from the one that draws.
_SWITCH_INTERVAL = 0.0002

_GoalChances = dict[str, float] | None


class Thinker:
    """Makes one call at a time. An error of that call is raised when its `answer` is taken."""

    def __init__(self) -> None:
        self._last: Future[Any] = Future()
        self._last.set_result(None)
        sys.setswitchinterval(min(sys.getswitchinterval(), _SWITCH_INTERVAL))

    def start(self, call: Callable[[], Any]) -> None:
        """The call before must be done. Its error is raised now, if it had one."""
        self._last.result()
        self._last = Future()
        # A daemon, so that one that never answers cannot keep the program from ending.
        Thread(target=_fulfil, args=(self._last, call), daemon=True).start()

    def is_done(self, within: float | None = 0.0) -> bool:
        """Wait so many seconds for the last call, or with None for as long as it takes."""
        return bool(wait([self._last], within).done)

    def answer(self) -> Any:
        return self._last.result()


class ThinkingEpisode(AssistedEpisode):
    """Stands in for an episode that is begun and asked only in a thinker's thread.

    Its facts and goals are those that came with the last answer that was taken.
    """

    def __init__(self, begin: Callable[[], AssistedEpisode]):
        self._begin = begin
        self._episode: AssistedEpisode | None = None
        self._goals: _GoalChances = None

    def _begun(self) -> AssistedEpisode:
        self._episode = self._episode or self._begin()
        return self._episode

    def _think(self, call: Callable[[AssistedEpisode], Any]) -> tuple[Any, Facts, _GoalChances]:
        """In the thread: the episode's answer to a call, with its facts and goals after that."""
        episode = self._begun()
        return call(episode), episode.facts(), episode.goals

    @property
    def goals(self) -> _GoalChances:
        return self._goals


def _fulfil(future: Future[Any], call: Callable[[], Any]) -> None:
    try:
        future.set_result(call())
    except BaseException as error:
        future.set_exception(error)

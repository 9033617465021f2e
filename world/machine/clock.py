"""The time limit and the progress reports of one job."""

import math
from collections.abc import Callable
from concurrent.futures import CancelledError
from time import monotonic

from world.errors import InputError, SharewheelError


class TimeLimitError(SharewheelError):
    """The time limit has passed. Unlike a NoAnswerError, it is no reason to try another way."""


class Clock:
    """Long loops call `tick`, which raises once `limit` seconds have passed since it was made.

    Another thread may end the job by setting `stopped`.
    """

    def __init__(self, limit: float | None = None, progress: Callable[[str], None] | None = None):
        if limit is not None and not limit > 0:
            raise InputError(f"The time limit is {limit:g}. Use a positive number of seconds.")
        self._limit, self._progress, self.stopped = limit, progress, False
        self._end = math.inf if limit is None else monotonic() + limit

    @property
    def remaining(self) -> float:
        return self._end - monotonic()

    def report(self, doing: str) -> None:
        if self._progress:
            self._progress(doing)

    def tick(self, doing: str | None = None) -> None:
        """Say what is being done, if it is news, and stop if the time is up."""
        if doing:
            self.report(doing)
        if self.stopped:
            raise CancelledError
        if self.remaining <= 0:
            raise TimeLimitError(f"The time limit of {self._limit:g} s has passed.")

    def unlimited(self) -> "Clock":
        return Clock(None, self._progress)

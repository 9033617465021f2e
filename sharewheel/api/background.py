"""Slow work in another process, so that the window stays alive meanwhile."""

import multiprocessing
import signal
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any, Generic, NamedTuple, Self, TypeVar

from world.errors import NoAnswerError, SharewheelError, log

T = TypeVar("T")
Tell = Callable[[float, str], None]  # is told the share done, and what is being done


class _News(NamedTuple):
    share: float
    doing: str


class BackgroundJob(Generic[T]):
    """Runs `work(*arguments, tell)`, which must not return None. Leaving the block ends it.

    with BackgroundJob(train_guard, room, recordings, 0.9, path) as job:
        while (trained := job.poll()) is None:
            draw_a_bar(job.share)
    """

    def __init__(self, work: Callable[..., T], *arguments: Any):
        self.share, self.doing = 0.02, "Starting"
        context = multiprocessing.get_context("spawn")
        self._news, self._their_end = context.Pipe(duplex=False)
        self._process = context.Process(
            target=_run, args=(self._their_end, work, arguments), daemon=True
        )

    def __enter__(self) -> Self:
        self._process.start()
        self._their_end.close()
        return self

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        self._process.join()
        self._news.close()

    def poll(self) -> T | None:
        """The result once there is one. The work's own SharewheelError is raised here."""
        try:
            while self._news.poll():
                news = self._news.recv()
                if isinstance(news, SharewheelError):
                    raise news
                if not isinstance(news, _News):
                    return news
                self.share, self.doing = news
        except (EOFError, OSError):
            raise NoAnswerError("Training stopped. The memory may have run out.") from None
        return None


def _run(news: Connection, work: Callable[..., object], arguments: tuple[Any, ...]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the window's process ends this one
    log.disabled = True
    with suppress(BrokenPipeError):  # the window is gone
        try:
            news.send(work(*arguments, lambda share, doing: news.send(_News(share, doing))))
        except SharewheelError as error:
            news.send(error)

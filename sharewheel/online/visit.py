"""A participant's stay on the server.

The procedure runs in a thread of its own, as it does in the window, so that one person's slow disk
or slow assistant holds up nobody else. Ordinary steps are quick, and the thread *lends* them to the
server's loop: in many threads that vie for the interpreter they take twice as long, and longer the
busier the server is. The loop never touches the disk, though. It has the thread write each step,
and until that is done it neither shows the step nor takes this person's next. The thread and the
loop meet only here.
"""

import asyncio
import queue
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from time import monotonic
from typing import Final, NamedTuple, Protocol

from driving.recorder import Writes, postponed_writes
from driving.settings import Settings
from sharewheel.online.limits import IDLE_SECONDS, REQUESTS, Rate
from sharewheel.online.line import MOVED_ON, REPLACED, Line, Message
from sharewheel.online.pages import DRIVING, Form, Page
from sharewheel.online.visitor import Visitor
from sharewheel.study.stage import ParticipantLeft

_PAGE_SECONDS = 20  # that a request waits for the procedure's next page
# That the loop waits for a write before it turns to others. An ordinary one is done by then, and
# would take far longer if its thread had to vie with a busy loop for the interpreter.
_WRITE_SECONDS = 0.002
_LEAVE: Final = "leave"
News = Form | Message | Line  # a Line has just opened or closed
_Handed = News | str | Exception | None  # to the thread
Showing = Callable[[], None]  # sends what has changed of a view. Only the loop may call it


class Lent(Protocol):
    """A screen, as the loop needs it."""

    @property
    def due(self) -> float: ...

    @property
    def is_quick(self) -> bool: ...

    def take(self, news: Message | Line | None) -> Showing | None: ...


class _Unwritten(NamedTuple):
    """What the loop has recorded. If a write fails it is never `written`, and so never shown."""

    writes: Writes
    written: Future[None]


class Visit:
    """Make one in the server's loop."""

    def __init__(self, visitor: Visitor, settings: Settings, moves_to: Callable[[str], None]):
        self.visitor, self.settings = visitor, settings
        self.moves_to = moves_to  # tells the researcher's terminal where they are
        self.rate = Rate(*REQUESTS)
        self.page: Page | None = None  # None while the procedure is at work
        self.late: Form = {}  # was sent for a page of an earlier visit, as before a restart
        self._loop, self._shown = asyncio.get_running_loop(), asyncio.Event()
        self._news = queue.SimpleQueue[_Handed | _Unwritten]()
        self._lent: Lent | None = None
        self._held: list[Message | Line | None] | None = None  # has come while the thread writes
        self._alarm: asyncio.TimerHandle | None = None
        self._line: Line | None = None
        self._heard = monotonic()

    # In the server's loop.

    async def current_page(self) -> Page | None:
        """None if the procedure takes long over it."""
        with suppress(TimeoutError):
            async with asyncio.timeout(_PAGE_SECONDS):
                await self._shown.wait()
        return self.page

    async def submit(self, form: Form) -> None:
        """Return when the form has been acted on. One for another page is ignored."""
        page = await self.current_page()
        if page and not page.ends and form.get("turn") == page.turn:
            self.page = None
            self._shown.clear()
            self._hand_back(form)
            await self.current_page()

    async def connect(self, line: Line) -> None:
        """Drive over this line until it closes. It takes the place of any other, as of a tab."""
        page = await self.current_page()
        if page and page.kind == DRIVING:
            if self._line:
                self._line.end(REPLACED)
            self._line = line
            self._deliver(line)
        else:
            line.end(MOVED_ON)
        await line.run(self._deliver)
        if self._line is line:
            self._deliver(line)

    def end(self) -> None:
        self._hand_back(_LEAVE)

    async def _borrow(self, screen: Lent) -> None:
        if self._news.empty():
            self._lent = screen
            self._set_alarm(screen.due)

    def _deliver(self, news: Message | Line | None) -> None:
        """None stands for the time that has passed."""
        if (screen := self._lent) is None:
            return self._hand_back(news)
        if self._held is not None:
            return self._held.append(news)
        if news:
            self._heard = monotonic()
        if monotonic() > self._heard + IDLE_SECONDS:
            return self._hand_back(_LEAVE)
        with postponed_writes() as writes:
            try:
                showing = screen.take(news)
            except Exception as error:
                self._news.put(_Unwritten(writes, Future()))
                return self._hand_back(error)
        return self._write_and_go_on(writes, showing) if writes else self._go_on(showing)

    def _write_and_go_on(self, writes: Writes, showing: Showing | None) -> None:
        self._news.put(_Unwritten(writes, written := Future[None]()))
        try:
            written.result(_WRITE_SECONDS)
        except TimeoutError:
            self._held = []
            written.add_done_callback(
                lambda _: self._loop.call_soon_threadsafe(self._go_on, showing)
            )
        else:
            self._go_on(showing)

    def _go_on(self, showing: Showing | None) -> None:
        """All that the screen has done is on disk."""
        if showing:
            showing()
        held, self._held = self._held or [], None
        if self._lent and self._lent.is_quick:
            self._set_alarm(self._lent.due)
        elif self._lent:
            self._hand_back(None)
        for news in held:
            self._deliver(news)

    def _set_alarm(self, due: float) -> None:
        due = min(due, self._heard + IDLE_SECONDS)
        if self._alarm:
            self._alarm.cancel()
        self._alarm = self._loop.call_later(due - monotonic(), self._deliver, None)

    def _hand_back(self, news: _Handed) -> None:
        if self._alarm:
            self._alarm.cancel()
        held, self._held, self._lent, self._alarm = self._held or [], None, None, None
        for each in (*held, news):
            self._news.put(each)

    def _turn_to(self, page: Page) -> None:
        self.page = page
        self._shown.set()
        if self._lent:  # the thread has given up on it, as it could not write a step
            self._hand_back(None)
        if self._line and page.kind != DRIVING:
            self._line.end(MOVED_ON)
            self._line = None

    # In the participant's thread.

    def show(self, page: Page) -> None:
        self._loop.call_soon_threadsafe(self._turn_to, page)

    def send(self, showing: Showing | None) -> None:
        if showing:
            self._loop.call_soon_threadsafe(showing)

    def lend(self, screen: Lent) -> News | None:
        """Let the loop work a screen while it is quick. Returns any news that ended that."""
        asyncio.run_coroutine_threadsafe(self._borrow(screen), self._loop).result()
        while isinstance(news := self._news.get(), _Unwritten):
            for write in news.writes:
                write()
            news.written.set_result(None)
        return self._opened(news)

    def wait(self, until: float) -> News | None:
        """What comes next, or None if nothing has come by that time. Raises ParticipantLeft."""
        idle = self._heard + IDLE_SECONDS
        try:
            news = self._news.get(timeout=max(0.0, min(until, idle) - monotonic()))
        except queue.Empty:
            if idle < until or idle < monotonic():
                raise ParticipantLeft from None
            return None
        return self._opened(news)

    def _opened(self, news: _Handed | _Unwritten) -> News | None:
        assert not isinstance(news, _Unwritten)  # only `lend` gets those
        if isinstance(news, Exception):
            raise news
        if isinstance(news, str):
            raise ParticipantLeft
        if news:
            self._heard = monotonic()
        return news

    def keep_waiting(self) -> None:
        """The time that they spend waiting for the server is not idle."""
        self._heard = monotonic()

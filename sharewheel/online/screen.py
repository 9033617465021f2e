"""A session's screen, at the far end of whichever line is open."""

from functools import partial
from time import monotonic

import msgspec

from driving.inputs import INPUTS, Input
from driving.session import Session
from sharewheel.online.line import Line, Message
from sharewheel.online.visit import Showing, Visit

_WEIGHED_EVERY = 1000  # inputs and ticks
_to_json = msgspec.json.Encoder(enc_hook=lambda array: array.tolist()).encode


class Screen:
    """It is worked by the participant's thread, or by the server's loop while it `is_quick`."""

    def __init__(self, visit: Visit, session: Session):
        self._visit, self._session = visit, session
        self._line: Line | None = None
        self._sent: dict[str, bytes] = {}  # each part of the view, as the page has it
        self._number = 0  # of the page's last input that has been acted on
        self._is_moving = False  # with no press
        own = session.drive.header.assistant
        self._is_built_in, self._taken = own is None or ":" not in own.name, 0

    @property
    def due(self) -> float:
        return self._session.due

    @property
    def is_quick(self) -> bool:
        """Whether all that can come next is a step with built-in help."""
        session = self._session
        is_under_way = session.result is None and not session.drive.outcome
        has_kept_settings = session.settings is self._visit.settings
        return self._is_built_in and is_under_way and has_kept_settings and not self.is_to_weigh

    @property
    def is_to_weigh(self) -> bool:
        """At the start and now and then, the size of their files is to be checked."""
        return self._taken % _WEIGHED_EVERY == 0

    def take(self, news: Message | Line | None) -> Showing | None:
        """Act on the news or on the time. The result shows what that has changed.

        A stick is shown at once, and the chair follows it at the next tick.
        """
        session, now = self._session, monotonic()
        self._taken += 1
        is_new = isinstance(news, Line) and news is not self._line
        if isinstance(news, Line) and is_new:
            self._line, self._sent, self._number = news, {}, 0
            session.input(Input("back"), now)
        if (line := self._line) and self._is_moving and (is_new or line.is_quiet(now)):
            session.input(Input("quiet"), now)  # a new page knows nothing of keys that were held
        session.round_trip = line.round_trip if line else None
        only_stick = False
        if isinstance(news, Message):
            self._number, only_stick = news.number, self._is_moving and news.input == "stick"
            if news.input in INPUTS:
                session.input(Input(news.input, news.device, news.reaction, news.stick), now)
        ticked = now >= session.due and session.tick(now)
        if only_stick and not ticked:
            return self._showing({"sticks": _to_json(session.sticks())})
        return self._showing(self._view()) if ticked or news else None

    def _view(self) -> dict[str, bytes]:
        view = self._session.view()
        self._is_moving = view.running or any(one.input == "stop" for one in view.controls)
        return {name: _to_json(getattr(view, name)) for name in view.__dataclass_fields__}

    def _showing(self, parts: dict[str, bytes]) -> Showing | None:
        if not (self._line and self._line.is_open):
            return None
        changes = {name: part for name, part in parts.items() if self._sent.get(name) != part}
        self._sent |= changes
        changes["number"] = b"%d" % self._number
        return partial(self._line.offer, changes, self._is_moving)

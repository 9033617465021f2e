"""The WebSocket to a page that drives: inputs come in, and what has changed of the view goes out.

Now and then a message asks for an echo. That measures the round trip by the server's own clock,
and shows when the line has gone quiet.
"""

import asyncio
import math
from collections.abc import Callable
from contextlib import suppress
from statistics import median
from time import monotonic
from typing import Annotated, Literal

from msgspec import DecodeError, Meta, Struct, json
from starlette.websockets import WebSocket, WebSocketDisconnect

from sharewheel.online.limits import MESSAGES, QUIET_SECONDS, SLOWEST_ROUND_TRIP, Rate

# Why a socket is closed, which tells the page what to do.
MOVED_ON, REPLACED, BROKE_THE_RULES = 4000, 4001, 1008
GONE = WebSocketDisconnect, RuntimeError  # the latter, for a socket that is closed already
_ECHO_SECONDS = {True: 0.2, False: 1.0}  # between echoes, by whether the chair is moving
_TESTS, _TEST_SECONDS = 5, 4.0
_Tilt = Annotated[float, Meta(ge=-1, le=1)]


class Message(Struct, forbid_unknown_fields=True):
    """What a page sends: an input, or with none an echo."""

    input: str = ""
    number: Annotated[int, Meta(ge=0, lt=2**31)] = 0  # comes back with the view that shows it
    device: Literal["keyboard", "mouse", "touch", "gamepad", "switch"] = "keyboard"
    reaction: Annotated[float, Meta(ge=0, le=1e6)] | None = None  # seconds, by the browser
    stick: tuple[_Tilt, _Tilt] = (0.0, 0.0)


_MESSAGES = json.Decoder(Message)


class Line:
    """One socket. It lives in the server's loop, and other threads only read its attributes."""

    def __init__(self, socket: WebSocket):
        self.round_trip: float | None = None  # seconds, the latest
        self.is_open = True
        self._socket, self._wake = socket, asyncio.Event()
        self._unsent: dict[str, bytes] = {}
        self._asked, self._answered, self._echo_seconds = -math.inf, True, 0.0
        self._ending: int | None = None

    def is_quiet(self, now: float) -> bool:
        expected = self._asked + min(self.round_trip or 0.0, SLOWEST_ROUND_TRIP)
        return not self.is_open or (not self._answered and now > expected + QUIET_SECONDS)

    def offer(self, parts: dict[str, bytes], is_moving: bool) -> None:
        """Send these parts of a view, each as JSON. A slow reader gets only the latest of each."""
        self._unsent |= parts
        self._echo_seconds = _ECHO_SECONDS[is_moving]
        self._wake.set()

    def end(self, why: int) -> None:
        self._ending, self.is_open = self._ending or why, False
        self._wake.set()

    async def run(self, heard: Callable[[Message], None]) -> None:
        """Until either side closes it."""
        listening = asyncio.create_task(self._listen(heard))
        try:
            with suppress(*GONE):
                await self._speak()
                await self._socket.close(self._ending or MOVED_ON)
        finally:
            self.is_open = False
            listening.cancel()

    async def _speak(self) -> None:
        while self.is_open and await self._wake.wait():
            self._wake.clear()
            parts, self._unsent = self._unsent, {}
            if self._answered and (now := monotonic()) - self._asked > self._echo_seconds:
                parts["echo"], self._asked, self._answered = b"true", now, False
            listed = b",".join(b'"%s":%s' % (name.encode(), part) for name, part in parts.items())
            await self._socket.send_text(f"{{{listed.decode()}}}")

    async def _listen(self, heard: Callable[[Message], None]) -> None:
        rate = Rate(*MESSAGES)
        with suppress(DecodeError, *GONE):
            while (text := (await self._socket.receive()).get("text")) and rate.allows():
                message = _MESSAGES.decode(text)
                if message.input and self.is_open:
                    heard(message)
                elif not self._answered:
                    self.round_trip, self._answered = round(monotonic() - self._asked, 4), True
        self.end(BROKE_THE_RULES)


async def measure(socket: WebSocket) -> float:
    """The usual round trip of a socket, in seconds."""
    trips = []
    with suppress(TimeoutError):
        async with asyncio.timeout(_TEST_SECONDS):
            for _ in range(_TESTS):
                asked = monotonic()
                await socket.send_json({"echo": True})
                await socket.receive()
                trips.append(monotonic() - asked)
    return median(trips + [math.inf] * (_TESTS - len(trips)))

"""A proxy on this computer that delays all that passes through it, as a long line does."""

import asyncio
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from time import monotonic


class SlowLine:
    """`delay` is added to each round trip, in seconds. While it is `cut`, nothing gets through."""

    def __init__(self, port: int, delay: float):
        self.delay, self.cut, self._to = delay, False, port
        self.port = 0

    async def listen(self) -> asyncio.Server:
        server = await asyncio.start_server(self._join, "127.0.0.1", 0, backlog=1024)
        self.port = server.sockets[0].getsockname()[1]
        return server

    async def _join(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        with suppress(OSError, asyncio.CancelledError):
            far_reader, far_writer = await asyncio.open_connection("127.0.0.1", self._to)
            await asyncio.gather(self._carry(reader, far_writer), self._carry(far_reader, writer))
        writer.close()

    async def _carry(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        on_the_way = asyncio.Queue[tuple[float, bytes]]()

        async def take() -> None:
            with suppress(OSError):
                while data := await reader.read(2**16):
                    on_the_way.put_nowait((monotonic() + self.delay / 2, data))
            on_the_way.put_nowait((0, b""))

        taking = asyncio.create_task(take())
        while (packet := await on_the_way.get())[1]:
            await asyncio.sleep(packet[0] - monotonic())
            while self.cut:
                await asyncio.sleep(0.02)
            writer.write(packet[1])
        writer.close()
        await taking


@contextmanager
def slow_line(port: int, delay: float) -> Iterator[SlowLine]:
    """One to the server on that port, in a thread of its own."""
    line, listening, done = SlowLine(port, delay), threading.Event(), threading.Event()

    async def run() -> None:
        await line.listen()
        listening.set()
        await asyncio.to_thread(done.wait)

    thread = threading.Thread(target=asyncio.run, args=(run(),))
    thread.start()
    listening.wait()
    try:
        yield line
    finally:
        done.set()
        thread.join()

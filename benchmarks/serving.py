"""Many participants at once on `sharewheel serve`, over loopback.

    python -m benchmarks.serving [--grid 200] [--powered 40] [--seconds 30] [--delay 0.15]

The participants are scripts in this process, which shares the machine with the server. At the end
the server is killed, and what each was last shown is looked for in the recordings.
"""

import argparse
import asyncio
import math
import random
import re
import subprocess
import sys
from contextlib import nullcontext, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any

import httpx
import msgspec
import numpy as np
import psutil
from websockets.asyncio.client import ClientConnection, connect
from websockets.exceptions import ConnectionClosed

import sharewheel
from benchmarks.measuring import print_machine, print_table
from benchmarks.slow_line import slow_line
from driving.inputs import past_dead_zone
from world.chairs.kinds import chair_of

PLAN = """
room = "{room}"
chair = "{chair}"
episodes = {{ practice = 0, block = 1000 }}
condition = [{{ name = "guarded", help = "guard", safety = {safety} }}]
online = {{ id_parameter = "id" }}
"""
PLANS = {
    "grid": PLAN.format(room="ward", chair="grid", safety=0.9),
    "powered": PLAN.format(room="market-hall", chair="powered", safety=0.95),
}
INPUTS_A_SECOND = {"grid": 3, "powered": 10}  # a quick typist, and a stick that never rests
KEYS = "up", "right", "up", "right", "left", "down"
_PARTS = msgspec.json.Decoder(dict[str, msgspec.Raw])


class Participant:
    """Goes through the pages, and then drives until the server is gone."""

    def __init__(self, name: str, chair: str):
        self.name, self.chair, self.rng = name, chair, random.Random(name)
        self.view: dict[str, msgspec.Raw] = {}
        self.waits: list[float] = []  # seconds from each input to the first view that shows it
        self.step_waits: list[float] = []  # and to the first step after it
        self.steps = 0  # that they were shown
        self._sent: dict[int, float] = {}
        self._sticks: dict[int, list[float]] = {}  # as a view shows them
        self._taken: list[float] = []  # when the inputs were sent that no step has followed yet

    def part(self, name: str) -> Any:
        return msgspec.json.decode(self.view[name])

    @property
    def place(self) -> list[float]:
        """The chair's x and y, as last shown."""
        return self._chair(self.part("scene"))[:2]

    async def arrive(self, address: str) -> ClientConnection:
        link = f"{address}?id={self.name}"
        async with httpx.AsyncClient(follow_redirects=True, timeout=120, verify=False) as client:
            page = await client.get(link)
            while 'id="driving"' not in page.raise_for_status().text:
                page = await client.post(link, data={"turn": page.headers["x-turn"], "agree": ""})
            cookie = {"Cookie": "; ".join(map("=".join, client.cookies.items()))}
        line = f"ws{address[4:]}line?id={self.name}"
        return await connect(line, origin=address[:-1], additional_headers=cookie, proxy=None)  # type: ignore[arg-type]

    async def listen(self, socket: ClientConnection) -> None:
        with suppress(ConnectionClosed):
            async for text in socket:
                changes = _PARTS.decode(text)
                if "echo" in changes:
                    await socket.send("{}")
                self.steps += "beat" in changes and "beat" in self.view and not self._ended
                self.view |= changes
                shown = self.part("number") if self._shows_stick else 0
                answered = [n for n in self._sent if n <= shown]
                now, sent = perf_counter(), [self._sent.pop(n) for n in answered]
                self.waits += [now - then for then in sent]
                self._taken += sent
                if "beat" in changes:
                    self.step_waits += [now - then for then in self._taken]
                if "beat" in changes or not self.part("running"):
                    self._taken = []

    async def drive(self, socket: ClientConnection) -> None:
        with suppress(ConnectionClosed):
            for number in range(1, 2**31):
                await asyncio.sleep(self.rng.uniform(0.5, 1.5) / INPUTS_A_SECOND[self.chair])
                if self.view:
                    self._sent[number], given = perf_counter(), self._input()
                    if "stick" in given:
                        self._sticks[number] = [*past_dead_zone(given["stick"])]
                    await socket.send(msgspec.json.encode(given | {"number": number}), text=True)

    @property
    def _shows_stick(self) -> bool:
        """Whether the view has the stick that it answers, if that is one and the clock runs."""
        stick = self._sticks.get(self.part("number"))
        return not (stick and self.part("running")) or self.part("sticks")["asked"] == stick

    @property
    def _ended(self) -> bool:
        return any(control["input"] == "confirm" for control in self.part("controls"))

    def _input(self) -> dict[str, Any]:
        if self.part("banner"):
            return {"input": "select"}
        if self.chair == "grid":
            return {"input": self.rng.choice(KEYS), "reaction": 0.3}
        scene = self.part("scene")
        (x, y, heading), (to_x, to_y) = self._chair(scene), scene["onward"]["points"][2]
        off = math.remainder(math.atan2(to_y - y, to_x - x) - heading, math.tau)
        left = max(-1, min(1, 1.5 * off + self.rng.gauss(0, 0.2)))
        return {"input": "stick", "stick": [max(0.0, math.cos(off)), left]}

    @staticmethod
    def _chair(scene: dict[str, Any]) -> list[float]:
        return next(mark["at"] for mark in scene["over"] if "chair" in mark["picture"])


async def crowd(
    people: list[Participant], address: str, server: psutil.Process, seconds: float
) -> tuple[float, float, float]:
    """The seconds until all drive, and then the server's CPU seconds and its memory in MB."""
    began, tasks = perf_counter(), []

    async def join(person: Participant) -> ClientConnection:
        socket = await person.arrive(address)
        tasks.append(asyncio.create_task(person.listen(socket)))
        return socket

    sockets = await asyncio.gather(*map(join, people))
    arriving, used = perf_counter() - began, sum(server.cpu_times()[:2])
    tasks += [asyncio.create_task(p.drive(s)) for p, s in zip(people, sockets, strict=True)]
    await asyncio.sleep(seconds)
    found = arriving, sum(server.cpu_times()[:2]) - used, server.memory_info().rss / 1e6
    server.kill()
    await asyncio.gather(*tasks)
    return found


def is_on_disk(person: Participant, folder: Path) -> bool:
    (recording,) = sharewheel.load_recordings(folder / person.name)
    chair, episodes = chair_of(recording.room), recording.episodes
    poses = np.vstack([chair.poses(episode.columns)[:, :2] for episode in episodes[-2:]])
    has_place = np.isclose(poses, person.place, atol=0.3).all(axis=1).any()
    return bool(has_place) and sum(len(episode.steps) for episode in episodes) >= person.steps


def percentiles(seconds: list[float]) -> str:
    return " / ".join(f"{1000 * wait:.1f}" for wait in np.percentile(seconds, [50, 99])) + " ms"


def measure(chair: str, count: int, seconds: float, delay: float) -> list[str]:
    people = [Participant(f"p{number}", chair) for number in range(count)]
    with TemporaryDirectory() as name:
        plan, folder = Path(name, "plan.toml"), Path(name, "study")
        plan.write_text(PLANS[chair], encoding="utf-8")
        command = [sys.executable, "-m", "sharewheel", "serve", plan, "--out", folder, "--port=0"]
        with psutil.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                port = int(re.findall(r":(\d+)/", server.stdout.readline())[0])
                with slow_line(port, delay) if delay else nullcontext() as line:
                    address = f"http://127.0.0.1:{line.port if line else port}/"
                    arriving, cpu, memory = asyncio.run(crowd(people, address, server, seconds))
            finally:
                with suppress(psutil.NoSuchProcess):
                    server.kill()
        kept = sum(is_on_disk(person, folder) for person in people)
    steps = sum(person.steps for person in people)
    return [
        f"{count} on the {chair} chair" + (f", {1000 * delay:.0f} ms added" if delay else ""),
        f"{arriving:.1f} s",
        f"{steps / seconds:,.0f}",
        percentiles([wait for person in people for wait in person.waits]),
        percentiles([wait for person in people for wait in person.step_waits]),
        f"{1000 * cpu / steps:.2f} ms",
        f"{memory:.0f} MB",
        f"{kept} of {count}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for flag, usual in (("grid", 200), ("powered", 40), ("seconds", 30.0), ("delay", 0.15)):
        parser.add_argument(f"--{flag}", type=type(usual), default=usual)
    asked = parser.parse_args()
    print_machine()
    titles = "at once", "all arrive in", "steps a second", "input to view", "input to step"
    runs = [(chair, vars(asked)[chair], delay) for delay in {0, asked.delay} for chair in PLANS]
    print_table(
        (*titles, "server's CPU a step", "memory", "all steps on disk"),
        (measure(chair, count, asked.seconds, delay) for chair, count, delay in runs if count),
    )


if __name__ == "__main__":
    main()

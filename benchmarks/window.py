"""From a key or a stick to its frame, and the frames' pace, in a real window on its own display.

python -m benchmarks.window [WORD]     only the cases whose names hold the word
"""

import math
import os
import shutil
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter, process_time, sleep

import numpy as np
import pygame

import sharewheel
from assistants.interface import Assistant
from benchmarks.measuring import HUMAN, print_machine, print_table, spec
from driving.drive import Drive
from driving.sitting import Sitting
from game.screens.driving import Driving, made_ready
from game.window import open_window
from world.chairs.ways import bearing, way_to
from world.rooms.chair_figures import ChairFigures
from world.rooms.room import Action, Room

_SCREEN, _KEYS, _PUSHES, _FRAME_MS = "2560x1440", 200, 100, 16.7
_ARROWS = (pygame.KSCAN_UP, pygame.KSCAN_DOWN, pygame.KSCAN_LEFT, pygame.KSCAN_RIGHT)


class Timed(Driving):
    """Notes when a frame shows a step that the one before did not."""

    def __init__(self, drive: Drive):
        super().__init__(drive, Sitting("Benchmark", open_moves=True))
        self.changed, self.at, self._showing = threading.Event(), 0.0, None

    def shown(self, now: float) -> float:
        if (showing := (self.drive.episode, len(self.drive.steps))) != self._showing:
            self._showing, self.at = showing, now
            self.changed.set()
        return super().shown(now)


def next_key(drive: Drive, rng: np.random.Generator) -> int:
    """Mostly toward the exit, so that new parts of a floor keep coming into view."""
    if drive.outcome:
        return pygame.KSCAN_RETURN
    floor = drive.rules.floor
    onward = drive.rules.distance[floor.moves[: Action.WAIT, floor.index(drive.state.cell)]]
    return _ARROWS[np.argmin(onward + 3 * rng.random(len(onward)))]


def press_keys(screen: Timed, delays: list[float], idle: list[float]) -> None:
    """Keys come at random moments, during an animation or after it."""
    rng = np.random.default_rng(0)
    screen.changed.wait()
    try:
        for _ in range(_KEYS):
            code = next_key(screen.drive, rng)
            sleep(rng.uniform(0.005, 0.2))
            screen.changed.clear()
            pressed = perf_counter()
            post(pygame.KEYDOWN, code)
            if not screen.changed.wait(5):
                raise TimeoutError("a key got no frame")
            delays.append(1000 * (screen.at - pressed))
        sleep(0.6)
        before = process_time()
        sleep(2)
        idle.append((process_time() - before) / 2)
    finally:
        pygame.event.post(pygame.Event(pygame.QUIT))


def one_room(name: str, room: Room, helper: Assistant | None) -> tuple[str, ...]:
    delays, idle = [], []
    with (
        TemporaryDirectory() as folder,
        open_window(Path(folder), full_screen=True) as window,
        Drive(
            room, "benchmark", "keyboard", assistant=helper, seed=0, folder=Path(folder)
        ) as drive,
    ):
        screen = Timed(drive)
        threading.Thread(target=press_keys, args=(screen, delays, idle)).start()
        window.show(screen)
    size = "x".join(str(round(side * window.canvas.scale)) for side in window.canvas.whole.size)
    median, late, worst = np.percentile(delays, [50, 99, 100])
    times = (f"{milliseconds:.1f}" for milliseconds in (median, late, worst))
    return name, size, *times, "yes" if late <= _FRAME_MS else "**no**", f"{idle[0]:.1%}"


class Watched(Driving):
    """Notes each frame of the powered chair: its time, the stick shown, and whether time ran."""

    def __init__(self, drive: Drive):
        super().__init__(drive, Sitting("Benchmark"))
        self.frames: list[tuple[float, tuple[float, ...], bool]] = []

    def shown(self, now: float) -> float:
        self.frames.append((now, tuple(self._view.sticks.asked), self._view.running))
        return super().shown(now)


def post(kind: int, code: int) -> None:
    pygame.event.post(pygame.Event(kind, scancode=code, key=0, unicode=""))


def hold_keys(screen: Watched, pushes: list[tuple[float, int]]) -> None:
    """Up is held, and Left or Right for a random while, mostly toward the way to an exit."""
    rng, drive, way = np.random.default_rng(0), screen.drive, way_to(screen.drive.room)
    try:
        post(pygame.KEYDOWN, pygame.KSCAN_UP)
        while len(pushes) < _PUSHES:
            sleep(rng.uniform(0.1, 0.15))
            if drive.outcome:
                post(pygame.KEYDOWN, pygame.KSCAN_RETURN)
                post(pygame.KEYUP, pygame.KSCAN_UP)
                post(pygame.KEYDOWN, pygame.KSCAN_UP)
                continue
            x, y, heading = drive.state.row[:3]
            left = 1 if math.remainder(bearing(way, x, y) - heading, math.tau) > 0 else -1
            pushes.append((perf_counter(), left))
            post(pygame.KEYDOWN, code := pygame.KSCAN_LEFT if left > 0 else pygame.KSCAN_RIGHT)
            sleep(rng.uniform(0.1, 0.25))
            post(pygame.KEYUP, code)
    finally:
        pygame.event.post(pygame.Event(pygame.QUIT))


def one_ride(name: str, room: Room) -> tuple[str, ...]:
    room, pushes = room.with_chair(ChairFigures()), []
    guard = sharewheel.guard(room, 0.9).protocol
    with (
        TemporaryDirectory() as folder,
        open_window(Path(folder), full_screen=True) as window,
        Drive(room, "benchmark", "keyboard", assistant=guard, seed=0, folder=Path(folder)) as drive,
        made_ready(window, drive),
    ):
        screen = Watched(drive)
        threading.Thread(target=hold_keys, args=(screen, pushes)).start()
        before = process_time()
        window.show(screen)
    times, sticks, running = map(np.array, zip(*screen.frames, strict=True))
    delays = []
    for pressed, left in pushes:  # but for those during which a round ended
        after = np.flatnonzero((times > pressed) & ((sticks[:, 1] == left) | ~running))
        delays += [1000 * (times[at] - pressed) for at in after[:1] if running[at]]
    gaps = 1000 * np.diff(times)[running[:-1] & running[1:]]
    late = np.percentile(delays, 99)
    return (
        name,
        f"{np.median(delays):.0f}",
        f"{late:.0f}",
        "yes" if late <= 1000 * room.chair.tick + _FRAME_MS else "**no**",
        f"{1000 / gaps.mean():.0f}",
        f"{np.percentile(gaps, 99):.0f}",
        f"{gaps.max():.0f}",
        f"{(process_time() - before) / np.ptp(times):.0%}",
    )


def with_protocol() -> tuple[Room, Assistant | None]:
    result = sharewheel.synthesize("8x8-2", HUMAN, spec("8x8-2"), blend=0, storm=False)
    return sharewheel.load_room("8x8-2"), result.protocol


def guarded(room: Room) -> tuple[Room, Assistant | None]:
    return room, sharewheel.guard(room, 0.9, episodes=50).protocol


def crowded() -> Room:
    """The market hall, so full that about a third of the people are in view."""
    room = sharewheel.load_room("market-hall")
    return Room(**room.model_dump() | {"people": {"simulated": 100}})


def huge() -> Room:
    rng = np.random.default_rng(0)
    rows = ["".join(rng.choice(list(".#"), 512, p=[0.85, 0.15])) for _ in range(510)]
    rows = ["." * 511 + "T", *(f"{row[:-1]}." for row in rows), "S" + "." * 511]
    return Room(map=rows, vacuum=[{"start": (8 * n + 4, 0)} for n in range(64)])


def fine_floor() -> Room:
    """A hall of 100 m a side, with a pillar every 4 m."""
    cells = np.full((1000, 1000), ".")
    cells[np.ix_(*[np.arange(1000) % 40 >= 35] * 2)] = "#"
    cells[-20, 20], cells[20, -20] = "S", "T"
    return Room(map=["".join(row) for row in cells], cell=0.1)


CASES: dict[str, Callable[[], tuple[Room, Assistant | None]]] = {
    "library, no help": lambda: (sharewheel.load_room("library"), None),
    "8x8-2, a protocol": with_protocol,
    "floor, a guard and its open moves": lambda: guarded(sharewheel.load_room("floor")),
    "100 simulated people, a guard and its open moves": lambda: guarded(crowded()),
    "512x512 with 64 vacuums, no help": lambda: (huge(), None),
}
RIDES: dict[str, Callable[[], Room]] = {
    "powered, apartment": lambda: sharewheel.load_room("apartment"),
    "powered, 100 simulated people": crowded,
    "powered, 1000x1000 cells of 0.1 m": fine_floor,
}


@contextmanager
def own_display() -> Iterator[None]:
    if not shutil.which("Xvfb"):
        sys.exit("This needs Xvfb (on Debian and Ubuntu, the package xvfb).")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", f"{_SCREEN}x24", "-nolisten", "tcp"]
    with subprocess.Popen([*command, "-noreset"], stdout=subprocess.PIPE) as server:
        try:
            os.environ.update(DISPLAY=f":{int(server.stdout.readline())}", SDL_VIDEODRIVER="x11")
            yield
        finally:
            server.terminate()


def main() -> None:
    word = "".join(sys.argv[1:2])
    print_machine()
    titles = "room", "window", "key to frame: median, ms", "99th percentile", "worst"
    with own_display():
        rows = (one_room(name, *case()) for name, case in CASES.items() if word in name)
        print_table((*titles, f"99th ≤ {_FRAME_MS} ms", "CPU while waiting"), rows)
        titles = "guarded ride", "stick to frame: median, ms", "99th percentile"
        pace = "frames a second", "between frames: 99th, ms", "worst", "CPU"
        rides = (one_ride(name, room()) for name, room in RIDES.items() if word in name)
        print_table((*titles, "within a tick and a frame", *pace), rides)


if __name__ == "__main__":
    main()

"""From a key to its frame, and the CPU while waiting, in a real window on a display of its own.

python -m benchmarks.window [WORD]     only the cases whose names hold the word
"""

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
from game.screens.driving import Driving
from game.window import open_window
from world.rooms.room import Action, Room

_SCREEN, _KEYS, _FRAME_MS = "2560x1440", 300, 16.7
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
            pygame.event.post(pygame.Event(pygame.KEYDOWN, scancode=code, key=0, unicode=""))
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


CASES: dict[str, Callable[[], tuple[Room, Assistant | None]]] = {
    "library, no help": lambda: (sharewheel.load_room("library"), None),
    "8x8-2, a protocol": with_protocol,
    "floor, a guard and its open moves": lambda: guarded(sharewheel.load_room("floor")),
    "100 simulated people, a guard and its open moves": lambda: guarded(crowded()),
    "512x512 with 64 vacuums, no help": lambda: (huge(), None),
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


if __name__ == "__main__":
    main()

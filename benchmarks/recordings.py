"""Reading and writing recordings, beside only parsing or only printing the same lines as JSON.

python -m benchmarks.recordings [ROOM_WITH_TRACKS.toml]
"""

import json
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from time import process_time

import sharewheel
from benchmarks.measuring import print_machine, print_table
from driving.recorder import save_recording
from driving.recording_file import load_recording
from world.chairs.kinds import chair_of

# The room, the chair, the driver, the guard's safety and the number of episodes.
CASES = [
    ("ward", "grid", "direct:1.5", 0.7, 5000),
    ("floor", "grid", "direct:3", None, 300),
    ("market-hall", "grid", "direct:3", None, 300),
    ("market-hall", "powered", "shaky", None, 200),
]


def cpu_seconds(work: Callable[[], object]) -> float:
    def once() -> float:
        started = process_time()
        work()
        return process_time() - started

    return min(once() for _ in range(3))


def row(room: str, chair: str, human: str, safety: float | None, episodes: int) -> list[object]:
    made = sharewheel.simulate(room, human, episodes, chair=chair, safety=safety, seed=1).recording
    steps = sum(len(episode.steps) for episode in made.episodes)
    with tempfile.TemporaryDirectory() as folder:
        path = save_recording(made, Path(folder))
        lines = path.read_bytes().splitlines()
        parsed = list(map(json.loads, lines))
        read, parse, write, dump = map(
            cpu_seconds,
            (
                lambda: load_recording(path),
                lambda: list(map(json.loads, lines)),
                lambda: save_recording(made, Path(folder)),
                lambda: list(map(json.dumps, parsed)),
            ),
        )
        minutes = steps * chair_of(made.room).step_seconds / 60
        size = f"{path.stat().st_size / 1e6 / minutes:.2f}"
    times = [
        f"{1e6 * own / steps:.1f} µs, {own / plain:.2f} ×"
        for own, plain in ((read, parse), (write, dump))
    ]
    return [made.room.name, chair, f"{steps:,}", size, *times]


if __name__ == "__main__":
    print_machine()
    own = [(room, "powered", "steady", None, 30) for room in sys.argv[1:]]
    titles = "room", "chair", "steps", "MB a minute", "read a step", "write a step"
    print_table(titles, (row(*case) for case in CASES + own))

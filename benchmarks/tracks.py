"""Importing a day of tracks, and opening the room: time and memory, each in a process of its own.

    python -m benchmarks.tracks [--rows 10000000] [--rate 25] [--rate 1]

The tracks are simulated: people cross a hall of 90 by 50 m for twelve hours, and the rows are in
order of time, in millimetres, with eight columns. At one sighting a second no row is thinned out,
which is the hardest case.
"""

import argparse
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np

from benchmarks.measuring import print_machine, print_table

_DAY, _MIDNIGHT, _VISIT = 12 * 3600, 1_700_000_000, 40  # seconds
_HALL = (90_000, 50_000)  # millimetres
_FIRST_STEP = """
import sys, numpy, sharewheel
from world.rooms.movers.crowds import crowd_of
crowd_of(sharewheel.load_room(sys.argv[1])).begin(numpy.random.default_rng(0))
"""


def write_day(path: Path, rows: int, rate: float) -> None:
    """Each person walks a straight line, and is seen `rate` times a second."""
    rng, each = np.random.default_rng(0), round(_VISIT * rate)
    arrivals = np.sort(rng.uniform(0, _DAY, rows // each))
    with path.open("w", encoding="ascii") as file:
        for people in np.array_split(np.arange(len(arrivals)), 200):
            first, last = rng.random((2, len(people), 1, 2)) * _HALL
            share = np.linspace(0, 1, each)
            at = (first + share[:, None] * (last - first)).reshape(-1, 2).astype(int)
            times = (_MIDNIGHT + arrivals[people, None] + share * _VISIT).ravel()
            order = np.argsort(times)
            columns = (
                times[order].tolist(),
                people.repeat(each)[order].tolist(),
                *at[order].T.tolist(),
            )
            file.writelines(
                f"{time:.3f},{person},{x},{y},1650.5,1204.2,0.77,0.81\n"
                for time, person, x, y in zip(*columns, strict=True)
            )


def measure(*arguments: str | Path) -> list[str]:
    """Seconds by the clock and of CPU, and the most memory, of one run of Python."""
    began = perf_counter()
    child = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL)
    _, status, used = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"{arguments} failed")
    gigabytes = used.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e9 / 1024)
    seconds = perf_counter() - began, used.ru_utime + used.ru_stime
    return [*(f"{own:.1f}" for own in seconds), f"{gigabytes:.2f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10_000_000)
    parser.add_argument("--rate", type=float, action="append", help="sightings a second")
    asked, table = parser.parse_args(), []
    print_machine()
    for rate in asked.rate or (25, 1):
        with TemporaryDirectory() as folder:
            day, room = Path(folder, "day.csv"), Path(folder, "day.toml")
            write_day(day, asked.rows, rate)
            imported = measure("-m", "sharewheel", "import-tracks", day, "--unit=mm", "--out", room)
            opened = measure("-c", _FIRST_STEP, room)
            table.append([f"{rate:g}", f"{day.stat().st_size / 1e6:.0f}", *imported, *opened[:2]])
    titles = ["sightings a second", "file, MB", "import, s", "CPU, s", "memory, GB"]
    print_table([*titles, "opening the room, s", "CPU, s"], table)


if __name__ == "__main__":
    main()

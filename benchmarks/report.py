"""The CPU time of `report`, `export`, `import` and `power`, on 6 and on 60 pilots of `compare`.

Given the folder of another checkout, it also times that one's report on its own six pilots.
"""

import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.measuring import print_machine, print_table

HERE = Path(__file__).resolve().parent.parent
SIZES, REPEATS = (6, 60), 3
_RUN = "-m", "sharewheel"
_PILOT = *_RUN, "study", "compare", "--simulate", "hasty", "--simulate", "tired", "--out", "pilot"
_REPORT = *_RUN, "report", "pilot", "--out", "page"
_READING = "import sharewheel.cli.app, sharewheel as s; s.load_recordings('pilot')"
WORK = {
    "starting, and reading the recordings": ("-c", _READING),
    "`report`": _REPORT,
    "`export`": (*_RUN, "export", "pilot", "--out", "moves.csv"),
    "`import`": (*_RUN, "import", "moves.csv", "--out", "{fresh}"),
    "`power`": (*_RUN, "power", "pilot"),
}


def cpu_seconds(checkout: Path, folder: Path, arguments: Sequence[str]) -> float:
    """Of a whole process, which runs that checkout's code in that folder."""
    with TemporaryDirectory() as fresh:
        command = [sys.executable, *(part.format(fresh=fresh) for part in arguments)]
        before, paths = os.times(), os.environ | {"PYTHONPATH": str(checkout)}
        subprocess.run(command, cwd=folder, env=paths, capture_output=True, check=True)
        return sum(os.times()[2:4]) - sum(before[2:4])


def piloted(checkout: Path, folder: Path, participants: int) -> Path:
    folder.mkdir()
    cpu_seconds(checkout, folder, (*_PILOT, "--participants", str(participants)))
    cpu_seconds(checkout, folder, _REPORT)  # so that all is compiled
    return folder


def main(other: str | None = None) -> None:
    print_machine()
    with TemporaryDirectory() as name:
        folders = {size: piloted(HERE, Path(name, str(size)), size) for size in SIZES}
        jobs = {(title, n): (HERE, folders[n], work) for title, work in WORK.items() for n in SIZES}
        if other:
            theirs = piloted(Path(other).resolve(), Path(name, "other"), SIZES[0])
            jobs["`report`, on the other's pilots", SIZES[0]] = HERE, theirs, _REPORT
            jobs["the other's `report`", SIZES[0]] = Path(other).resolve(), theirs, _REPORT
        turns = [[cpu_seconds(*job) for job in jobs.values()] for _ in range(REPEATS)]
    took = dict(zip(jobs, map(median, zip(*turns, strict=True)), strict=True))
    rows = (
        (title, *(f"{took[title, n]:.2f} s" if (title, n) in took else "" for n in SIZES))
        for title in dict.fromkeys(title for title, _ in jobs)
    )
    print_table(("CPU time", *(f"{size} pilots" for size in SIZES)), rows)


if __name__ == "__main__":
    main(*sys.argv[1:])

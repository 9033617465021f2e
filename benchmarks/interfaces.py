"""Every command and its Python function, on both chairs, at the usual size and ten times that.

Times are of the processor, with all child processes, and with the kernels compiled. Gymnasium and
the server follow.
"""

import csv
import json
import os
import runpy
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import chdir
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

import sharewheel as sw
from benchmarks import serving
from benchmarks.measuring import print_machine, print_table
from benchmarks.unseen_inputs import write_log, write_map, write_tracks

PLAN = """room = "{room}"
{chair}
[episodes]
practice = 1
block = 3
[[condition]]
name = "alone"
help = "none"
[[condition]]
name = "guarded"
help = "guard"
safety = 0.9
"""


class Job(NamedTuple):
    command: str
    function: Callable[[], object] | None = None
    data: str = ""  # a pattern for the files that it must at least read or write
    output: str = ""  # a folder to be removed before it runs again


def grid_jobs(size: int) -> Iterator[Job]:
    vacuums, rounds = 3 * size, 200 * size
    yield Job(
        f"import-map floor.yaml --cell 0.5 --vacuums {vacuums} --seed 1 --out floor.toml",
        partial(sw.import_map, "floor.yaml", "floor.toml", cell=0.5, vacuums=vacuums, seed=1),
    )
    yield Job(
        "import-tracks b.csv --evidence a.csv --from 1,5 --to 23,5 --out square.toml",
        partial(
            sw.import_tracks, "b.csv", "square.toml", evidence="a.csv", from_=(1, 5), to=(23, 5)
        ),
        "[ab].csv",
    )
    yield Job("guard floor.toml --safety 0.9 --out g.npz", partial(sw.guard, "floor.toml", 0.9))
    yield Job(
        "verify floor.toml --protocol g.npz", partial(sw.verify, "floor.toml", protocol="g.npz")
    )
    yield from among_people("", None, "hasty", rounds // 10)
    yield Job(
        f"simulate clinic --human hasty --episodes {rounds} --safety 0.9 --seed 1 --out runs",
        partial(sw.simulate, "clinic", "hasty", rounds, safety=0.9, seed=1),
        "runs/*/*",
        "runs",
    )
    yield from with_recordings()
    yield Job(
        "synthesize clinic --human h.json --safety 0.9",
        partial(sw.synthesize, "clinic", "h.json", safety=0.9),
    )
    yield Job("export-model clinic --out m.prism", partial(sw.export_model, "clinic", "m.prism"))
    safeties = " ".join(f"--safety {0.7 + 0.01 * n:.2f}" for n in range(2 * size))
    yield Job(
        f"sweep --room clinic --human hasty --guard {safeties} --out sweep/s.csv", output="sweep"
    )
    yield from studies("", "direct:1.5", size)
    yield from map(Job, ("rooms", "words --out words.toml"))


def powered_jobs(size: int) -> Iterator[Job]:
    flag, powered, rounds = "--chair powered", {"chair": "powered"}, 10 * size
    yield Job(
        f"import-map floor.yaml {flag} --out floor.toml",
        partial(sw.import_map, "floor.yaml", "floor.toml", **powered),
    )
    sw.import_tracks("b.csv", "square.toml", evidence="a.csv", from_=(1, 5), to=(23, 5))
    yield Job(
        f"guard floor.toml {flag} --safety 0.9 --out g.npz",
        partial(sw.guard, "floor.toml", 0.9, **powered),
    )
    yield from among_people(flag, "powered", "shaky", rounds)
    yield Job(
        f"simulate apartment {flag} --human shaky --episodes {rounds} --safety 0.9 --out runs",
        partial(sw.simulate, "apartment", "shaky", rounds, safety=0.9, **powered),
        "runs/*/*",
        "runs",
    )
    yield from with_recordings()
    yield Job(
        f"import log.csv {flag} --out real",
        partial(sw.import_drives, "log.csv", "real", **powered),
        "log.csv",
        "real",
    )
    yield from studies('chair = "powered"', "shaky", size)


def among_people(flag: str, chair: str | None, driver: str, rounds: int) -> Iterator[Job]:
    yield Job(
        f"guard square.toml {flag} --safety 0.8 --out p.npz",
        partial(sw.guard, "square.toml", 0.8, chair=chair),
        "a.csv",
    )
    yield Job(
        f"simulate square.toml {flag} --human {driver} --episodes {rounds} --protocol p.npz",
        partial(sw.simulate, "square.toml", driver, rounds, chair=chair, protocol="p.npz"),
        "b.csv",
    )


def with_recordings() -> Iterator[Job]:
    yield Job("learn runs --out h.json", partial(sw.learn, "runs"), "runs/*/*")
    yield Job("score h.json runs", partial(sw.score, "h.json", "runs"), "runs/*/*")
    yield Job("monitor runs", partial(sw.monitor, "runs"), "runs/*/*")
    yield Job("replay runs --episode 1 --gif a.gif", data="runs/*/*")
    yield Job("export runs --out t/moves.csv", data="runs/*/*", output="t")
    yield Job("import t/moves.csv --out again", data="t/moves*.csv", output="again")


def studies(chair: str, driver: str, size: int) -> Iterator[Job]:
    room = "apartment" if chair else "clinic"
    Path("plan.toml").write_text(PLAN.format(room=room, chair=chair), "utf-8")
    pilots = f"study plan.toml --simulate {driver} --participants {6 * size} --out study"
    yield Job(pilots, data="study/*/*.jsonl", output="study")
    yield Job("report study --out page", data="study/*/*.jsonl", output="page")
    yield Job("power study", partial(sw.power, "study"), "study/*/*.jsonl")


def processor_seconds(work: Callable[[], object]) -> float:
    before = os.times()
    work()
    return sum(os.times()[:4]) - sum(before[:4])


def python(*arguments: str) -> None:
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True)
    if done.returncode not in (0, 3):
        raise SystemExit(f"{' '.join(arguments)}: {done.stdout}{done.stderr}")


def parse(pattern: str) -> None:
    """The floor for a job's files: the standard library only splits them into their values."""
    for path in Path().glob(pattern):
        with path.open(encoding="utf-8") as lines:
            for _ in map(json.loads, lines) if path.suffix == ".jsonl" else csv.reader(lines):
                pass


def measure(job: Job) -> tuple[float | None, ...]:
    """The seconds of the function, of the command, and of parsing its files."""
    command = partial(python, "-m", "sharewheel", *job.command.split())
    times = []
    for work in (job.function, command):
        if job.output:
            shutil.rmtree(job.output, ignore_errors=True)
        times.append(work and processor_seconds(work))
    return *times, processor_seconds(partial(parse, job.data)) if job.data else None


def run_all(jobs: Callable[[int], Iterator[Job]], size: int) -> dict[str, tuple]:
    with TemporaryDirectory() as folder, chdir(folder):
        rng, found = np.random.default_rng(size), {}
        write_map("floor", 3 * size, rng)
        write_log("log.csv", 6 * size)
        for name in ("a.csv", "b.csv"):
            write_tracks(name, 20 * size, rng)
        for job in jobs(size):
            name, *rest = job.command.split()
            what = {"square.toml": " among people", "log.csv": " of a real drive"}
            title = f"`{name}`{what.get(rest[0], '') if rest else ''}"
            found[title] = measure(job)
        return found


def main() -> None:
    print_machine()
    imports = processor_seconds(partial(python, "-c", "import numba, scipy.sparse, pydantic"))
    print(f"The floor of every command, importing Numba, SciPy and pydantic: {imports:.2f} s")
    for chair, jobs in (("grid", grid_jobs), ("powered", powered_jobs)):
        run_all(jobs, 1)  # which compiles and loads all that they need
        usual, large = (run_all(jobs, size) for size in (1, 10))
        titles = chair, "function, 1× / 10×", "command, 1× / 10×", "parsing its files, 1× / 10×"
        rows = ([name, *map(_pair, usual[name], large[name])] for name in usual)
        print_table(titles, rows)
    runpy.run_module("benchmarks.environments", run_name="__main__")
    serving.main()


def _pair(usual: float | None, large: float | None) -> str:
    return "" if usual is None else f"{usual:.2f} / {large:.2f} s"


if __name__ == "__main__":
    main()

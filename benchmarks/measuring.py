"""What the benchmarks share: the reference cases, timing, and Markdown tables."""

import platform
from collections.abc import Callable, Iterable, Sequence
from statistics import median
from time import perf_counter

import psutil

HUMAN = "direct:1.5"
# room: the bound on the chance of arriving, and the least deviation at confidence 0
CASES = {
    "ward": (0.7, 0.268717),
    "8x8-1": (0.9, 0.167287),
    "10x10-1": (0.9, 0.134497),
    "12x12-1": (0.95, 0.165530),
    "8x8-2": (0.7, 0.109532),
    "12x12-2": (0.8, 0.103373),
    "8x8-3": (0.6, 0.163537),
}


def spec(room: str) -> str:
    return f'P>={CASES[room][0]} [!"crash" U "target"]'


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The median time."""

    def once() -> float:
        started = perf_counter()
        work()
        return perf_counter() - started

    return median(once() for _ in range(repeats))


def in_turn(works: Sequence[Callable[[], object]], repeats: int) -> list[float]:
    """Each one's median time, taking turns so that a busy spell on the machine slows all alike."""
    rounds = [[seconds(work, repeats) for work in works] for _ in range(15)]
    return [median(times) for times in zip(*rounds, strict=True)]


def print_table(titles: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Each row is printed as soon as it is measured."""
    print()
    for row in (titles, ["---"] * len(titles)):
        print("|", " | ".join(row), "|")
    for cells in rows:
        print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_machine() -> None:
    memory = psutil.virtual_memory().total / 2**30
    system = f"{platform.system()} {platform.machine()}, Python {platform.python_version()}"
    print(f"{psutil.cpu_count()} cores, {memory:.0f} GiB, {system}")

"""Importing a real chair's logs: the time for an hour at 50 Hz, and the measures of given drives.

    python -m benchmarks.drives [FOLDER CHAIR.toml]

The hour is simulated. Each table in the FOLDER is also written as a bag, and the measures of both
imports are set beside plain means over the table's rows.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import sharewheel
from benchmarks.measuring import print_machine, print_table
from benchmarks.tracks import measure
from driving.measures import mean_measures
from tests.real_drives import BAGS, as_bag, as_table, logged
from world.rooms.chair_figures import ChairFigures


def time_an_hour(folder: Path) -> None:
    rows, table = logged(3600, 50), []
    for path in (as_table(rows, folder / "a.csv"), *(as_bag(rows, folder / bag) for bag in BAGS)):
        out = folder / f"from-{path.name}"
        table.append(
            [
                path.name,
                *measure("-m", "sharewheel", "import", path, "--chair=powered", "--out", out),
            ]
        )
    print_table(["log", "import, s", "CPU, s", "memory, GB"], table)


def over_rows(rows: np.ndarray, chair: ChairFigures) -> tuple[float, float]:
    """Agreement and contribution by their definitions, with no ticks and none of our code."""
    tops = chair.top_speed, chair.top_turn
    stick, command = ((rows[:, at : at + 2] / tops) @ (1, 1j) for at in (4, 6))
    stick, command = stick[stick != 0], command[stick != 0]
    agreement = np.where(command == 0, 0.5, 1 - np.abs(np.angle(command / stick)) / np.pi)
    return agreement.mean(), np.abs(1 - command / stick).mean()


def compare(drives: Path, chair: ChairFigures, folder: Path) -> None:
    table = []
    for path in sorted(drives.glob("*.csv")):
        rows = np.loadtxt(path, delimiter=",", skiprows=1)
        figures = [over_rows(rows, chair)]
        for log in (path, as_bag(rows, folder / f"{path.stem}.bag")):
            measures = mean_measures(sharewheel.import_drives(log, chair=chair).recording)
            figures.append((measures["agreement"] or 0, measures["contribution"] or 0))
        table.append([path.stem, *("{:.3f}, {:.3f}".format(*pair) for pair in figures)])
    print_table(["agreement, contribution", "over the rows", "from the table", "from a bag"], table)


def main() -> None:
    print_machine()
    with TemporaryDirectory() as folder:
        time_an_hour(Path(folder))
        if len(sys.argv) == 3:
            compare(Path(sys.argv[1]), ChairFigures.read(Path(sys.argv[2])), Path(folder))


if __name__ == "__main__":
    main()

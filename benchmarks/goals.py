"""Inferring the goal from real keys, and each assistant's presses, goals and crashes.

The arguments are `two-goals.csv`, the room `six-exits.toml`, and optionally the episodes for each
figure. Without any, only the bundled rooms are measured.
"""

import csv
import logging
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import sharewheel
from assistants.belief import Belief
from benchmarks.measuring import print_table
from world.rooms.exits import exits_of
from world.rooms.room import Action, Room
from world.rooms.rules import rules_of

DRIVER = "direct:100"  # always takes a shortest way
SAFETY, SURE, MAX_STEPS = 0.9, 0.9, 1000
DRIVERS = ({}, {"key_errors": 0.2}, {"react_after": 3})
HELP: tuple[tuple[str | None, dict[str, float]], ...] = (
    (None, {}),
    ("shield", {}),
    ("predictive", {}),
    ("hindsight", {}),
    ("keep-going", {}),
    ("keep-going", {"likely": 0.6}),
)


def real_keys(table: Path) -> Iterator[tuple[str, ...]]:
    """The belief after each key, held against the exit at which the round ended."""
    after_keys: dict[str, list[tuple[float, float]]] = {}
    with table.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            room = Room(map=row["map"].split("/"))
            belief, cell = Belief(room), room.start
            for key in row["keys"].split():
                belief.update(cell, key)
                cell = rules_of(room).floor.moved(cell, Action[key.upper()])
                chances = belief.goals[row["reached"]], belief.chances.max()
                after_keys.setdefault(row["participant"], []).append(chances)

    def figures(pairs: np.ndarray) -> tuple[float, float, float]:
        reached, sure = pairs[:, 0], pairs[:, 1] >= SURE
        return -np.log(reached).mean(), sure.mean(), (reached[sure] >= SURE).mean()

    people = np.array([figures(np.array(own)) for own in after_keys.values()])
    rows = {
        "all keys": figures(np.concatenate(list(after_keys.values()))),
        "the lowest person": people.min(axis=0),
        "the highest person": people.max(axis=0),
    }
    for name, (nats, sure, right) in rows.items():
        yield name, f"{nats:.3f}", f"{sure:.1%}", f"{right:.1%}"


def assistants(room: Room, episodes: int) -> Iterator[tuple[str, ...]]:
    """A row for each help, and one for it under the guard if anything can cause a crash."""
    guard = sharewheel.guard(room, SAFETY, storm=False).protocol if room.vacuum else None
    for behind in dict.fromkeys([None, guard]):
        for name, options in HELP:
            if name == "shield" and (behind or not room.vacuum):
                continue
            made = name and sharewheel.assistant(name, room, **options)
            runs = [
                sharewheel.simulate(
                    room, DRIVER, episodes, assistant=made, protocol=behind, goals=exits_of(room),
                    max_steps=MAX_STEPS, seed=0, **faults,
                )
                for faults in DRIVERS
            ]  # fmt: skip
            words = [f"`{name}`" if name else "", *(f"{k}={v}" for k, v in options.items())]
            label = ", ".join(filter(None, [*words, behind and "guard"])) or "none"
            yield (
                label,
                " / ".join(f"{run.presses_per_episode:.1f}" for run in runs),
                " / ".join(f"{run.mean_steps:.1f}" for run in runs),
                " / ".join(f"{run.goal_rate:.3f}" for run in runs),
                " / ".join(f"{run.crash_rate:.3f}" for run in runs),
                " / ".join(str(run.unfinished) for run in runs),
            )


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    if len(sys.argv) > 1:
        titles = ("real keys", "nats", f"{SURE} sure", "right when sure")
        print_table(titles, real_keys(Path(sys.argv[1])))
    count = int(sys.argv[3]) if len(sys.argv) > 3 else 600
    for where in map(sharewheel.load_room, [*sys.argv[2:3], "home"]):
        titles = (f"help in {where.name}", "presses", "steps", "own exit", "crashes", "cut off")
        print_table(titles, assistants(where, count))

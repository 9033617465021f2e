"""The powered chair's guard: doors, random sticks among walls, and its speed.

python -m benchmarks.powered [MAP...], with maps of real floors as `import-map` takes them.
"""

import logging
import math
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from time import process_time, thread_time

import numpy as np

import sharewheel
from benchmarks.measuring import print_machine, print_table
from benchmarks.outside_chair import (
    OutsideChair,
    gaps,
    hostile_sticks,
    two_doors,
    with_poses_between,
)
from world.chairs.start import start_of
from world.chairs.terrain import clearance, terrain_of
from world.rooms.chair_figures import ChairFigures
from world.rooms.room import Room

SAFETY = 0.95
ROUNDS, LONGEST = 500, 600  # through the doors, and the ticks after which one is cut off
RANDOM_TICKS, EPISODE = 1_000_000, 2000
CHAIRS = (
    ChairFigures(),
    ChairFigures(delay=0.3),
    ChairFigures(length=1.35, width=0.8, reverse_speed=1.2, tick=0.1, delay=0.1),
)


class Pulling:
    """Aims at a point before and after each door. Never slows for one, and never backs off."""

    POINTS = ((3.0, 2.35), (4.2, 2.35), (6.7, 1.45), (7.9, 1.45), (10.25, 1.95))

    def begin(self, rng):
        self.rng, self.pull, self.tremor = rng, rng.choice([-0.3, 0.3]), 0.0

    def steer(self, state):
        x, y = next((one for one in self.POINTS if one[0] > state.x + 0.5), self.POINTS[-1])
        off = math.remainder(math.atan2(y - state.y, x - state.x) - state.heading, math.tau)
        self.tremor = 0.95 * self.tremor + 0.1 * self.rng.standard_normal()
        return max(0.2, math.cos(off)), 1.5 * off + self.pull + self.tremor


def door_rows() -> Iterator[tuple[str, ...]]:
    room, steady = two_doors(), None
    for human in ("steady", "shaky", Pulling, "late"):
        cells = [getattr(human, "__name__", human).lower()]
        for safety in (None, SAFETY):
            run = sharewheel.simulate(room, human, ROUNDS, safety=safety, max_steps=LONGEST, seed=1)
            bumps = [one.columns.counts("bumped").any() for one in run.recording.episodes]
            seconds = run.measures["seconds_on_arrival"]
            steady = steady or seconds
            taken = f"{seconds:.1f} s, {seconds / steady:.2f}×"
            cells += [f"{np.mean(bumps):.2f}", f"{run.success_rate:.3f}", taken]
        yield (*cells, f"{run.measures['changed']:.2f}")


def random_poses(room: Room, rng: np.random.Generator) -> Iterator[tuple[float, ...]]:
    """Clear ones anywhere on the floor, some of them by a hair."""
    low, high = room.scale.origin, room.scale.corner((room.width, room.height))
    while True:
        pose = rng.uniform((*low, 0), (*high, math.tau)).tolist()
        if 0.001 < clearance(terrain_of(room), room.chair.dynamics, *pose) < 0.5:
            yield pose


def wall_rows(maps: Sequence[str]) -> Iterator[tuple[str, ...]]:
    rooms = [sharewheel.import_map(Path(file), chair=CHAIRS[-1]).room for file in maps]
    rooms.append(sharewheel.load_room("apartment"))
    episodes, rng = math.ceil(RANDOM_TICKS / EPISODE / len(rooms) / 3), np.random.default_rng(0)
    for bare in rooms:
        found = []
        for room in map(bare.with_chair, CHAIRS):
            guard, starts = sharewheel.guard(room, SAFETY).protocol, random_poses(room, rng)
            for _ in range(episodes):
                episode, chair = guard.begin(), OutsideChair(room.chair, *next(starts))
                states = [chair.state]
                for stick in hostile_sticks(rng, EPISODE):
                    command = episode.decide(sharewheel.ChairState(*chair.state), stick).command
                    states.append(chair.step(command))
                found.append(gaps(room, with_poses_between(states, 2), 0.05))
        clear, ticks = np.concatenate(found), len(found) * EPISODE
        near, touches = f"{np.mean(clear < 0.05):.2f}", str(np.count_nonzero(clear <= 0))
        yield bare.name, f"{bare.scale.cell:g} m", f"{ticks:,}", near, touches


def hall(people: int, length: int = 30) -> Room:
    """20 m wide, with exits at its far corners."""
    rows = ["." * length] * 20
    rows[0] = rows[-1] = "T" + "." * (length - 2) + "T"
    rows[10] = "." * 15 + "S" + "." * (length - 16)
    return Room(name="hall", map=rows, people={"simulated": people}).with_chair(ChairFigures())


def decision_rows() -> Iterator[tuple[str, str]]:
    """The same drives among the same people are decided again, from plain dicts."""
    room = hall(100)
    guard = sharewheel.guard(room, SAFETY).protocol
    run = sharewheel.simulate(room, "shaky", 20, protocol=guard, max_steps=600, seed=1)
    for there in (room, hall(100, 300)):
        moved, times = replace(guard, room=there), []
        for played in run.recording.episodes:
            episode = moved.begin()
            for step in played.steps:
                state, began = step.state._replace(people=dict(step.state.people)), thread_time()
                episode.decide(state, step.key)
                times.append(1e6 * (thread_time() - began))
        measured = (
            f"mean {np.mean(times):.0f} µs, 99th percentile {np.percentile(times, 99):.0f} µs"
        )
        yield f"`decide` among 100 people, on {there.width * there.height:,} m²", measured


def rate_rows() -> Iterator[tuple[str, str]]:
    for name, episodes in (("apartment", 1000), ("living-room", 500), ("market-hall", 200)):
        room = sharewheel.load_room(name).with_chair(ChairFigures())
        guard = sharewheel.guard(room, SAFETY).protocol
        sharewheel.simulate(room, "shaky", 1, protocol=guard)
        began = process_time()
        run = sharewheel.simulate(room, "shaky", episodes, protocol=guard, seed=1)
        rate = run.mean_steps * episodes / (process_time() - began)
        yield f"guarded `simulate` in {name}", f"{rate:,.0f} ticks a second"


def floor_rows() -> Iterator[tuple[str, str]]:
    letters = np.full((1000, 1000), ".")
    walls = (np.arange(1000) % 50 < 2)[:, None] & (abs(np.arange(1000) % 50 - 25) > 4)
    letters[walls | walls.T] = "#"
    letters[25, 25], letters[975, 975] = "S", "T"
    room = Room(map=list(map("".join, letters)), cell=0.1).with_chair(ChairFigures())
    began = process_time()
    start_of(room)
    yield "walls, way and start on a million cells", f"{process_time() - began:.1f} s"


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    print_machine()
    alone, guarded = ("wall", "through", "time"), ("guarded: wall", "through", "time", "changed")
    print_table(("driver", *alone, *guarded), door_rows())
    print_table(("map", "cell", "ticks", "within 5 cm", "touches"), wall_rows(sys.argv[1:]))
    print_table(("what", "in CPU time"), (*floor_rows(), *decision_rows(), *rate_rows()))

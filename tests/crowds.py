"""Rooms with people, simulated tracks whose law is known, and a guard that is already learned."""

from functools import cache
from pathlib import Path

import numpy as np

import sharewheel
from assistants.crowd.guard import CrowdGuard
from assistants.forecast.forecast import NO_PLACES
from tests.command import ROOT
from world.rooms.room import Room

OLD_GUARD = ROOT / "tests" / "formats" / "v3" / "crowd-guard.npz"
STORED_GUARD = ROOT / "tests" / "formats" / "v4" / "crowd-guard.npz"
SQUARE = ["." * 12] * 5 + ["S" + "." * 10 + "T"] + ["." * 12] * 6


def room_of(rows, slip=0.0, **people):
    return Room(name="square", map=rows, slip=slip, people=people or {"simulated": 4})


@cache
def _stored_terms():
    return sharewheel.load_protocol(STORED_GUARD).terms


def guard_in(room, **changes):
    """The stored guard's forecast, which is of the market hall's simulated people, in any room."""
    update = {"model": room.name, "fingerprint": room.fingerprint} | changes
    return CrowdGuard(_stored_terms().model_copy(update=update), room, NO_PLACES)


def write_tracks(name, seconds, seed, noise=0.15, people=5, speed=1.0, first=0):
    """People who cross a 12 m square. Each step is off by Gaussian `noise`, in metres."""
    rng, rows = np.random.default_rng(seed), []
    for person, begins in enumerate(np.sort(rng.integers(seconds, size=seconds * people // 14))):
        angle = rng.uniform(0, 2 * np.pi)
        velocity = speed * np.array([np.cos(angle), np.sin(angle)])
        steps = velocity + rng.normal(0, noise, (15, 2))
        way = rng.uniform(2, 10, 2) - 8 * velocity + np.cumsum(steps, axis=0)
        rows += [f"{first + begins + t},{person},{x:.3f},{y:.3f}" for t, (x, y) in enumerate(way)]
    Path(name).write_text("\n".join(["time,id,x,y", *rows]) + "\n", "utf-8")
    return str(Path(name).absolute())


def recorded_square(seconds=1200, noise=0.15, rows=SQUARE, slip=0.0, step=1.0):
    """A room whose evidence and driven tracks follow the same law, but for the latter's `noise`."""
    evidence = write_tracks(f"evidence-{seconds}.csv", seconds, seed=1)
    tracks = write_tracks(f"tracks-{noise}.csv", 600, seed=2, noise=noise, first=10**5)
    return room_of(rows, slip, tracks=tracks, evidence=evidence, step=step)


def people_of_round(movers, rng, steps):
    """Everyone in sight at each of the first steps of one round."""
    passing, seen = movers.begin(rng), []
    for _ in range(steps):
        seen.append(passing.people)
        passing.step(movers.room.start, rng)
    return seen


def write_hall(name, seconds, seed):
    """A hall in which one person in ten comes along its side, and turns into a door at x = 10.5."""
    rng, t, rows = np.random.default_rng(seed), 0.0, []
    while (t := t + rng.exponential(3)) < seconds:
        pace, y, who = rng.uniform(1, 1.4), rng.uniform(7.2, 7.8), len(rows)
        way = np.array([(0, rng.uniform(0, 6.5)), (20, rng.uniform(0, 6.5))])[
            :: rng.choice([1, -1])
        ]
        way = np.array([(0, y), (10.5, y), (10.5, 14)]) if rng.random() < 0.1 else way
        far = np.r_[0, np.cumsum(np.hypot(*np.diff(way, axis=0).T))]
        for s in np.arange(-t % 1, far[-1] / pace):
            x, y = (np.interp(s * pace, far, way[:, axis]) + rng.normal(0, 0.03) for axis in (0, 1))
            rows.append(f"{round(seed * 86400 + t + s)},{who},{x:.3f},{y:.3f}")
    Path(name).write_text("\n".join(["time,id,x,y", *rows]) + "\n", "utf-8")
    return str(Path(name).absolute())


def recorded_hall(seconds=1800, step=1.0):
    rows = ["." * 20] * 10 + ["S" + "." * 18 + "T"] + ["." * 20] * 3
    tracks, evidence = write_hall("tue.csv", 900, 2), write_hall("mon.csv", seconds, 1)
    return room_of(rows, tracks=tracks, evidence=evidence, step=step)

"""Made-up tracks whose every position is known in closed form."""

from pathlib import Path

import numpy as np

from world.rooms.people.tracks.layout import Hints
from world.rooms.people.tracks.track_files import read_sighted

CROSSING = 10  # seconds


def lanes(count=12, seed=0):
    """Each person's first second, and where they are then and ten seconds later."""
    rng = np.random.default_rng(seed)
    ends = rng.uniform(0.2, 5.8, (count, 2)).round(2).tolist()
    sides = [(0.2, 11.7)[:: rng.choice([1, -1])] for _ in ends]
    return {
        str(number + 1): (4 * number, *np.column_stack([xs, ys]))
        for number, (xs, ys) in enumerate(zip(sides, ends, strict=True))
    }


def where(lane, time):
    enters, first, last = lane
    return first + (last - first) * (time - enters) / CROSSING


def sightings(count=12, seed=0, rate=2.5, since=0):
    """Rows of time, id, x and y."""
    return [
        (round(since + time, 4), person, *where(lane, time).round(5).tolist())
        for person, lane in lanes(count, seed).items()
        for time in np.linspace(lane[0], lane[0] + CROSSING, int(CROSSING * rate) + 1).tolist()
    ]


def saved(rows, name="tracks.csv", header="time,id,x,y", line="{},{},{},{}".format):
    lines = [header] * bool(header) + [line(*row) for row in rows]
    Path(name).write_text("\n".join([*lines, ""]), encoding="utf-8")
    return Path(name)


def read(*paths, step=1.0, notes=None, **hints):
    return read_sighted(paths, step, Hints(**hints), [] if notes is None else notes).at(step)


def as_lists(frames):
    return [dict(frames.people(frame)) for frame in range(len(frames))]

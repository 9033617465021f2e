"""Simulated maps, tracks and logs of any size, on which nothing was tuned."""

from pathlib import Path

import numpy as np
from PIL import Image

_PIXEL = 0.05  # metres


def write_map(name: str, rooms: int, rng: np.random.Generator) -> None:
    """A ROS map of a corridor with so many rooms of 5 m along it, each with a door and a table."""
    pixels = np.full((180, 100 * rooms + 10), 254, np.uint8)
    pixels[:10] = pixels[-10:] = pixels[:, :10] = pixels[:, -10:] = pixels[100:110] = 0
    for left in range(0, 100 * rooms, 100):
        door, table = left + rng.integers(20, 60), left + rng.integers(30, 60)
        pixels[:100, left : left + 10] = pixels[30:50, table : table + 20] = 0
        pixels[100:110, door : door + 30] = 254
    Image.fromarray(pixels).save(f"{name}.png")
    settings = f"image: {name}.png\nresolution: {_PIXEL}\norigin: [0, 0, 0]\nnegate: 0\n"
    thresholds = "occupied_thresh: 0.65\nfree_thresh: 0.196\n"
    Path(f"{name}.yaml").write_text(settings + thresholds, encoding="utf-8")


def write_tracks(path: str, minutes: int, rng: np.random.Generator) -> None:
    """People who cross a square of 24 by 10 m, eight a minute, seen twice a second."""
    rows = []
    for person, enters in enumerate(rng.uniform(0, 60 * minutes, 8 * minutes)):
        x = np.arange(0, 24, rng.normal(0.6, 0.08))[:: rng.choice([1, -1])]
        y = np.linspace(*rng.uniform(0, 10, 2), len(x)) + rng.normal(0, 0.03, len(x)).cumsum()
        rows.append(
            np.column_stack([enters + np.arange(len(x)) / 2, np.full(len(x), person), x, y])
        )
    np.savetxt(path, np.vstack(rows), "%.2f,%d,%.3f,%.3f", header="time,id,x,y", comments="")


def write_log(path: str, minutes: int) -> None:
    """A real chair's log at 50 Hz, of a drive round a circle."""
    time = np.arange(0, 60 * minutes, 0.02)
    angle, rates = time / 10, np.tile([0.9, 0.12, 0.8, 0.1], (len(time), 1))
    rows = np.column_stack([time, 8 * np.sin(angle), -8 * np.cos(angle), angle, rates])
    header = "time,x,y,heading,asked_speed,asked_turn,command_speed,command_turn"
    np.savetxt(path, rows, "%.4f", ",", header=header, comments="")

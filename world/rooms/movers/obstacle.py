"""The powered chair as people see it, and the geometry by which they keep off it."""

import math
from typing import NamedTuple

from world.machine.compiled import bare_part


class Obstacle(NamedTuple):
    """A capsule that goes straight on."""

    x: float
    y: float
    cos: float
    sin: float
    speed: float
    half_spine: float
    radius: float


@bare_part
def from_spine(chair: Obstacle, x: float, y: float) -> tuple[float, float, float]:
    """A point's distance from the chair's spine, and the unit vector that leads away from it."""
    x, y = x - chair.x, y - chair.y
    along = min(chair.half_spine, max(-chair.half_spine, x * chair.cos + y * chair.sin))
    x, y = x - along * chair.cos, y - along * chair.sin
    apart = length(x, y)
    return (apart, x / apart, y / apart) if apart > 1e-9 else (0.0, -chair.sin, chair.cos)


@bare_part
def capped(x: float, y: float, most: float) -> tuple[float, float]:
    share = min(1.0, most / (length(x, y) + 1e-12))
    return x * share, y * share


@bare_part
def length(x: float, y: float) -> float:
    return math.sqrt(x * x + y * y)

"""Applying a forecast: the score and the bound of each pair of a person and a cell."""

import math
from typing import Any, NamedTuple

import numpy as np

from assistants.crowd import motion as m
from assistants.crowd.forecast import (
    CHANGE,
    CLASSES,
    CLASSES_PER_UNIT,
    GEOMETRY,
    LOWEST_SCORE,
    TRAITS,
    Forecast,
)
from world.arrays import Floats
from world.machine.compiled import inlined, kernel


class Neighbours(NamedTuple):
    """The k people round the wheelchair."""

    rows: np.ndarray  # (k,): who they are, as rows of everyone's motion
    motion: Floats  # (k, COLUMNS)
    weights: Floats  # (k, GEOMETRY): what each term of the geometry counts, given their traits


@inlined
def traits(motion: Floats, n: int) -> tuple[float, ...]:
    """How person n has been moving, in numbers of about the size of 1."""
    speed, seen = math.sqrt(motion[n, m.VX] ** 2 + motion[n, m.VY] ** 2), motion[n, m.STEPS_SEEN]
    return (
        1.0,
        min(speed, 2.0) - 1,
        math.log(speed + 0.1),
        min(motion[n, m.USUAL_SPEED], 2.0) - 1,
        math.log(motion[n, m.UNSTEADINESS] + 0.05) + 1.5 if seen > 1 else 0.0,
        math.log(motion[n, m.SURPRISE] + 0.05) + 1.5 if seen > 1 else 0.0,
        math.log(1 + min(motion[n, m.SECONDS_AT_REST], 15.0)) / 2,
        2.0 if seen == 0 else 0.0,
        2 / (1 + seen),
    )


@inlined
def gap(dx: float, dy: float, side: float) -> float:
    """The squared distance to a square cell from a point that is (dx, dy) from its centre."""
    return max(abs(dx) - side / 2, 0.0) ** 2 + max(abs(dy) - side / 2, 0.0) ** 2


@inlined
def in_reach(motion: Floats, n: int, dx: float, dy: float, forecast: Forecast) -> bool:
    """Whether person n could get to a cell whose centre is (dx, dy) from them. Runners get far."""
    stride = (motion[n, m.VX] ** 2 + motion[n, m.VY] ** 2) * forecast.step**2
    return gap(dx, dy, forecast.cell) <= max(forecast.reach**2, 1.5**2 * stride)


@inlined
def geometry(
    motion: Floats, n: int, dx: float, dy: float, side: float, seconds: float
) -> tuple[float, ...]:
    """Where a cell lies from person n's way. Its centre is (dx, dy) from them."""
    vx, vy = motion[n, m.VX], motion[n, m.VY]
    dx, dy, side = dx / seconds, dy / seconds, side / seconds  # now all are velocities
    early = gap(dx - 0.5 * vx, dy - 0.5 * vy, side) / 0.5**2
    middle = gap(dx - 0.75 * vx, dy - 0.75 * vy, side) / 0.75**2
    # The least change of velocity that puts them in the cell at one of three moments.
    change = math.sqrt(min(early, middle, gap(dx - vx, dy - vy, side)))
    off_x, off_y = dx - 0.75 * vx, dy - 0.75 * vy
    off = math.sqrt(off_x**2 + off_y**2) + 0.1
    ahead = (off_x * vx + off_y * vy) / (off * (math.sqrt(vx**2 + vy**2) + 0.1))
    turning_to = (off_x * motion[n, m.TURN_X] + off_y * motion[n, m.TURN_Y]) / off
    return (
        1.0,
        change,
        math.log(change + 0.1),
        math.sqrt(gap(dx, dy, side)),
        ahead,
        ahead**2,
        max(-1.0, min(turning_to, 1.0)),
    )


@inlined
def least_score(change: Any) -> Any:
    """A cell on someone's way never scores low, even if the evidence has nobody like them."""
    return -1 - 20 * change


@inlined
def class_of(score: Any, change: Any) -> Any:
    """The class of one pair, or of an array of them, as a float that is yet to be rounded down."""
    place = (np.maximum(score, least_score(change)) - LOWEST_SCORE) * CLASSES_PER_UNIT
    return np.maximum(0.0, np.minimum(place, CLASSES - 1.0))


@kernel
def people_near(forecast: Forecast, motion: Floats, x: int, y: int, cells: int) -> Neighbours:
    """Everyone who has in reach a cell that is up to so many `cells` from cell (x, y)."""
    rows, count = np.empty(len(motion), np.intp), 0
    for n in range(len(motion)):
        dx = max(0.0, abs((x + 0.5) * forecast.cell - motion[n, m.X]) - cells * forecast.cell)
        dy = max(0.0, abs((y + 0.5) * forecast.cell - motion[n, m.Y]) - cells * forecast.cell)
        if in_reach(motion, n, dx, dy, forecast):
            rows[count] = n
            count += 1
    own, weights = np.empty((count, m.COLUMNS)), np.zeros((count, GEOMETRY))
    for k in range(count):
        for column in range(m.COLUMNS):
            own[k, column] = motion[rows[k], column]
        has = traits(own, k)
        for trait in range(TRAITS):
            for term in range(GEOMETRY):
                weights[k, term] += has[trait] * forecast.weights[trait, term]
    return Neighbours(rows[:count], own, weights)


@inlined
def bound_of(forecast: Forecast, near: Neighbours, k: int, dx: float, dy: float) -> float:
    """The bound for nearby person k and a cell in reach, whose centre is (dx, dy) from them."""
    terms, score = geometry(near.motion, k, dx, dy, forecast.cell, forecast.step), 0.0
    for term in range(GEOMETRY):
        score += near.weights[k, term] * terms[term]
    return forecast.bounds[int(class_of(score, terms[CHANGE]))]


@kernel
def cell_risk(forecast: Forecast, near: Neighbours, x: int, y: int) -> tuple[float, int]:
    """The bounds of a move into a cell, summed over the people, and whose is largest (or -1)."""
    total, largest, whose = 0.0, 0.0, -1
    for k in range(len(near.rows)):
        dx = (x + 0.5) * forecast.cell - near.motion[k, m.X]
        dy = (y + 0.5) * forecast.cell - near.motion[k, m.Y]
        if in_reach(near.motion, k, dx, dy, forecast):
            bound = bound_of(forecast, near, k, dx, dy)
            total += bound
            if bound > largest:
                largest, whose = bound, near.rows[k]
    return total, whose

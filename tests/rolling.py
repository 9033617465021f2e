"""A powered chair and its geometry, written apart from the product's, to hold that to."""

import math
from collections import deque

import numpy as np

from world.rooms.chair_figures import ChairFigures
from world.rooms.room import Room


def powered_room(rows, cell=1.0, **figures):
    return Room(map=list(rows), cell=cell).with_chair(ChairFigures(**figures))


def two_doors(door=9, **figures):
    """Three rooms in a row, in cells of 0.1 m, with doors that are not in line."""
    letters = np.full((40, 110), ".")
    letters[:, [35, 36, 72, 73]] = "#"
    letters[12 : 12 + door, 35:37] = letters[21 : 21 + door, 72:74] = "."
    letters[20, 8], letters[20, 102] = "S", "T"
    return powered_room(map("".join, letters), 0.1, **figures)


def clutter(rng, cell, **figures):
    """Blocks, thin walls and specks, of wall and of hazard, round a free start and exit."""
    side = round(8 / cell)
    letters = np.full((side, side), ".")
    for _ in range(8):
        (row, column), size = rng.integers(side, size=2), rng.integers(1, side // 5 + 2, size=2)
        size[rng.integers(2)] = rng.choice([1, size[0]])
        letters[row : row + size[0], column : column + size[1]] = rng.choice(list("###X"))
    middle, free = side // 2, math.ceil(0.9 / cell)
    letters[middle - free : middle + free + 1, middle - free : middle + 2 * free + 1] = "."
    letters[middle, middle], letters[middle, middle + 2 * free] = "S", "T"
    return powered_room(map("".join, letters), cell, **figures)


class OutsideChair:
    """The manual's three steps, and a queue for the delay."""

    def __init__(self, figures, x, y, heading):
        self.figures, self.state = figures, (x, y, heading, 0.0, 0.0)
        self.queue = deque([(0.0, 0.0)] * round(figures.delay / figures.tick))

    def step(self, command):
        self.queue.append(command)
        (forward, left), chair, dt = self.queue.popleft(), self.figures, self.figures.tick
        x, y, heading, speed, turn = self.state
        wanted = forward * (chair.top_speed if forward > 0 else chair.reverse_speed)
        if speed * wanted < 0:
            speed -= math.copysign(min(abs(speed), chair.braking * dt), speed)
        else:
            most = (chair.braking if abs(wanted) < abs(speed) else chair.acceleration) * dt
            speed += min(most, max(-most, wanted - speed))
        most = chair.turn_acceleration * dt
        turn += min(most, max(-most, left * chair.top_turn - turn))
        x += speed * dt * math.cos(heading + turn * dt / 2)
        y += speed * dt * math.sin(heading + turn * dt / 2)
        self.state = x, y, heading + turn * dt, speed, turn
        return self.state


def gaps(room, poses, letters="#X"):
    """Each pose's clearance, up to a metre, by a search along the spine against whole squares."""
    chair, cell, poses = room.chair, room.scale.cell, np.atleast_2d(poses)
    solid = np.isin(np.array([list(row) for row in room.map[::-1]]).T, list(letters))
    solid = np.pad(solid, 1, constant_values="#" in letters)
    centres = (np.argwhere(solid) - 0.5) * cell + room.scale.origin
    apart = np.linalg.norm(poses[:, None, :2] - centres, axis=-1)
    nearest = apart.min(axis=1, keepdims=True, initial=np.inf)
    pose, square = np.nonzero(apart <= nearest + (chair.length - chair.width) / 2 + cell)
    offset = poses[pose, :2] - centres[square]
    along = np.column_stack([np.cos(poses[pose, 2]), np.sin(poses[pose, 2])])

    def distance(at):
        return np.hypot(*np.maximum(abs(offset + at[:, None] * along) - cell / 2, 0).T)

    high = np.full(len(pose), (chair.length - chair.width) / 2)
    low = -high
    for _ in range(40):  # the distance to a square is convex along a line
        first, second = (2 * low + high) / 3, (low + 2 * high) / 3
        falls = distance(first) > distance(second)
        low, high = np.where(falls, first, low), np.where(falls, high, second)
    least = np.ones(len(poses))
    np.minimum.at(least, pose, distance(low) - chair.width / 2)
    return least


def with_poses_between(poses, pieces=4):
    """Poses on the arc that each tick's speed and turn describe."""
    poses, found = np.asarray(poses)[:, :3], []
    chord, turned = np.diff(poses[:, :2], axis=0) @ (1, 1j), np.diff(poses[:, 2])
    for share in np.arange(1, pieces + 1) / pieces:
        scale = share * np.sinc(share * turned / math.tau) / np.sinc(turned / math.tau)
        step = chord * scale * np.exp(0.5j * (share - 1) * turned)
        found.append(poses[:-1] + np.column_stack([step.real, step.imag, share * turned]))
    return np.vstack(found)

"""A powered chair and its geometry, written apart from the product's, to hold that to."""

import math
from collections import deque

import numpy as np
from scipy.spatial import KDTree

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


def gaps(room, poses, most=1.0):
    """Each pose's clearance from walls and hazards, up to `most` metres."""
    solid = np.isin(np.array([list(row) for row in room.map[::-1]]).T, ["#", "X"])
    squares = np.argwhere(np.pad(solid, 1, constant_values=True))
    centres = KDTree((squares - 0.5) * room.scale.cell + room.scale.origin)
    poses = np.atleast_2d(poses)
    chunks = np.array_split(poses, len(poses) // 200 + 1)
    return np.concatenate([_gaps(room, centres, chunk, most) for chunk in chunks])


def _gaps(room, tree, poses, most):
    """By a search along the spine, against each whole square that could be the nearest."""
    chair, cell, half = room.chair, room.scale.cell, (room.chair.length - room.chair.width) / 2
    low, high = poses[:, :2].min(axis=0), poses[:, :2].max(axis=0)
    within = (high - low).max() / 2 + chair.length / 2 + most + cell
    centres = tree.data[tree.query_ball_point((low + high) / 2, within, p=np.inf)]
    seen = (centres @ (1, 1j) - poses[:, None, :2] @ (1, 1j)) * np.exp(-1j * poses[:, 2:3])
    apart = abs(seen - seen.real.clip(-half, half))
    nearest = apart.min(axis=1, keepdims=True, initial=chair.width / 2 + most)
    pose, square = np.nonzero(apart <= nearest + cell / math.sqrt(2))
    offset = poses[pose, :2] - centres[square]
    along = np.column_stack([np.cos(poses[pose, 2]), np.sin(poses[pose, 2])])

    def distance(at):
        return np.hypot(*np.maximum(abs(offset + at[:, None] * along) - cell / 2, 0).T)

    high = np.full(len(pose), half)
    low = -high
    for _ in range(40):  # the distance to a square is convex along a line
        first, second = (2 * low + high) / 3, (low + 2 * high) / 3
        falls = distance(first) > distance(second)
        low, high = np.where(falls, first, low), np.where(falls, high, second)
    least = np.full(len(poses), most)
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


def hostile_sticks(rng, ticks):
    """Full throws that are held, swapped in every tick, or barely there."""
    sticks = []
    while len(sticks) < ticks:
        pair = np.c_[rng.choice([1, 1, 1, -1, 0, 0.05], 2), rng.choice([1, -1, 0, 0.3, -0.02], 2)]
        sticks += pair[: rng.choice([1, 1, 2])].tolist() * rng.integers(1, 60)
    return sticks[:ticks]

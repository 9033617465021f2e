"""A room's rules written out plainly, sharing no code with the product's move tables."""

import itertools
from collections import defaultdict

MOVES = {"up": (0, 1), "down": (0, -1), "left": (-1, 0), "right": (1, 0), "wait": (0, 0)}


def letter(room, cell):
    x, y = cell
    inside = 0 <= y < len(room.map) and 0 <= x < len(room.map[0])
    return room.map[len(room.map) - 1 - y][x] if inside else "#"


def ended(room, cell, vacuums):
    return letter(room, cell) in "XT" or cell in vacuums


def vacuum_moves(room, vacuum, cell):
    (left, bottom), (right, top) = vacuum.zone or ((0, 0), (999, 999))
    for move, chance in vacuum.moves:
        x, y = cell[0] + MOVES[move][0], cell[1] + MOVES[move][1]
        free = letter(room, (x, y)) not in "#X" and left <= x <= right and bottom <= y <= top
        yield ((x, y) if free else cell), chance


def successors(room, cell, vacuums, action):
    if ended(room, cell, vacuums):
        return {(cell, vacuums): 1.0}
    dx, dy = MOVES[action]
    tries = [((dx, dy), 1 - room.slip), ((dy, dx), room.slip / 2), ((-dy, -dx), room.slip / 2)]
    found = defaultdict(float)
    for (dx, dy), chance in tries:
        to = (cell[0] + dx, cell[1] + dy)
        to = cell if letter(room, to) == "#" else to
        if ended(room, to, vacuums):
            found[to, vacuums] += chance
            continue
        movers = [vacuum_moves(room, *pair) for pair in zip(room.vacuum, vacuums, strict=True)]
        for moved in itertools.product(*movers):
            share = chance
            for _, odds in moved:
                share *= odds
            found[to, tuple(at for at, _ in moved)] += share
    return {state: chance for state, chance in found.items() if chance}

"""How simulated people and cleaning robots move, as one compiled loop.

Each walker fills a slot. Whoever leaves by a door is soon followed by someone new in that slot.
People head for the farthest point of their way that they can see, and are pushed aside by walls
and by each other. Positions are metres from the lower left of the rim of wall round the room.
"""

import math

import numpy as np

from world.arrays import Floats, Ints
from world.machine.compiled import bare_kernel, bare_part
from world.rooms.people.simulated.walkways import Walkways

ALONE, LEADER, COMPANION, ROBOT = range(4)  # a companion's slot follows their leader's
WALKER = np.dtype(
    [
        ("role", np.int64),
        ("visit", np.int64),  # how many have filled this slot
        ("is_away", np.bool_),
        ("wait", float),  # seconds until they walk on, or come in
        ("goal", np.int64),  # a spot of the walkways
        ("pace", float),  # metres a second
        ("x", float),
        ("y", float),
        ("vx", float),
        ("vy", float),
        ("lean_x", float),  # how far beside the way they aim; for a robot, its heading
        ("lean_y", float),
    ],
    align=True,
)

# Lengths are metres and times seconds. A rate is how often something happens in a second.
_PACE, _ROBOT_PACE, _FASTEST = (0.85, 1.5), 0.35, 1.9
_RELAXATION = 0.55  # the time in which a walker takes up the velocity that they want
_TO_DOOR = 0.45  # the share of new goals that are doors
_STAY, _HALT, _AWAY = (3.0, 14.0), (1.0, 5.0), (1.0, 4.0)
_HALT_RATE, _NEW_MIND_RATE, _NEW_LEAN_RATE, _ROBOT_TURN_RATE = 1 / 70, 1 / 60, 1 / 6, 1 / 25
_SIGHT, _LEAN, _ARRIVED, _SIDE_BY_SIDE = 7.0, 0.9, 0.9, 0.7
_PERSONAL_SPACE, _ANTICIPATION, _SHOULDER = 1.1, 0.6, 0.3
# States are rounded to this, so that processors that differ in a sum's last bit walk alike.
_GRAIN = 1 / 10007


def walk(
    ways: Walkways,
    walkers: np.ndarray,
    seed: np.ndarray,
    moment: float,
    moments: int,
    visits: Ints,
    positions: Floats,
) -> None:
    """Advance n walkers by as many steps as `visits` has rows. New walkers are scattered first.

    A step is so many `moments`, each `moment` seconds long. After each, `visits` (steps, n) gets
    who fills each slot, or 0 for nobody, and `positions` (steps, n, 2) where they are. `seed` is
    one uint64, the state of the random numbers.
    """
    pushes, order = np.zeros((len(walkers), 2)), np.arange(len(walkers))
    _walk(ways, walkers, seed, moment, moments, visits, positions, pushes, order)


@bare_kernel
def _walk(
    ways: Walkways, walkers: np.ndarray, seed: np.ndarray, moment: float, moments: int,
    visits: Ints, positions: Floats, pushes: Floats, order: Ints,
) -> None:  # fmt: skip
    for slot in range(len(walkers)):
        if walkers[slot].visit == 0:
            _scatter(ways, walkers, slot, seed)
    for step in range(len(visits)):
        for _ in range(moments):
            _push_apart(walkers, order, pushes)
            for slot in range(len(walkers)):
                walker = walkers[slot]
                if walker.role == ROBOT:
                    want_x, want_y = _roam(walker, seed, moment)
                else:
                    _decide(ways, walkers, slot, seed, moment)
                    want_x, want_y = _wanted_velocity(ways, walkers, slot)
                if not walker.is_away:
                    _move(ways, walker, want_x, want_y, pushes[slot, 0], pushes[slot, 1], moment)
        for slot in range(len(walkers)):
            walker = walkers[slot]
            visits[step, slot] = 0 if walker.is_away else walker.visit
            positions[step, slot, 0], positions[step, slot, 1] = walker.x, walker.y


@bare_part
def _uniform(seed: np.ndarray, low: float, high: float) -> float:
    """By SplitMix64, whose numbers do not change with the version of any library."""
    seed[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed = (seed[0] ^ (seed[0] >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return low + (high - low) * float(mixed >> np.uint64(32)) / 2.0**32


@bare_part
def _cell_at(ways: Walkways, x: float, y: float) -> int:
    across = min(max(int(x / ways.cell), 0), ways.number.shape[0] - 1)
    return ways.number[across, min(max(int(y / ways.cell), 0), ways.number.shape[1] - 1)]


@bare_part
def _centre(ways: Walkways, cell: int) -> tuple[float, float]:
    return (ways.cells[cell, 0] + 0.5) * ways.cell, (ways.cells[cell, 1] + 0.5) * ways.cell


@bare_part
def _length(x: float, y: float) -> float:
    return math.sqrt(x * x + y * y) + 1e-9


@bare_part
def _new_goal(ways: Walkways, walker: np.record, seed: np.ndarray) -> None:
    is_door = _uniform(seed, 0.0, 1.0) < _TO_DOOR
    low, high = (0, ways.doors) if is_door else (ways.doors, len(ways.spots))
    goal = int(_uniform(seed, float(low), float(high)))
    walker.goal = goal if goal != walker.goal else (goal + 1) % len(ways.spots)


@bare_part
def _come_in(ways: Walkways, walker: np.record, cell: int, seed: np.ndarray) -> None:
    x, y = _centre(ways, cell)
    walker.x = x + _uniform(seed, -0.4, 0.4) * ways.cell
    walker.y = y + _uniform(seed, -0.4, 0.4) * ways.cell
    walker.vx = walker.vy = walker.wait = 0.0
    walker.pace = _uniform(seed, _PACE[0], _PACE[1]) * (1.0 if walker.role == ALONE else 0.85)
    walker.is_away = False
    walker.visit += 1


@bare_part
def _scatter(ways: Walkways, walkers: np.ndarray, slot: int, seed: np.ndarray) -> None:
    """Put a walker anywhere, and a companion with their leader."""
    walker, cell = walkers[slot], int(_uniform(seed, 0.0, float(len(ways.cells))))
    if walker.role == COMPANION:
        cell = _cell_at(ways, walkers[slot - 1].x, walkers[slot - 1].y)
    _come_in(ways, walker, cell, seed)
    _new_goal(ways, walker, seed)


@bare_part
def _decide(
    ways: Walkways, walkers: np.ndarray, slot: int, seed: np.ndarray, moment: float
) -> None:
    """Come in, arrive, leave, halt or think again. A companion does as their leader does."""
    walker = walkers[slot]
    if walker.role == COMPANION:
        leader = walkers[slot - 1]
        if walker.is_away and not leader.is_away:
            _come_in(ways, walker, _cell_at(ways, leader.x, leader.y), seed)
        walker.goal, walker.pace, walker.wait = leader.goal, leader.pace, leader.wait
        walker.lean_x, walker.lean_y, walker.is_away = leader.lean_x, leader.lean_y, leader.is_away
        return
    if walker.wait > 0:
        walker.wait -= moment
        return
    if walker.is_away:
        walker.goal = int(_uniform(seed, 0.0, float(ways.doors)))
        _come_in(ways, walker, ways.spots[walker.goal], seed)
        _new_goal(ways, walker, seed)
    spot, is_door = ways.spots[walker.goal], walker.goal < ways.doors
    (x, y), here = _centre(ways, spot), _cell_at(ways, walker.x, walker.y)
    is_near = _length(x - walker.x, y - walker.y) < max(ways.cell, _ARRIVED * (1 if is_door else 2))
    chance = _uniform(seed, 0.0, 1.0) / moment
    if is_near and _farthest_in_sight(ways, walker.goal, here) == spot:
        if is_door:
            walker.is_away, walker.wait = True, _uniform(seed, _AWAY[0], _AWAY[1])
        elif chance < 1.5:  # so that each stops a little elsewhere
            walker.wait = _uniform(seed, _STAY[0], _STAY[1])
            _new_goal(ways, walker, seed)
    elif chance < _HALT_RATE:
        walker.wait = _uniform(seed, _HALT[0], _HALT[1])
    elif chance < _HALT_RATE + _NEW_MIND_RATE:
        _new_goal(ways, walker, seed)
    elif chance < _HALT_RATE + _NEW_MIND_RATE + _NEW_LEAN_RATE:
        walker.lean_x, walker.lean_y = _uniform(seed, -_LEAN, _LEAN), _uniform(seed, -_LEAN, _LEAN)


@bare_part
def _farthest_in_sight(ways: Walkways, goal: int, here: int) -> int:
    """Of the cells on the way to a spot. The answer is kept in `ways`."""
    if ways.in_sight[goal, here] < 0:
        x, y = _centre(ways, here)
        seen = ahead = ways.onward[goal, here]
        for _ in range(min(int(_SIGHT / ways.cell), 40)):
            ahead = ways.onward[goal, ahead]
            far_x, far_y = _centre(ways, ahead)
            far = _length(far_x - x, far_y - y)
            side_x, side_y = (y - far_y) / far * ways.cell, (far_x - x) / far * ways.cell
            looks, is_clear = int(3.1 * far / ways.cell) + 1, True
            for look in range(2 * looks):  # along both edges of a lane
                along, aside = (look // 2 + 1) / looks, 0.41 if look % 2 else -0.41
                at_x, at_y = x + along * (far_x - x), y + along * (far_y - y)
                is_clear &= _cell_at(ways, at_x + aside * side_x, at_y + aside * side_y) >= 0
            if not is_clear:
                break
            seen = ahead
        ways.in_sight[goal, here] = seen
    return ways.in_sight[goal, here]


@bare_part
def _wanted_velocity(ways: Walkways, walkers: np.ndarray, slot: int) -> tuple[float, float]:
    walker = walkers[slot]
    if walker.is_away:
        return 0.0, 0.0
    here = _cell_at(ways, walker.x, walker.y)
    x, y = _centre(ways, _farthest_in_sight(ways, walker.goal, here))
    x, y = x - walker.x, y - walker.y
    lean = min(1.0, max(0.0, _length(x, y) - 1.5 * ways.cell) / 4)  # none in a tight spot
    x, y = x + lean * walker.lean_x, y + lean * walker.lean_y
    speed = 0.0 if walker.wait > 0 else walker.pace / _length(x, y)
    x, y = x * speed, y * speed
    if walker.role in (LEADER, COMPANION):
        other = walkers[slot + 1 if walker.role == LEADER else slot - 1]
        apart_x, apart_y = other.x - walker.x, other.y - walker.y
        apart = _length(apart_x, apart_y)
        if walker.wait <= 0:  # who is ahead slows down, and who is behind catches up
            hurry = 1 + min(0.35, max(-0.5, 0.6 * (apart_x * x + apart_y * y)))
            x, y = x * hurry, y * hurry
        pull = min(0.45, max(-0.45, apart - _SIDE_BY_SIDE)) / apart
        x, y = x + pull * apart_x, y + pull * apart_y
    return x, y


@bare_part
def _roam(robot: np.record, seed: np.ndarray, moment: float) -> tuple[float, float]:
    """Straight on, and another way when it is held up, or now and then."""
    robot.wait -= moment
    onward = robot.vx * robot.lean_x + robot.vy * robot.lean_y
    is_held_up = robot.wait < 0 and onward < 0.7 * _ROBOT_PACE
    if is_held_up or _uniform(seed, 0.0, 1.0) < _ROBOT_TURN_RATE * moment:
        x, y = _uniform(seed, -1.0, 1.0), _uniform(seed, -1.0, 1.0)
        robot.lean_x, robot.lean_y, robot.wait = x / _length(x, y), y / _length(x, y), 1.6
    return _ROBOT_PACE * robot.lean_x, _ROBOT_PACE * robot.lean_y


@bare_part
def _push_apart(walkers: np.ndarray, order: Ints, pushes: Floats) -> None:
    """The velocity with which each makes way for the others. `order` is kept sorted by x."""
    for slot in range(len(order)):
        pushes[slot, 0] = pushes[slot, 1] = 0.0
    for rank in range(1, len(order)):
        while rank and walkers[order[rank - 1]].x > walkers[order[rank]].x:
            order[rank - 1], order[rank] = order[rank], order[rank - 1]
            rank -= 1
    reach = 2 * _PERSONAL_SPACE
    for rank in range(len(order)):
        for later in range(rank + 1, len(order)):
            one, other = min(order[rank], order[later]), max(order[rank], order[later])
            a, b = walkers[one], walkers[other]
            x, y, vx, vy = a.x - b.x, a.y - b.y, a.vx - b.vx, a.vy - b.vy
            if abs(x) > reach:
                break
            if abs(y) > reach or a.is_away or b.is_away or (a.role == LEADER and other == one + 1):
                continue
            # Where they will be when they are nearest, if that is soon.
            soon = min(2 * _ANTICIPATION, max(0.0, -(x * vx + y * vy) / (vx * vx + vy * vy + 1e-6)))
            x, y = x + 0.9 * soon * vx, y + 0.9 * soon * vy
            apart = _length(x, y)
            strength = 1.5 * max(0.0, 1 - apart / _PERSONAL_SPACE) / apart
            pushes[one, 0] += strength * x
            pushes[one, 1] += strength * y
            pushes[other, 0] -= strength * x
            pushes[other, 1] -= strength * y


@bare_part
def _move(
    ways: Walkways,
    walker: np.record,
    want_x: float,
    want_y: float,
    push_x: float,
    push_y: float,
    moment: float,
) -> None:
    """A push never outweighs what a walker wants, so two who meet in a door squeeze past."""
    most = 0.0 if walker.role == ROBOT else max(0.15, 0.75 * _length(want_x, want_y))
    if walker.role == ROBOT and push_x * want_x + push_y * want_y < -0.2 * _ROBOT_PACE:
        want_x = want_y = 0.0  # someone is in its way
    heeded = min(1.0, most / _length(push_x, push_y))
    want_x, want_y = want_x + heeded * push_x, want_y + heeded * push_y
    quickness = min(1.0, moment / _RELAXATION)
    vx = walker.vx + quickness * (want_x - walker.vx)
    vy = walker.vy + quickness * (want_y - walker.vy)
    allowed = min(1.0, _FASTEST / _length(vx, vy))
    vx, vy = vx * allowed, vy * allowed
    # Each axis in turn, so that a walker slides along a wall, a shoulder's width from it.
    shoulder = min(_SHOULDER, 0.3 * ways.cell)
    x = np.rint((walker.x + vx * moment) / _GRAIN) * _GRAIN
    if (
        min(_cell_at(ways, x, walker.y), _cell_at(ways, x + math.copysign(shoulder, vx), walker.y))
        < 0
    ):
        x, vx = walker.x, 0.0
    y = np.rint((walker.y + vy * moment) / _GRAIN) * _GRAIN
    if min(_cell_at(ways, x, y), _cell_at(ways, x, y + math.copysign(shoulder, vy))) < 0:
        y, vy = walker.y, 0.0
    walker.x, walker.y = x, y
    walker.vx, walker.vy = np.rint(vx / _GRAIN) * _GRAIN, np.rint(vy / _GRAIN) * _GRAIN

"""The guard's compiled sweeps. `bound.py` and `plans.py` say what they compute.

A *table* holds `wide` numbers for each state, flat. Its *landed* twin holds what they come to over
the vacuums' next move, for a wheelchair that has just landed on the state's node. Indices are
unsigned, and loops plain, so that these compile and run quickly.
"""

from typing import NamedTuple

import numpy as np

from synthesis.guard.layout import Blocks, Edges
from world.arrays import Floats, Ints, Mask
from world.machine.compiled import bare_kernel, bare_part

# How what can follow is summed up.
MEAN = 0  # Average over the vacuums' moves, and over where one that comes into view may be.
WORST = 1  # Average as far as they are not doubted, and put one that comes into view at its worst.
LEAST = 2  # Take the worst of all that can happen.

# What a sweep does with the value of a state's best command.
IMPROVE = 0  # Raise the state to it.
SHRINK = 1  # Lower the state to it.
ATTRACT = 2  # Turn a 0 into a 1 if it is above 0.

_at = np.uintp
_Int = int | np.intp  # a constant is passed as np.intp, or Numba compiles a copy for its value


class BoundSweep(NamedTuple):
    """What sweeps of one number for each state work on."""

    values: Floats  # (S,)
    landed: Floats  # (S,)
    going: Mask  # (S,): the states that may change
    order: Ints  # the nodes that have any
    changes: Floats  # (N,): by how much each node has changed since it was last backed up
    raised: Floats  # (N,): the part of that from outside, which counts for a whole sweep
    best: Floats  # this and the next two are room for one block
    own: Floats
    spare: Floats


@bare_kernel
def land(
    blocks: Blocks,
    nodes: Ints,
    values: Floats,
    landed: Floats,
    wide: _Int,
    how: _Int,
    spare: Floats,
) -> None:
    """Set some nodes' landed values, moving each vacuum along its own axis.

    Under doubt the last vacuum is taken first, as it moves knowing how all the others did.
    """
    first, doubt = blocks.first, 1.0 if how == LEAST else blocks.doubt if how == WORST else 0.0
    for node in nodes:
        view = blocks.view_of[node]
        low, size = first[node] * wide, (first[node + 1] - first[node]) * wide
        count = blocks.view_start[view + 1] - blocks.view_start[view]
        members, old = blocks.members[blocks.view_start[view] :], values[low:]
        for turn in range(count):
            new = landed[low:] if (count - turn) % 2 else spare
            axis, inner = count - 1 - turn if blocks.doubt else turn, _at(wide)
            for later in range(axis + 1, count):
                inner *= _at(blocks.vacuum_size[members[later]])
            _move_vacuum(blocks, members[axis], old, new, _at(size), inner, how, doubt)
            old = new
        for state in range(first[node], first[node + 1]):
            if count == 0 or blocks.ended[state]:
                for i in range(state * wide, state * wide + wide):
                    landed[_at(i)] = values[_at(i)]


@bare_part
def _move_vacuum(
    blocks: Blocks,
    vacuum: int,
    old: Floats,
    new: Floats,
    size: np.uintp,
    inner: np.uintp,
    how: _Int,
    doubt: float,
) -> None:
    """Set `new` to what `old` comes to over one vacuum's move, whose cells lie `inner` apart."""
    n, start = _at(blocks.vacuum_size[vacuum]), blocks.vacuum_start[vacuum]
    to, anywhere, p = blocks.to[start:], blocks.anywhere[start:], blocks.odds[vacuum]
    p0, p1, p2, p3, p4 = p[0], p[1], p[2], p[3], p[4]
    for outer in range(size // (n * inner)):
        base = _at(outer) * n
        for c in range(n):
            here = (base + c) * inner
            if how != LEAST:
                a0, a1 = (base + to[c, 0]) * inner, (base + to[c, 1]) * inner
                a2, a3 = (base + to[c, 2]) * inner, (base + to[c, 3]) * inner
                a4 = (base + to[c, 4]) * inner
                for i in range(inner):
                    some = p0 * old[a0 + i] + p1 * old[a1 + i] + p2 * old[a2 + i]
                    new[here + i] = some + p3 * old[a3 + i] + p4 * old[a4 + i]
            if doubt:
                a0, a1 = (base + anywhere[c, 0]) * inner, (base + anywhere[c, 1]) * inner
                a2, a3 = (base + anywhere[c, 2]) * inner, (base + anywhere[c, 3]) * inner
                a4 = (base + anywhere[c, 4]) * inner
                for i in range(inner):
                    least = min(old[a0 + i], old[a1 + i], old[a2 + i], old[a3 + i], old[a4 + i])
                    doubted = (1 - doubt) * new[here + i] + doubt * least
                    new[here + i] = least if how == LEAST else doubted


@bare_kernel
def expect(
    first: Ints,
    edges: Edges,
    row: int,
    landed: Floats,
    out: Floats,
    wide: _Int,
    how: _Int,
    spare: Floats,
) -> None:
    """Set `out` to what the command of one row brings, for each state of its node."""
    node, width = row % (len(first) - 1), _at(wide)
    size = first[node + 1] - first[node]
    for i in range(size * wide):
        out[i] = np.inf if how == LEAST else 0.0
    for edge in range(edges.starts[row], edges.starts[row + 1]):
        link, target, chance = edges.links[edge], edges.targets[edge], edges.chances[edge]
        source = landed[first[target] * wide :]
        if link < 0 and how == LEAST:
            for i in range(size * wide):
                out[i] = min(out[i], source[i])
        elif link < 0:
            for i in range(size * wide):
                out[i] += chance * source[i]
        else:  # first sum up the vacuums that come into view, then spread over those that leave it
            there = first[target + 1] - first[target]
            into, onto = edges.maps[edges.inward[link] :], edges.maps[edges.outward[link] :]
            for i in range(edges.shared[link] * wide):
                spare[i] = 0.0 if how == MEAN else np.inf
            if how == MEAN:
                chance *= edges.shared[link] / there
                for j in range(there):
                    for c in range(width):
                        spare[into[j] * width + c] += source[_at(j) * width + c]
                for j in range(size):
                    for c in range(width):
                        out[_at(j) * width + c] += chance * spare[onto[j] * width + c]
                continue
            for j in range(there):
                spare[into[j]] = min(spare[into[j]], source[j])
            for j in range(size):
                found = spare[onto[j]]
                out[j] = min(out[j], found) if how == LEAST else out[j] + chance * found


@bare_kernel
def sweep_bound(
    blocks: Blocks, edges: Edges, sweep: BoundSweep, how: int, does: int, keep: float, enough: float
) -> float:
    """Back up, in place, each node whose successors have changed by more than `enough`.

    To IMPROVE, only the share `keep` of a command's value counts. Return the largest change.
    """
    first, starts, changes, best = blocks.first, edges.starts, sweep.changes, sweep.best
    largest = 0.0
    for turn in range(len(sweep.order)):
        node, news = sweep.order[turn], 0.0
        for row in range(node, len(starts) - 1, len(changes)):
            for edge in range(starts[row], starts[row + 1]):
                news = max(news, changes[edges.targets[edge]])
        changes[node], sweep.raised[node] = sweep.raised[node], 0.0
        if news <= enough:
            continue
        size, change = first[node + 1] - first[node], 0.0
        for i in range(size):
            best[i] = -np.inf
        for row in range(node, len(starts) - 1, len(changes)):
            if starts[row] < starts[row + 1]:
                expect(first, edges, row, sweep.landed, sweep.own, np.intp(1), how, sweep.spare)
                for i in range(size):
                    best[i] = max(best[i], sweep.own[i])
        values, going = sweep.values[first[node] :], sweep.going[first[node] :]
        for i in range(size):
            was = values[i]
            now = max(was, keep * best[i])
            if does == SHRINK:
                now = min(was, best[i])
            elif does == ATTRACT:
                now = 1.0 if was == 0 and best[i] > 0 else was
            if going[i] and now != was:
                change, values[i] = max(change, abs(now - was)), now
        if change > 0:
            only = sweep.order[turn : turn + 1]
            land(blocks, only, sweep.values, sweep.landed, np.intp(1), how, sweep.spare)
        changes[node], largest = max(changes[node], change), max(largest, change)
    return largest

"""The check of a guard in a room. `check.py` says what it confirms.

Every move is worked out again from the map. Of the guard it takes only how V is laid out, and the
specification's tables, which for the usual one it checks as well.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from assistants.guard.guard import Guard
from synthesis.guard.conditions import keeps_bound, quotes_agree, same_odds
from world.arrays import Floats, Ints, Mask
from world.machine.clock import Clock
from world.models.nearby import FAILED, MET, OPEN
from world.rooms.room import Cell, Room, Vacuum

_WAYS = ((0, 1), (0, -1), (-1, 0), (1, 0), (0, 0))


class _Move(NamedTuple):
    """One that a vacuum may make."""

    chance: float  # by its file
    to: Ints  # from each position, or -1 for a cell that the guard does not know


class RoomCheck:
    """One pass over a guard's nodes."""

    def __init__(self, guard: Guard, room: Room):
        self._guard, self._nearby, self._room = guard, guard.nearby, room
        self._tables, self._doubt = guard.stepper.tables, guard.terms.doubt
        cells = ((x, y) for x in range(room.width) for y in range(room.height))
        self._cells = [cell for cell in cells if room.at(cell) != "#"]
        self._number = {cell: number for number, cell in enumerate(self._cells)}
        self._positions = [mover.position for mover in guard.nearby.ground.movers]
        self._moves = list(map(self._vacuum_moves, room.vacuum, self._positions))
        self._visitors: dict[Cell, list[int]] = {}
        for vacuum, positions in enumerate(self._positions):
            for cell in positions:
                self._visitors.setdefault(cell, []).append(vacuum)
        self._landed: dict[int, Floats] = {}
        self._edges: list[tuple[int, int, float]] = []  # each row, landing and chance
        self._sample: list[tuple[int, Ints, list[float]]] = []  # a node, positions, each fall of V
        self._rng = np.random.default_rng(0)
        self._sizes = np.array([len(positions) for positions in self._positions], dtype=np.intp)

    def run(self, clock: Clock) -> float | None:
        """V at the start, or None if the guard does not pass."""
        start = self._number[self._room.start]
        if not (self._nearby.live[start] and self._vacuums_agree()):
            return None
        for node in np.flatnonzero(self._nearby.live).tolist():
            clock.tick()
            if not self._holds_at(node):
                return None
        if self._sample and not self._ledger_agrees():
            return None
        at = tuple(self._positions[v][self._room.vacuum[v].start] for v in self._view(start))
        return float(self._nearby.block(self._guard.bound, start)[at])

    def _vacuum_moves(self, vacuum: Vacuum, positions: dict[Cell, int]) -> list[_Move]:
        (left, bottom), (right, top) = self._room.zone(vacuum)

        def moved(x: int, y: int, dx: int, dy: int) -> int:
            to = x + dx, y + dy
            inside = left <= to[0] <= right and bottom <= to[1] <= top
            return positions.get(to if inside and self._room.at(to) not in "#X" else (x, y), -1)

        odds = vacuum.moves.by_action
        return [
            _Move(chance / sum(odds), np.array([moved(*cell, *way) for cell in positions]))
            for way, chance in zip(_WAYS, odds, strict=True)
            if chance or self._doubt
        ]

    def _vacuums_agree(self) -> bool:
        """Whether the ledger lists each vacuum's possible moves once, with the file's odds."""
        run = self._tables.successors
        if not np.array_equal(np.diff(run.first_position), self._sizes):
            return False
        for vacuum, moves in enumerate(self._moves):
            size, first = self._sizes[vacuum], run.first_position[vacuum]
            own, to = slice(first, first + size), np.concatenate([move.to for move in moves])
            listed = np.arange(5) < run.landing_count[own, None]
            if min(to.min(), run.landings[own].min()) < 0 or run.landings[own].max() >= size:
                return False
            true = np.tile(np.arange(size), len(moves)), to
            used = np.nonzero(listed)[0], run.landings[own][listed]
            chances = np.repeat([move.chance for move in moves], size)
            if not (
                np.array_equal(
                    np.unique(true[0] * size + true[1]), np.sort(used[0] * size + used[1])
                )
                and same_odds(
                    sparse.csr_array((run.odds[own][listed], used), (size, size)),
                    sparse.csr_array((chances, true), (size, size)),
                )
            ):
                return False
        return True

    def _ledger_agrees(self) -> bool:
        """Whether it has the wheelchair's odds, and quotes the risks of the sample."""
        run, nodes = self._tables.successors, self._nearby.nodes
        rows, landings, chances = map(np.array, zip(*self._edges, strict=True))
        shape, checked = (len(self._room.actions) * nodes, nodes), np.unique(rows)
        used = sparse.csr_array((run.edge_chance, run.edge_node, run.first_edge), shape)
        true = sparse.csr_array((chances, (rows, landings)), shape)
        sample = map(np.array, zip(*self._sample, strict=True))
        return same_odds(used[checked], true[checked]) and quotes_agree(self._guard, *sample)

    def _view(self, node: int) -> Sequence[int]:
        return self._nearby.views[self._nearby.view[node]]

    def _letter(self, node: int) -> str:
        return self._room.at(self._cells[node % len(self._cells)])

    def _hit(self, node: int) -> Mask:
        """The states of a node in which a vacuum is on its cell. A parked one always is."""
        cell, view = self._cells[node % len(self._cells)], self._view(node)
        hit = np.zeros(self._sizes[list(view)], dtype=bool)
        for vacuum in self._visitors.get(cell, ()):
            at = self._positions[vacuum][cell]
            hit[tuple(at if v == vacuum else slice(None) for v in view)] = True
        return hit

    def _verdicts(self, node: int) -> np.ndarray | None:
        """Those of a node's states, or None if the ledger has them, or their layout, otherwise."""
        aim, run, view = self._nearby.aim, self._tables.successors, list(self._view(node))
        hit, letter = self._hit(node), self._letter(node)
        verdict = np.where(hit, aim.hit.item(node), aim.verdict.item(node))
        visitors = self._visitors.get(self._cells[node % len(self._cells)], ())
        states = slice(*self._nearby.first[node : node + 2].tolist())
        tracked = slice(*run.first_tracked[node : node + 2].tolist())
        agrees = (
            run.tracked[tracked].tolist() == view
            and run.stride[tracked].tolist() == [size // hit.itemsize for size in hit.strides]
            and view == sorted(set(view))
            and all(v in view or self._sizes[v] == 1 for v in visitors)
            and run.first_state[node : node + 2].tolist() == [states.start, states.start + hit.size]
            and (run.ended[states] == (hit | (letter in "TX")).ravel()).all()
            and (self._tables.verdict[states] == verdict.ravel()).all()
            and self._tables.ledger.rounding >= (16 + 8 * len(view)) * 2.0**-53
        )
        if self._guard.terms.against_crashes:
            agrees &= (verdict[hit | (letter == "X")] == FAILED).all()
            agrees &= letter == "T" or MET not in verdict
        return verdict if agrees else None

    def _holds_at(self, node: int) -> bool:
        bound, verdict = self._nearby.block(self._guard.bound, node), self._verdicts(node)
        if verdict is None or bound[verdict == FAILED].any():
            return False
        if not (is_open := verdict == OPEN).any():
            return True
        landings = self._landings(node)
        ahead = {to: self._seen_from(node, to) for tries in landings for _, to in tries}
        if not self._nearby.live[list(ahead)].all():
            return False
        means = np.array([sum(chance * ahead[to][0] for chance, to in tries) for tries in landings])
        leasts = np.array([np.min([ahead[to][1] for _, to in tries], axis=0) for tries in landings])
        for command, tries in enumerate(landings):
            self._edges += [(command * self._nearby.nodes + node, to, p) for p, to in tries]
        self._take_sample(node, landings, np.where(is_open, bound - means.min(axis=0), -np.inf))
        return bool(keeps_bound(self._guard, bound, means, leasts)[is_open].all())

    def _landings(self, node: int) -> list[list[tuple[float, int]]]:
        """For each command, the chance of each way that it may go, and the node there."""
        spot, slip = node % len(self._cells), self._room.slip
        (x, y), base = self._cells[spot], self._nearby.aim.after.item(node) * len(self._cells)
        found = []
        for dx, dy in _WAYS[: len(self._room.actions)]:
            tries = [(1 - slip, dx, dy), (slip / 2, dy, dx), (slip / 2, -dy, -dx)]
            tries = tries if dx or dy else [(1.0, 0, 0)]
            found.append(
                [(p, base + self._number.get((x + a, y + b), spot)) for p, a, b in tries if p]
            )
        return found

    def _take_sample(
        self, node: int, landings: list[list[tuple[float, int]]], falls: Floats
    ) -> None:
        """Note the node's riskiest state, with the vacuums out of its view anywhere."""
        positions, view = self._rng.integers(self._sizes), list(self._view(node))
        positions[view] = np.unravel_index(falls.argmax(), falls.shape)
        here = self._nearby.block(self._guard.bound, node).item(falls.argmax())
        after = {
            to: self._after_vacuums(to).item(0, *positions[list(self._view(to))])
            for to in {to for tries in landings for _, to in tries}
        }
        true = [here - sum(chance * after[to] for chance, to in tries) for tries in landings]
        self._sample.append((node, positions, true))

    def _seen_from(self, node: int, landing: int) -> Floats:
        """The mean and the least V after a landing, by the positions that `node` tracks.

        A vacuum that comes into view is put wherever is worst.
        """
        own, other = self._view(node), self._view(landing)
        if own == other:
            return self._after_vacuums(landing)
        newcomers = tuple(axis for axis, v in enumerate(other, 1) if v not in own)
        worst = self._after_vacuums(landing).min(axis=newcomers)
        sizes = [len(self._positions[v]) for v in own]
        kept = [size if v in other else 1 for v, size in zip(own, sizes, strict=True)]
        return np.broadcast_to(worst.reshape(2, *kept), (2, *sizes))

    def _after_vacuums(self, node: int) -> Floats:
        """The lowest mean that doubt allows, and the least, of V after the vacuums have moved."""
        if node not in self._landed:
            bound = mean = least = self._nearby.block(self._guard.bound, node)
            if self._nearby.live[node] and self._letter(node) not in "TX":
                for axis, vacuum in reversed(list(enumerate(self._view(node)))):
                    moves = self._moves[vacuum]
                    after = [mean.take(move.to, axis) for move in moves]
                    mean = np.sum([m.chance * a for m, a in zip(moves, after, strict=True)], axis=0)
                    if self._doubt:
                        mean = (1 - self._doubt) * mean + self._doubt * np.min(after, axis=0)
                    least = np.min([least.take(move.to, axis) for move in moves], axis=0)
                mean, least = np.where(self._hit(node), bound, [mean, least])
            self._landed[node] = np.array([mean, least])
        return self._landed[node]

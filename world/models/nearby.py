"""The states that a guard tells apart: where the wheelchair is, and the vacuums near it.

A floor has too many joint states to list, but only nearby vacuums matter to the next few steps.

- A *node* is a spot of the `Ground`, with the specification's memory on coming there. For a room's
  usual specification there is one memory, and so a node is just a cell.
- A node's *view* lists the vacuums that it tracks: those that can come within `radius` steps. With
  no radius that is all of them. A *parked* vacuum, which has one position, needs no tracking.
- A *state* is a node and a position for each vacuum in its view. A node's states are numbered one
  after another, in C order, and are called its *block*.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from world.arrays import Ints, Mask
from world.machine.clock import Clock
from world.models.ground import Ground, Mover, RoomGround
from world.rooms.room import Cell

FAILED, OPEN, MET = -1, 0, 1  # the verdicts on a specification, as an episode goes on
View = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Aim:
    """A specification as tables, each (memories, spots). An episode starts with memory 0."""

    after: Ints  # the memory once the spot is passed
    verdict: Ints  # FAILED, OPEN or MET, on coming there
    hit: Ints  # FAILED or MET, where a vacuum is there too
    lasting: bool  # whether a path that stays OPEN for ever meets it

    def same_as(self, other: "Aim") -> bool:
        return all(map(np.array_equal, vars(self).values(), vars(other).values()))

    def leads(self, ground: Ground) -> sparse.csr_array:
        """(A·N, N): row a·N + n is where command a leads from node n, if that is OPEN."""
        memories, spots = self.after.shape
        entries = ground.matrix.tocoo()
        action, spot = np.divmod(entries.row.astype(np.intp), spots)
        rows = (action * memories + np.arange(memories)[:, None]) * spots + spot
        columns, kept = self.after[:, spot] * spots + entries.col, self.verdict[:, spot] == OPEN
        chances = np.broadcast_to(entries.data, kept.shape)[kept]
        shape = (ground.width * self.after.size, self.after.size)
        return sparse.csr_array((chances, (rows[kept], columns[kept])), shape)


class Nearby:
    """The numbering of a guard's states. Making one costs nothing for each state.

    Attributes
    ----------
    nodes, width, count : the numbers of nodes, commands and states
    leads : where each command leads from each node; see `Aim.leads`
    graph : (N, N), which nodes any command joins
    live : (N,), the nodes that an episode can come to. Outside a room it may begin anywhere
    views, shapes : the different views, and for each the numbers of its vacuums' positions
    view : (N,), the number of each node's view. One that is not live tracks nothing
    """

    def __init__(self, ground: Ground, aim: Aim, radius: int | None, clock: Clock | None = None):
        self.ground, self.aim, self.radius = ground, aim, radius
        self.nodes, self.width, self.leads = aim.after.size, ground.width, aim.leads(ground)
        entries = self.leads.tocoo()
        pairs = entries.row % self.nodes, entries.col
        self.graph = sparse.csr_array((entries.data, pairs), (self.nodes,) * 2)
        numbers, is_room = np.arange(self.nodes), isinstance(ground, RoomGround)
        starts = numbers == ground.start[0] if is_room else numbers < ground.spots
        self.live = steps_from(self.graph, starts) >= 0
        self.views, self.view = self._views(clock or Clock())
        sizes = [len(mover) for mover in ground.movers]
        self.shapes = [tuple(map(sizes.__getitem__, view)) for view in self.views]
        uses = np.bincount(self.view, minlength=len(self.views)).tolist()
        self.count = sum(n * math.prod(shape) for n, shape in zip(uses, self.shapes, strict=True))

    def __reduce__(self) -> tuple:
        return Nearby, (self.ground, self.aim, self.radius)

    def _views(self, clock: Clock) -> tuple[list[View], Ints]:
        ground = self.ground
        moving = [number for number, mover in enumerate(ground.movers) if len(mover) > 1]
        if self.radius is None or not isinstance(ground, RoomGround):
            return [(), tuple(moving)], self.live.astype(np.intp)
        alike: dict[Mover, list[int]] = {}
        for number in moving:
            alike.setdefault(ground.movers[number], []).append(number)
        groups, near = list(alike.values()), [list[int]() for _ in range(ground.spots)]
        for group, mover in enumerate(alike):
            clock.tick()
            for spot in _within(ground.rules.floor.moves, mover.spots, self.radius).tolist():
                near[spot].append(group)
        numbers: dict[View, int] = {(): 0}
        of_spot = [numbers.setdefault(tuple(seen), len(numbers)) for seen in near]
        views = [tuple(sorted(v for group in seen for v in groups[group])) for seen in numbers]
        return views, np.resize(of_spot, self.nodes) * self.live

    @cached_property
    def first(self) -> Ints:
        """(N + 1,): where each node's block starts."""
        sizes = np.array([math.prod(shape) for shape in self.shapes], dtype=object)[self.view]
        return np.concatenate([[0], np.cumsum(sizes.astype(np.intp))])

    def per_state(self, table: np.ndarray) -> np.ndarray:
        """A table over nodes, as one over states."""
        return np.repeat(table.ravel(), np.diff(self.first))

    def block(self, table: np.ndarray, node: int) -> np.ndarray:
        """A node's part of a table over states, with an axis for each vacuum in view."""
        part = table[self.first[node] : self.first[node + 1]]
        return part.reshape(self.shapes[self.view[node]])

    def index(self, node: int, vacuums: Sequence[Cell]) -> int:
        """The number of a state, from its node and the cells of all the vacuums."""
        index, view, positions = 0, self.view.item(node), self.ground.positions(vacuums)
        for vacuum, size in zip(self.views[view], self.shapes[view], strict=True):
            index = index * size + positions[vacuum]
        return self.first.item(node) + index

    @cached_property
    def _hit(self) -> Mask:
        """The states in which a vacuum is on the wheelchair's cell."""
        hit, memories = np.zeros(self.count, dtype=bool), range(0, self.nodes, self.ground.spots)
        for number, mover in enumerate(self.ground.movers):
            for base, (at, spot) in itertools.product(memories, enumerate(mover.spots.tolist())):
                if self.live[node := base + spot]:
                    view = self.views[self.view[node]]
                    where = tuple(at if v == number else slice(None) for v in view)
                    self.block(hit, node)[where] = True
        return hit

    @cached_property
    def ended(self) -> Mask:
        """The states in which no vacuum moves any more."""
        return self._hit | self.per_state(np.resize(self.ground.ends, self.nodes))

    @cached_property
    def verdict(self) -> np.ndarray:
        """FAILED, OPEN or MET, for each state."""
        alone = np.where(self.live, self.aim.verdict.ravel(), FAILED).astype(np.int8)
        hit = self.per_state(self.aim.hit.astype(np.int8))
        return np.where(self._hit, hit, self.per_state(alone))

    @cached_property
    def rounding(self) -> float:
        """At least the relative error of an expectation over one step, however it is summed.

        That is a unit of rounding for each successor, and some for each factor of its chance.
        """
        terms = int(np.diff(self.graph.indptr).max())
        if movers := self.ground.movers:
            views, starts = self.view[self.graph.indices].tolist(), self.graph.indptr.tolist()
            ahead = {frozenset(views[low:high]) for low, high in itertools.pairwise(starts)}
            seen = ({v for view in some for v in self.views[view]} for some in ahead)
            tries = ([min(5, len(movers[v])) for v in vacuums] for vacuums in seen)
            per_vacuum = 8 if self.ground.doubt else 4
            terms *= max(math.prod(counts) + per_vacuum * len(counts) for counts in tries)
        return (terms + 16) * 2.0**-52


def _within(moves: Ints, spots: Ints, steps: int) -> Ints:
    """The spots that so many moves lead to from some of the given ones."""
    near = np.zeros(moves.shape[1], dtype=bool)
    near[spots] = True
    for _ in range(steps):
        reached = moves[:, spots].ravel()
        if not len(spots := np.unique(reached[~near[reached]])):
            break
        near[spots] = True
    return np.flatnonzero(near)


def steps_from(graph: sparse.csr_array, sources: Mask) -> Ints:
    """The fewest edges that lead to each node from any source, or -1."""
    from scipy.sparse.csgraph import dijkstra

    if not sources.any():
        return np.full(len(sources), -1)
    columns, starts = graph.indices.astype(np.int32), graph.indptr.astype(np.int32)
    edges = sparse.csr_array((graph.data, columns, starts), graph.shape)
    steps = dijkstra(edges, indices=np.flatnonzero(sources), unweighted=True, min_only=True)
    return np.where(np.isfinite(steps), steps, -1).astype(np.intp)

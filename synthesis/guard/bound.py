"""The bound V: value iteration from below, with a vacuum that comes into view at its worst.

Each sweep only raises V to what the best strategy is proven to reach, and leaves a command whose
mean is at least V. So it may stop at any time. Under doubt, that mean is the lowest that the
vacuums can bring about.

Backups are rounded down by a margin. That alone would leave V slightly uneven, and give a harmless
key a tiny risk. So three things are decided exactly, on the graph: where V is 1 (`_certain`), where
it is level (`_Havens`), and that a state is worth at least the worst that can follow a command.
"""

import numpy as np
from scipy import sparse

from synthesis.dynamic.bellman import Program
from synthesis.dynamic.choices import anything
from synthesis.dynamic.graph import components
from synthesis.dynamic.task import Task
from synthesis.guard.kernels import (
    ATTRACT,
    IMPROVE,
    LEAST,
    SHRINK,
    WORST,
    BoundSweep,
    land,
    sweep_bound,
)
from synthesis.guard.layout import Layout
from world.arrays import Floats, Ints, Mask
from world.errors import NoAnswerError
from world.machine.clock import Clock
from world.models.mdp import Mdp
from world.models.nearby import FAILED, MET, steps_from

_SETTLED = 1e-11  # of a sweep's largest change
_MAX_WORK = 2 * 10**9  # states times sweeps
_MAX_SWEEPS, _MIN_SWEEPS = 10_000, 300
_MAX_WAY_WORK, _MIN_WAY_SWEEPS = 2 * 10**7, 40


def lower_bound(layout: Layout, clock: Clock) -> Floats:
    """V for each state."""
    nearby = layout.nearby
    values = _certain(layout, clock).astype(float)
    havens = _Havens(layout)
    sweeps = _Sweeps(layout, values, layout.going & (values < 1), WORST, clock)
    for count in range(max(_MIN_SWEEPS, min(_MAX_SWEEPS, _MAX_WORK // nearby.count))):
        change = sweeps.once(IMPROVE, 1 - 8 * nearby.rounding, _SETTLED / 100)
        if count % 2 or change <= _SETTLED:
            change = max(change, sweeps.take(havens.level(values)))
        if change <= _SETTLED:
            break
    else:
        if not nearby.ground.movers:
            clock.tick("Solving a slow model directly")
            np.maximum(values, _solved_directly(layout, values, clock), out=values)
    sweeps.take(havens.level(values))
    sure = _Sweeps(layout, values, layout.going, LEAST, clock)
    for _ in range(20):
        if not sure.once(IMPROVE):
            break
    return values


def safe_way(layout: Layout, goal: Mask, toll: float, clock: Clock) -> Floats:
    """The same for reaching the `goal` states, with a `toll` on each step as a share of the value.

    So the best command by it is never to wait for ever, and it tells the way round any danger.
    """
    values = goal.astype(float)
    order = layout.outward_from(layout.any_in_block(goal))
    sweeps = _Sweeps(layout, values, layout.going, WORST, clock, order)
    for _ in range(max(_MIN_WAY_SWEEPS, min(_MAX_SWEEPS, _MAX_WAY_WORK // layout.nearby.count))):
        if sweeps.once(IMPROVE, 1 - toll, toll / 100) <= toll / 20:
            break
    return values


def _solved_directly(layout: Layout, values: Floats, clock: Clock) -> Floats:
    """Another such V, by the checker's own solver. A toll on each step leaves room for rounding."""
    nearby = layout.nearby
    won = values == 1
    stop = won | ~layout.going | (steps_from(nearby.graph.T.tocsr(), won) < 0)
    model = Mdp(
        "",
        nearby.leads + sparse.diags_array(1.0 * ~layout.going, shape=nearby.leads.shape),
        nearby.ground.start[0],
        {},
        {},
    )
    toll = np.full((nearby.width, nearby.nodes), -8 * nearby.rounding)
    program = Program(model, Task(stop, won.astype(float), toll, -np.inf, -np.inf, 1.0), clock)
    try:
        found = program.bound(anything(model.uniform()), -1)
    except NoAnswerError:
        return values
    return np.clip(program.values, 0, 1) * nearby.live if found > 0 else values


class _Sweeps:
    """Sweeps over `values`, in place, that may change only the states in `going`."""

    def __init__(
        self,
        layout: Layout,
        values: Floats,
        going: Mask,
        how: int,
        clock: Clock,
        order: Ints | None = None,
    ):
        self._layout, self._how, self._clock, nodes = layout, how, clock, layout.nearby.nodes
        order = layout.order if order is None else order
        order = order[layout.any_in_block(going)[order]]
        changes, raised = np.zeros((2, nodes))
        self._sweep = BoundSweep(
            values,
            np.empty_like(values),
            going,
            order,
            changes,
            raised,
            *np.empty((3, layout.largest)),
        )
        self.take(np.ones(nodes))

    def take(self, changes: Floats) -> float:
        """Take note of each node's change from outside. Return the largest."""
        sweep, nodes = self._sweep, np.flatnonzero(changes)
        land(self._layout.blocks, nodes, sweep.values, sweep.landed, 1, self._how, sweep.spare)
        np.maximum(sweep.changes, changes, out=sweep.changes)
        sweep.raised[sweep.order] = changes[sweep.order]
        return float(changes.max())

    def once(self, does: int, keep: float = 1.0, enough: float = 0.0) -> float:
        """See `sweep_bound`."""
        self._clock.tick()
        blocks, edges = self._layout.blocks, self._layout.edges
        return sweep_bound(blocks, edges, self._sweep, self._how, does, keep, enough)

    def settle(self, does: int) -> None:
        while self.once(does):
            pass


def _certain(layout: Layout, clock: Clock) -> Mask:
    """The states from which the specification can be met with probability 1.

    From them the wheelchair stays among them whatever moves are possible, doubted ones too, and
    has some chance of getting nearer by the moves of the room's file.
    """
    nearby, going = layout.nearby, layout.going

    def never_left(region: Mask) -> Mask:
        inside = region.astype(float)
        _Sweeps(layout, inside, going & region, LEAST, clock).settle(SHRINK)
        return inside > 0

    goal, unfailed = nearby.verdict == MET, nearby.verdict != FAILED
    region = never_left(unfailed)
    if nearby.aim.lasting:
        goal, region = region, unfailed
    while True:
        reaching = np.select([goal, region], [1.0, 0.0], -np.inf)
        _Sweeps(layout, reaching, region & ~goal, WORST, clock).settle(ATTRACT)
        if (reaching[region] > 0).all():
            return region
        region = never_left(reaching > 0)


class _Havens:
    """Sets of nodes that no vacuum enters, among which the guard can move for ever.

    There it can wait until it is where it likes, with the vacuums where it likes them. So all the
    states of one haven are worth the same. That holds under any doubt below 1 as well, since the
    moves of the file alone must lead everywhere, and each keeps a chance.
    """

    def __init__(self, layout: Layout):
        nearby = self._nearby = layout.nearby
        movers = nearby.ground.movers
        mixing = np.array([all(movers[v].mixes for v in view) for view in nearby.views])
        inside = np.logical_and.reduceat(layout.going, nearby.first[:-1]) & mixing[nearby.view]
        self._haven = _end_components(layout, inside)

    def level(self, values: Floats) -> Floats:
        """Raise each haven to its highest value, in place. Return each node's change."""
        first, haven = self._nearby.first[:-1], self._haven
        highest = np.zeros(len(haven) + 1)
        np.maximum.at(highest, haven, np.maximum.reduceat(values, first))
        level = np.where(haven < 0, 0.0, highest[haven])
        changes = np.maximum(level - np.minimum.reduceat(values, first), 0)
        if changes.any():
            np.maximum(values, self._nearby.per_state(level), out=values)
        return changes


def _end_components(layout: Layout, inside: Mask) -> Ints:
    """The number of each node's maximal end component among those `inside`, or -1."""
    leads, nodes = layout.nearby.leads, layout.nearby.nodes
    rows, sources, targets = layout.rows, layout.sources, layout.targets
    staying = inside[sources] & inside[targets]
    while True:
        usable = np.bincount(rows, ~staying, leads.shape[0])[rows] == 0
        component = components(sources[usable], targets[usable], nodes)
        staying = usable & (component[sources] == component[targets])
        if (staying == usable).all():
            return np.where(np.bincount(sources[usable], minlength=nodes) > 0, component, -1)
